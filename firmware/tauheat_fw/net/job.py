"""A network job: it is tried again and again, ever more slowly, and says how it fares."""

import asyncio
import gc
import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import TypeVarTuple, Unpack

    from tauheat_fw.report import Report
    from tauheat_fw.shortages import Shortages

    Arguments = TypeVarTuple("Arguments")

FAILURES_FOR_A_FAULT = 3


class NetError(Exception):
    """A failure in words for the owner, and how long the other side asked to be left alone."""

    def __init__(self, text: str, wait_s: int = 0) -> None:
        super().__init__(text)
        self.wait_s = wait_s


class Job:
    def __init__(
        self,
        name: str,
        title: str,
        report: "Report",
        shortages: "Shortages",
        up: "asyncio.Event | None",
    ) -> None:
        self._name = name
        self._title = title
        self._report = report
        self._shortages = shortages
        self._up = up
        self._failures = 0
        self.note("waiting")

    async def repeat(
        self,
        first_retry_s: int,
        last_retry_s: int,
        attempt: "Callable[[Unpack[Arguments]], Awaitable[float]]",
        *arguments: "Unpack[Arguments]",
    ) -> None:
        """`attempt(*arguments)` returns the seconds until the next, or raises."""
        while True:
            if self._up:
                await self._up.wait()
            gc.collect()
            try:
                wait_s = await attempt(*arguments)
                self.reset_back_off()
            except Exception as error:
                wait_s = jittered(min(first_retry_s << min(self._failures, 12), last_retry_s))
                if isinstance(error, NetError):
                    wait_s += error.wait_s
                self._failures += 1
                why = self._shortages.note_failure(self._name, error) or self._in_words(error)
                self.failing(why, self._failures >= FAILURES_FOR_A_FAULT)
            await asyncio.sleep(wait_s)

    def note(self, text: str) -> None:
        self._report.notes["net"][self._name] = self._report.log.masked(text)

    def working(self, text: str) -> None:
        self._conclude(text, True)
        self._shortages.note(self._name, False)
        self._report.set_fault(self._name, None)

    def failing(self, text: str, lasting: bool) -> None:
        self._conclude(text, False)
        if lasting:
            self._report.set_fault(self._name, f"{self._title}: {text}.")

    def reset_back_off(self) -> None:
        """Attempts that never return call this once they have worked for a while."""
        self._failures = 0
        self._shortages.note(self._name, False)

    def _conclude(self, text: str, ok: bool) -> None:
        self.note(text)
        self._report.notes["net"][self._name + "_ok"] = ok

    def _in_words(self, error: Exception) -> str:
        if isinstance(error, NetError):
            return str(error)
        if isinstance(error, asyncio.TimeoutError):
            return "no answer in time"
        if isinstance(error, OSError):
            return f"no connection ({error})"
        self._report.log.add_error(self._name + " failed", error)
        return repr(error)


def jittered(seconds: float) -> float:
    """Half to all of it, so that devices which start together drift apart."""
    return seconds * (0.5 + int.from_bytes(os.urandom(2), "big") / 131072)

"""Keeping services running, and their busy moments apart, since each then needs much memory."""

import asyncio
import gc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any, TypeVar, TypeVarTuple, Unpack

    from tauheat_fw.clock import Clock
    from tauheat_fw.report import Report
    from tauheat_fw.shortages import Shortages

    Arguments = TypeVarTuple("Arguments")
    Result = TypeVar("Result")

FIRST_RETRY_S = 5
LAST_RETRY_S = 600
_STARVED_PAUSE_S = 160  # after five failures in a row
PAGE, NETWORK = 0, 1
_GIVE_WAY_MS = 3000  # a turn that lasts longer is stalled, and must not hold up the other kind


class Tasks:
    def __init__(self, clock: "Clock", report: "Report", shortages: "Shortages") -> None:
        self._clock = clock
        self._report = report
        self.shortages = shortages
        self.visits: "list[Any]" = []  # the page's connections
        self._began_ms: "list[Any]" = [None, None]  # the ticks at which each kind's turn began

    def start(
        self,
        name: str,
        service: "Callable[[Unpack[Arguments]], Awaitable[None]]",
        *arguments: "Unpack[Arguments]",
    ) -> None:
        """Keep a service going. While it fails, the fault `name`_task shows."""
        work = self._supervise(name + "_task", service, arguments)
        asyncio.create_task(work)  # noqa: RUF006 - MicroPython's queues hold on to their tasks

    async def start_all(self, name: str, services: "list[Any]") -> None:
        """Each is a service and its arguments. A shortage of memory has none started twice."""
        while services:
            try:
                self.start(name, *services[0])
                services.pop(0)
            except MemoryError:
                await asyncio.sleep(FIRST_RETRY_S)

    async def in_turn(
        self,
        kind: int,
        work: "Callable[[Unpack[Arguments]], Awaitable[Result]]",
        *arguments: "Unpack[Arguments]",
    ) -> "Result":
        """Do the work when no other of either kind is under way."""
        began_ms, asked_ms = self._began_ms, self._clock.ticks.ticks_ms()
        while (
            began_ms[kind] is not None
            or self._is_recent(began_ms[1 - kind])
            or (kind == NETWORK and self.visits and self._is_recent(asked_ms))
        ):
            await asyncio.sleep_ms(60)
        began_ms[kind] = self._clock.ticks.ticks_ms()
        try:
            return await work(*arguments)
        finally:
            began_ms[kind] = None

    async def give_way(self) -> None:
        """For a new connection to the page, before it takes any memory."""
        while self._is_recent(self._began_ms[NETWORK]):
            await asyncio.sleep_ms(60)

    def _is_recent(self, ticks_ms: "Any") -> bool:
        ticks = self._clock.ticks
        return ticks_ms is not None and ticks.ticks_diff(ticks.ticks_ms(), ticks_ms) < _GIVE_WAY_MS

    async def _supervise(self, fault: str, service: "Any", arguments: "Any") -> None:
        """The pauses grow while the service keeps failing.

        Nothing outside a `try` takes memory here: even a tuple of exceptions would.
        """
        pause_s = FIRST_RETRY_S
        while True:
            failure: "BaseException | None" = None
            started_s = self._clock.uptime_s
            try:
                await service(*arguments)
                return
            except Exception as error:
                failure = error
            except asyncio.CancelledError as error:
                failure = error
            if self._clock.uptime_s - started_s > LAST_RETRY_S:
                pause_s = FIRST_RETRY_S
            for _ in range(pause_s // FIRST_RETRY_S):
                try:
                    if failure:
                        self._show_failure(fault, service, failure)
                    failure = None
                except MemoryError:
                    pass  # it is shown when there is memory again
                await asyncio.sleep(FIRST_RETRY_S)
            pause_s = min(2 * pause_s, LAST_RETRY_S)
            try:
                self._report.set_fault(fault, None)
                if pause_s < _STARVED_PAUSE_S:  # nothing else would take a passing shortage back
                    self.shortages.note(service, False)
            except MemoryError:
                pass

    def _show_failure(self, fault: str, service: object, failure: BaseException) -> None:
        gc.collect()
        why = self.shortages.note_failure(service, failure) or repr(failure)
        self._report.log.add_error("a task failed", failure)
        self._report.set_fault(fault, f"stopped by {why}; it will start again")

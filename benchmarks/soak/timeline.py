"""Virtual time, and the actors that live in it."""

import heapq
from collections.abc import Callable, Generator
from itertools import count
from typing import Any

Actor = Generator[float, None, Any]  # it yields the seconds to wait


class Timeline:
    """Time counts from the start of the run, at the Unix time `start_s`."""

    def __init__(self, start_s: int, tell: Callable[[str], None] | None = None) -> None:
        self.start_s = start_s
        self.now_ms = 0
        self._tell = tell
        self._due: list[tuple[int, int, Actor]] = []
        self._order = count()

    @property
    def now_s(self) -> float:
        return self.now_ms / 1000

    @property
    def unix_s(self) -> int:
        return self.start_s + self.now_ms // 1000

    @property
    def next_ms(self) -> int:
        return self._due[0][0]

    def start(self, actor: Actor, after_s: float = 0) -> None:
        heapq.heappush(self._due, (self.now_ms + round(1000 * after_s), next(self._order), actor))

    def run_next(self) -> None:
        self.now_ms, _, actor = heapq.heappop(self._due)
        if (wait_s := next(actor, None)) is not None:
            self.start(actor, wait_s)

    def note(self, text: str) -> None:
        if self._tell:
            self._tell(f"{clock(self.now_s)} {text}")


def clock(span_s: float) -> str:
    return f"{int(span_s) // 3600:02}:{int(span_s) // 60 % 60:02}:{int(span_s) % 60:02}"

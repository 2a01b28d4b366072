"""Putting asyncio on the virtual board's clock."""

import asyncio
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# asyncio's C code stamps ready tasks with the real ticks, so the loop's own must lie ahead of
# those. On a 32-bit interpreter they must not lie far ahead either, or they wrap into the past.
_LEAD_MS = 1 << 27
_DRIFT_MS = 1 << 26

_real: "Any" = time


class LoopClock:
    """Has the event loop read `now_ms`, and call `wait` where it would sleep."""

    def __init__(self, now_ms: "Callable[[], int]", wait: "Callable[[int], None]") -> None:
        self._core = core = getattr(asyncio, "core")  # noqa: B009 - the stubs do not list it
        self._now_ms = now_ms
        self._wait = wait
        self._base_ms = now_ms()
        self._base_ticks = _real.ticks_add(_real.ticks_ms(), _LEAD_MS)
        self._moved = core.TaskQueue()
        self.poll = core._io_queue.wait_io_event
        self.streams = core._io_queue.map
        core.ticks = self._ticks
        core._io_queue.wait_io_event = self._idle

    def _ticks(self) -> "Any":
        return _real.ticks_add(self._base_ticks, self._now_ms() - self._base_ms)

    def _idle(self, span_ms: int) -> None:
        if span_ms:
            drift_ms = _real.ticks_diff(self._ticks(), _real.ticks_ms()) - _LEAD_MS
            if abs(drift_ms) > _DRIFT_MS:
                self._shift(-drift_ms)
        self._wait(span_ms)

    def _shift(self, by_ms: int) -> None:
        """Move the loop's ticks, and with them every sleeping task. It needs no free heap."""
        self._base_ticks = _real.ticks_add(self._ticks(), by_ms)
        self._base_ms = self._now_ms()
        queue, moved = self._core._task_queue, self._moved
        while task := queue.peek():
            moved.push(queue.pop(), _real.ticks_add(task.ph_key, by_ms))
        while task := moved.peek():
            queue.push(moved.pop(), task.ph_key)

"""Time since start-up, and Unix time once it can be trusted. Both are counted from ticks."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    class TickSource(Protocol):
        """Milliseconds that may wrap, as in MicroPython's `time`."""

        def ticks_ms(self) -> Any: ...
        def ticks_diff(self, later: Any, earlier: Any) -> int: ...


MAX_STEP_S = 120  # a larger correction needs a second witness
EARLIEST_S = 978307200  # 2001: a clock that was never set shows 1970 or 2000
LATEST_S = 4102444800  # 2100


class SteppedTicks:
    """A `TickSource` that moves only when `now_ms` is set."""

    now_ms = 0

    def ticks_ms(self) -> int:
        return self.now_ms

    def ticks_diff(self, later: int, earlier: int) -> int:
        return later - earlier


class Clock:
    """A platform supplies the ticks, and with `on_set` may keep the time through a reset."""

    def __init__(self, ticks: "TickSource", on_set: "Callable[[int], None] | None" = None) -> None:
        self.ticks = ticks
        self._on_set = on_set
        self._read_ms: int = ticks.ticks_ms()
        self._spare_ms = 0
        self._uptime_s = 0
        self._start_s: "int | None" = None  # Unix time at start-up
        self._doubted_start_s: "int | None" = None

    @property
    def uptime_s(self) -> int:
        """Right across the wrap of the ticks, as long as it is read every few days."""
        now_ms = self.ticks.ticks_ms()
        spare_ms: int = self._spare_ms + self.ticks.ticks_diff(now_ms, self._read_ms)
        self._read_ms = now_ms
        self._spare_ms = spare_ms % 1000
        self._uptime_s += spare_ms // 1000
        return self._uptime_s

    def now_s(self) -> "int | None":
        """Unix time, or None while it is unknown."""
        return None if self._start_s is None else self._start_s + self.uptime_s

    def offer(self, time_s: int) -> bool:
        """Take a time from the network if it agrees with the clock, or with the offer before."""
        if not EARLIEST_S <= time_s < LATEST_S:
            return False
        start_s = time_s - self.uptime_s
        for witness_s in (self._start_s, self._doubted_start_s):
            if witness_s is not None and abs(start_s - witness_s) <= MAX_STEP_S:
                self.set(time_s)
                return True
        self._doubted_start_s = start_s
        return False

    def set(self, time_s: int) -> None:
        """Take a time that needs no witness."""
        self._start_s = time_s - self.uptime_s
        self._doubted_start_s = None
        if self._on_set:
            self._on_set(time_s)

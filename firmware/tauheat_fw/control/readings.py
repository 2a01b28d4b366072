"""Deciding which of a sensor's readings to believe."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

HOLD_S = 30  # a few missed readings are bridged with the last good one
MAX_JUMP_K = 25.0  # a larger step has to be seen twice
_LOWEST_C = -25.0
_HIGHEST_C = 125.0


class Reading:
    """One sensor. `value_c` is what control may use, `seen_c` the latest possible reading.

    Both are of the water: a sensor shows `gain` times its rise over the room, plus `offset_k`.
    """

    def __init__(self, gain: float, offset_k: float, room_c: float) -> None:
        self._gain = gain
        self._shift_k = offset_k + room_c * (1.0 - gain)
        self.value_c: "float | None" = None
        self.seen_c: "float | None" = None
        self._raw_c: "float | None" = None  # behind `value_c`
        self._age_s = 0

    def update(self, raw_c: "float | None", elapsed_s: int) -> "float | None":
        last_c, before_c = self.value_c, self.seen_c
        self._age_s += elapsed_s
        if raw_c is None or not _possible(raw_c, self._raw_c):
            self.seen_c = None
            if self._age_s > HOLD_S:
                self.value_c = self._raw_c = None
            return self.value_c
        self.seen_c = seen_c = (raw_c - self._shift_k) / self._gain
        if last_c is None or before_c != last_c or abs(seen_c - last_c) <= MAX_JUMP_K:
            self.value_c, self._raw_c = seen_c, raw_c
            self._age_s = 0
        return self.value_c


def believed_c(
    readings: "list[Reading]",
    raw_c: "Sequence[float | None]",
    elapsed_s: int,
    sensors_c: "list[float | None]",
) -> "float | None":
    """Fill `sensors_c`, and return the hottest that any of those sensors reads, believed or not."""
    hottest_c = None
    for at, reading in enumerate(readings):
        sensors_c[at] = value_c = reading.update(raw_c[at], elapsed_s)
        if value_c is not None:
            hottest_c = max(hottest_c or value_c, value_c, reading.seen_c or value_c)
    return hottest_c


def _possible(raw_c: float, last_c: "float | None") -> bool:
    if raw_c == 85.0 or raw_c == 0.0:  # a sensor that lost power, and a shorted line
        return last_c is not None and abs(raw_c - last_c) < 1.0
    return _LOWEST_C <= raw_c <= _HIGHEST_C

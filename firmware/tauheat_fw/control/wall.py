"""Signs of sensors on the tank's wall, which show too little, and late.

Hot water at the top cannot warm more slowly than the whole tank would, nor go on warming long
after the element has stopped.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.control.rise import RiseDetector

_SLOW_SHARE = 0.93  # of the rise that the element's heat must bring at least
_LATE_S = 330  # of heating, by which a sensor in a pocket is never behind
_SETTLED_S = 1200
_HOT_C = 42.0
_SIGNS = 12  # twelve slow rises make a warning, or three late ones
_LATE_WEIGHT = 5


class WallCheck:
    """Sensors that are `corrected` are known to be late."""

    def __init__(self, k_per_s: float, corrected: bool) -> None:
        self._late_k = 99.0 if corrected else _LATE_S * k_per_s
        self.warns = False
        self._signs = self._off_s = 0
        self._heat_k = self._from_c = 0.0  # since the last rise of this run, and the reading then
        self._stop_c = 0.0  # the reading at the end of a run

    def watch(self, top: "RiseDetector", heat_k: float, elapsed_s: int, reached_c: float) -> None:
        """`reached_c` is how hot the tank gets: near that, all of it warms as one."""
        self._heat_k += heat_k
        self._off_s = 0 if heat_k else self._off_s + elapsed_s
        if top.falling:
            self._from_c = self._stop_c = 0.0
        elif heat_k:
            self._stop_c = (top.smooth_c or 0.0) if self._from_c > _HOT_C else 0.0
            if top.risen:
                if self._from_c > max(_HOT_C, reached_c - 8.0):
                    self._count(top.top_c - self._from_c < _SLOW_SHARE * self._heat_k, 1)
                self._from_c, self._heat_k = top.top_c, 0.0
        else:
            self._from_c = 0.0
            if self._stop_c and self._off_s > _SETTLED_S:
                self._count((top.smooth_c or 0.0) - self._stop_c > self._late_k, _LATE_WEIGHT)
                self._stop_c = 0.0

    def _count(self, is_sign: bool, weight: int) -> None:
        self._signs = max(0, min(2 * _SIGNS, self._signs + (weight if is_sign else -1)))
        self.warns = self._signs >= (1 if self.warns else _SIGNS)

"""Whether one sensor is rising under heat, falling, or standing still.

The constants were chosen by judgement; `python -m benchmarks.flawed_homes` measures their effect.
"""

RISE_K = 2.0  # more than a room's air is taken to warm during one test
_SMOOTHING_S = 60  # six readings
_TREND_S = 240
_FALLING_K = 0.6  # over _TREND_S, so 9 K/h: faster than standby loss, slower than a slipped sensor
_MOST_TREND_K = 1.0  # so that the end of a steep fall is seen within two minutes
_MOVE_K = 0.2  # three of a sensor's steps
_LAG_S = 1200  # a sensor goes on rising after the element stops
_DRIFT_SHARE = 0.2  # of the element's rate: conduction alone can warm a sensor slowly
_FORGET_K_PER_S = 0.2 / 3600  # so that a room's daily swing does not add up to a rise


class RiseDetector:
    """`risen` and `moved` are true for one step; `smooth_c` is None without a reading."""

    def __init__(self, k_per_s: float) -> None:
        self._k_per_s = k_per_s
        self.smooth_c: "float | None" = None
        self.risen = False  # heating has brought another RISE_K
        self.moved = False  # the reading has left the range that it kept since the last rise
        self.falling = False
        self.top_c = self._bottom_c = 0.0  # that range
        self._trend_k = self._gain_k = 0.0
        self._counting_s = 0

    def update(self, value_c: "float | None", elapsed_s: int, was_on: bool) -> None:
        self._counting_s = _LAG_S if was_on else max(0, self._counting_s - elapsed_s)
        self.risen = self.moved = self.falling = False
        if value_c is None or self.smooth_c is None:
            self.smooth_c = value_c
            self.top_c = self._bottom_c = value_c or 0.0
            return
        gap_k = value_c - self.smooth_c
        # Smoothing is for noise: it must not hide that a steep fall has ended.
        change_k = min(gap_k * elapsed_s / (elapsed_s + _SMOOTHING_S), gap_k + RISE_K)
        self.smooth_c = smooth_c = self.smooth_c + change_k
        trend_k = self._trend_k * _TREND_S / (elapsed_s + _TREND_S) + change_k
        self._trend_k = max(-_MOST_TREND_K, min(_MOST_TREND_K, trend_k))
        self.falling = self._trend_k < -_FALLING_K
        drift_k = elapsed_s * (_DRIFT_SHARE * self._k_per_s if was_on else _FORGET_K_PER_S)
        self._gain_k = max(0.0, self._gain_k + change_k * bool(self._counting_s) - drift_k)
        if self._gain_k >= RISE_K:
            self.risen = True
            self._gain_k = 0.0
            self.top_c = self._bottom_c = smooth_c
        if not self._bottom_c - _MOVE_K < smooth_c < self.top_c + _MOVE_K:
            self.moved = True
            if smooth_c > self.top_c:  # cooling from a new top is a move too
                self.top_c, self._bottom_c = smooth_c, max(self._bottom_c, smooth_c - _MOVE_K)
            self._bottom_c = min(self._bottom_c, smooth_c)

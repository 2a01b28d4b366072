"""What the sensors' raw readings show of one run of the element."""

from tauheat_core.tank import capacity_kwh_per_k

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.settings.values import Settings

_RISE_K = 2.0
_DRAW_K = 1.5  # a fall by this much is cold water coming in
_DRIFT_SHARE = 0.25  # of the element's rate: conduction alone can warm a sensor slowly
_LAG_S = 25 * 60  # a sensor on the tank's wall is this late at most
_CLEAR_LEAD_K = 8.0
_LEADING_RISES = 3
_SMOOTHING_S = 120


def rate_k_per_s(settings: "Settings") -> float:
    """How fast the element warms the whole tank."""
    return settings.power_kw / 3600 / capacity_kwh_per_k(settings.volume_l)


class Heating:
    """Counts each sensor's rises of 2 K. A draw starts the count again."""

    def __init__(self, settings: "Settings", readings_c: "list[float]") -> None:
        self._settings = settings
        self._rate = rate_k_per_s(settings)
        self.first: "int | None" = None  # the sensor that rose well before the other did
        self._smooth_c = list(readings_c)
        self._quiet_s = 0
        self._start(readings_c)

    def update(self, elapsed_s: int, readings_c: "list[float]", counts: bool) -> None:
        self._quiet_s += elapsed_s * counts
        for at, value_c in enumerate(readings_c):
            self._smooth_c[at] += (value_c - self._smooth_c[at]) / (
                1 + _SMOOTHING_S / (elapsed_s or 1)
            )
        for at, value_c in enumerate(readings_c):
            if value_c < self.peaks_c[at] - _DRAW_K:
                return self._start(readings_c)
            self.peaks_c[at] = max(self.peaks_c[at], value_c)
            drift_k = _DRIFT_SHARE * self._rate * elapsed_s
            self._from_c[at] = min(value_c, self._from_c[at] + drift_k)
            if value_c >= self._from_c[at] + _RISE_K:
                self._from_c[at] = value_c
                self.rises[at] += 1
                self._quiet_s = 0
        # The element heats from below, so the upper sensor waits until the lower has caught up.
        if self.rises.count(0) == 1 and max(self.rises) >= _LEADING_RISES:
            at = 1 - self.rises.index(0)
            if self._began_c[1 - at] - self._began_c[at] >= _CLEAR_LEAD_K:
                self.first = at

    def ahead_c(self, readings_c: "list[float]", lag_s: float) -> "list[float]":
        """What sensors that are so late would read without their lag, going by their slopes."""
        pairs = zip(readings_c, self._smooth_c)
        return [now_c + (now_c - smooth_c) * lag_s / _SMOOTHING_S for now_c, smooth_c in pairs]

    @property
    def stalled(self) -> bool:
        """Whether the next rise is overdue, so that the element can be taken to be off."""
        settings, behind_k = self._settings, 0.0
        if not any(self.rises):  # the water below a sensor has to catch up with it first
            for height, value_c in zip(settings.heights, self._began_c):
                behind_k = max(behind_k, (height + 0.1) * (value_c - settings.t_inlet_c + 5))
        return self._quiet_s > _LAG_S + (behind_k + _RISE_K / _DRIFT_SHARE) / self._rate

    def _start(self, readings_c: "list[float]") -> None:
        self.rises = [0] * len(readings_c)
        self.peaks_c = list(readings_c)
        self._began_c = list(readings_c)
        self._from_c = list(readings_c)
        self._quiet_s = 0

"""How a sensor answers to heating, and how long it may take to."""

from tauheat_core.tank import capacity_kwh_per_k

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.settings.parser import Settings

RISE_K = 2.0
LEAST_PATIENCE_S = 75 * 60  # outlasts a run of showers that takes all the element gives
MOST_PATIENCE_S = 174 * 60  # with the wait after a power cut, still within three hours
_SMOOTHING_S = 120
_LAG_S = 300  # a sensor in its pocket goes on rising after the element stops
_DRIFT_SHARE = 0.2  # of the element's rate: conduction alone can warm a sensor slowly


class Response:
    def __init__(self, settings: "Settings", height: float) -> None:
        self._k_per_s = settings.power_kw / 3600 / capacity_kwh_per_k(settings.volume_l)
        self._height = height
        self._inlet_c = settings.t_inlet_c
        self._standby_share = settings.standby_kwh_per_day / 24 / settings.power_kw
        self._smooth_c: "float | None" = None
        self._gain_k = 0.0  # above the lowest point since the last rise
        self._counting_s = 0

    def has_risen(self, value_c: "float | None", elapsed_s: int, was_on: bool) -> bool:
        """Whether heating has brought another RISE_K."""
        self._counting_s = _LAG_S if was_on else max(0, self._counting_s - elapsed_s)
        if value_c is None or self._smooth_c is None:
            self._smooth_c = value_c
            return False
        change_k = (value_c - self._smooth_c) * elapsed_s / (elapsed_s + _SMOOTHING_S)
        self._smooth_c += change_k
        if not self._counting_s:
            return False
        drift_k = _DRIFT_SHARE * self._k_per_s * elapsed_s if was_on else 0.0
        gain_k = max(0.0, self._gain_k + change_k - drift_k)
        self._gain_k = gain_k if gain_k < RISE_K else 0.0
        return gain_k >= RISE_K

    def patience_used(self, elapsed_s: int, was_on: bool) -> float:
        """The share of the time allowed for a rise that this step took.

        The water below the sensor has to catch up with it first, which takes longer the warmer it
        reads. Time off gives a little back, as making up for standby loss brings no rise.
        """
        behind_k = (self._smooth_c or 0.0) - self._inlet_c + 5
        catch_up_s = (self._height + 0.1) * behind_k / self._k_per_s
        heated_s = elapsed_s if was_on else -2 * self._standby_share * elapsed_s
        return heated_s / min(MOST_PATIENCE_S, max(LEAST_PATIENCE_S, 2 * catch_up_s))

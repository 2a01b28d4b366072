"""An upper bound on the water's temperature, for the times when no sensor shows it.

The bound is how hot the water would be if the element worked and nobody drew. docs/safety.md shows
how it keeps the water under 72 °C, and tests/firmware/test_water_bound.py tests that argument.
Heat is counted in kelvin of the tank's mean temperature.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.settings.values import Settings

HOTTEST_START_C = 65.0  # what an unknown tank may hold, and disinfection may bring
MARGIN_K = 6.0  # the ordinary limit lies this far above that, or above a higher maximum
# A test that moves the reading may pass the ordinary limit. With the least extension, a tank that
# has its rated standby loss stays under 65 + 6 + 0.7 °C.
_LEAST_EXTENSION_K, _MOST_EXTENSION_K = 0.7, 4.0
_COUNTED_LOSS = 0.7  # of the rated standby loss, as a tank may lose less than its data sheet says
_ELEMENT_HEIGHT = 0.1  # of the tank; colder water under the element takes no heat
# A sensor that has just slipped off still reads like water, so readings take effect slowly.
_CONFIRM_S = 90  # about as long as it takes to see that a reading is falling
_COOLER_S_PER_K = 60


class WaterBound:
    """Heat may be given while `spare_k + extension_k` covers it."""

    def __init__(self, settings: "Settings") -> None:
        self._settings = settings
        self._peak_c = max(settings.t_max_c, HOTTEST_START_C)  # no water was hotter when last seen
        self._cooler_k = 0.0  # how much cooler it was at the sensor
        self.unseen_k = 0.0  # the heat given since then
        self.extension_k = _LEAST_EXTENSION_K

    def advance(
        self, rated_loss: float, heat_k: float, high_c: float, water_c: "float | None", span_s: int
    ) -> float:
        """Account for one step, and return `spare_k`: how far the ordinary limit is away.

        `rated_loss` is the share of its heat that the tank loses in the step, by its data sheet.
        `high_c` is the highest reading; `water_c` is None unless a sensor is on the tank.
        """
        settings = self._settings
        room_c, top_c = settings.t_env_c, max(settings.t_max_c, HOTTEST_START_C)
        lost = _COUNTED_LOSS * rated_loss
        peak_c = max(self._peak_c - lost * (self._peak_c - room_c), min(high_c, top_c))
        cooler_k = self._cooler_k * (1.0 - lost)
        unseen_k = max(0.0, self.unseen_k * (1.0 - lost) + heat_k)
        if water_c is not None:
            unseen_k *= _CONFIRM_S / (_CONFIRM_S + span_s)
            cooler_k = min(max(0.0, peak_c - water_c), cooler_k + span_s / _COOLER_S_PER_K)
        self._peak_c, self._cooler_k, self.unseen_k = peak_c, cooler_k, unseen_k
        # Heat goes first to the cooler water between the element and the lowest sensor.
        cooler_share = max(0.0, settings.heights[0] - _ELEMENT_HEIGHT)
        bound_c = peak_c - cooler_share * cooler_k + unseen_k
        # The extension grows by the gap between the bound and a tank that has its rated loss.
        gap_k = 0.0
        if water_c is None:
            gap_k = (self.extension_k - _LEAST_EXTENSION_K) * (1.0 - rated_loss)
            gap_k += (rated_loss - lost) * (bound_c - room_c)
        self.extension_k = min(_MOST_EXTENSION_K, _LEAST_EXTENSION_K + gap_k)
        return top_c + MARGIN_K - bound_c

"""Whether heat may be given while no sensor can be shown to be on the tank, and when to test.

A sensor in cold water and one that hangs in the room read alike; only heating tells them apart.
`WaterBound` says how much heat is harmless. The tests here choose when to give it, and can only
refuse more. Heat is counted in kelvin of the tank's mean temperature.

No constant here was fitted. They were chosen by judgement, and `python -m benchmarks.flawed_homes`
measures their effect on comfort. docs/safety.md says which of them the bound depends on.
"""

from tauheat_core.tank import DATASHEET_RISE_K
from tauheat_fw.control.water_bound import MARGIN_K, WaterBound

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tauheat_fw.control.rise import RiseDetector
    from tauheat_fw.settings.values import Settings

# What the bound is told.
_HEAT_FACTOR = 1.15  # for high mains voltage, or water under the element that takes no heat
_WARM_K = 13  # over the room: no air is taken to be so warm
_APART_K = 4  # two sensors in one room read closer than this
# A rise of 2 K shows that cold water took the heat: about twice as much, as slow sensors lag.
_SHOWN_PER_RISE_K = 4
_DOUBTFUL_RISES = 2  # so many in a row may still be the room's

# When to test.
FAILED_TESTS = 3  # in a row make a fault
_TEST_K = 0.6  # a short test: enough to move a sensor by several of its steps of 1/16 K
_RESPONSE_S = 1200  # how long a test has to show, as a sensor in a pocket lags
_PAUSE_S = 900  # times the square of the earlier failures
_LONGEST_PAUSE_S = 5400
_KEPT_K = 3  # not spent while a reading falls, as a test then shows nothing
# Before a sensor at height h rises, the water under it must catch up. At worst that is inlet water,
# which takes h * (reading - inlet). A weak element gives 90% of its rating, and 1.15 / 0.9 = 1.3.
_CATCH_UP_FACTOR = 1.3
_FIRST_TEST_K = 1.5  # on top of that, to move the sensor by a kelvin
_LONGEST_TEST_S = 2 * 3600
_HEAT_PER_RESPONSE = 3.0  # a test goes on for as long as the reading shows a third of its heat
_NOISE_K = 0.05  # just under a sensor's step
_AIR_K_PER_S = 0.8 / 3600  # as fast as a room may warm through the day

# When a warm reading counts as stuck.
_STUCK_FACTOR = 1.5  # on the heat that the water under a sensor can take; wider than for a test
_DRAWN_SHARE = 0.3  # of the tank, for cold water that comes in during the heating
_LONGEST_STILL_S = 174 * 60  # within three hours of heating, the lowest sensor should move


class HeatBudget:
    """`allows` is the verdict. `k_per_s` is how fast the element warms the tank, by its rating."""

    def __init__(self, settings: "Settings", k_per_s: float) -> None:
        self._settings = settings
        self._k_per_s = _HEAT_FACTOR * k_per_s
        self._bound = WaterBound(settings)
        self.standby_share = settings.standby_kwh_per_day / 24 / settings.power_kw
        self.on_tank = self.allows = False
        self.spare_k = 0.0  # under the ordinary limit, after one more step of heating
        self.rises = 0  # that tests have brought; a failed one halves the count
        self._still_s = 0.0  # of heating, since a reading last moved
        self._from_c = 999.0  # the lowest reading of this test
        self.retry()

    def retry(self) -> None:
        """Let the next test start at once, and be a long one. The bound stays as it is."""
        self.failures = self._off_s = 0
        self._test_k = 0.0  # the heat of the test that is running, since its last rise

    def use_up(self) -> None:
        """Start with nothing to spare, so that restarts bring no extra heat."""
        self._bound.unseen_k, self._bound.extension_k = MARGIN_K, 0.0

    def update(
        self, sensors: "Sequence[RiseDetector]", elapsed_s: int, was_on: bool, no_rise: bool
    ) -> None:
        """Set `allows` for the next step, taken to be as long as this one."""
        low_c, high_c, steady_c = 999.0, -99.0, -99.0
        risen = falling = moved = False
        for sensor in sensors:
            if sensor.smooth_c is not None:
                low_c, high_c = min(low_c, sensor.smooth_c), max(high_c, sensor.smooth_c)
                steady_c = steady_c if sensor.falling else max(steady_c, sensor.smooth_c)
                risen, falling = risen or sensor.risen, falling or sensor.falling
                moved = moved or sensor.moved or sensor.risen
        # Time off counts against the heating: making up for standby loss moves no reading.
        weight = was_on or -2 * self.standby_share * self.on_tank
        self._still_s = max(0.0, (0.0 if moved else self._still_s) + weight * elapsed_s)
        apart = high_c - low_c > _APART_K and not falling
        on_tank = steady_c > self._settings.t_env_c + _WARM_K or apart
        if on_tank and self._is_stuck(high_c):
            on_tank, self.failures = False, max(self.failures, FAILED_TESTS)

        step_k = self._k_per_s * elapsed_s
        heat_k = step_k * was_on
        self._test_k += heat_k
        self._off_s = 0 if was_on else self._off_s + elapsed_s
        if risen:
            self.rises += 1
            shown_k = _SHOWN_PER_RISE_K * self.rises
            heat_k -= shown_k if self.rises > _DOUBTFUL_RISES else min(shown_k, self._test_k)
        # At the data sheet's 45 K over the room, the loss is `standby_share` of the element's heat.
        rated_loss = self.standby_share * step_k / (_HEAT_FACTOR * DATASHEET_RISE_K)
        water_c = steady_c if on_tank else None
        self.spare_k = self._bound.advance(rated_loss, heat_k, high_c, water_c, elapsed_s) - step_k
        harmless = self.spare_k + self._bound.extension_k > 0.0

        if on_tank or risen or (falling and moved):  # start the tests anew
            self.failures = int(no_rise and not risen)  # heat is missing already: no long test
            self.rises *= not on_tank
            self._test_k, self._from_c = 0.0, low_c
        if on_tank or falling:
            wanted = self.spare_k > _KEPT_K and not no_rise
        else:
            wanted = self._may_test(low_c, elapsed_s, harmless)
        self.on_tank = on_tank
        self.allows = on_tank or (harmless and wanted)

    def _is_stuck(self, high_c: float) -> bool:
        """Whether the readings have stood still for longer than colder water below explains."""
        heights, still_s = self._settings.heights, self._still_s
        height = heights[0] if still_s > _LONGEST_STILL_S else heights[-1] + _DRAWN_SHARE
        catch_up_k = _STUCK_FACTOR * height * (high_c - self._settings.t_inlet_c)
        return self._k_per_s * still_s > max(_KEPT_K, catch_up_k) and still_s > _RESPONSE_S

    def _may_test(self, low_c: float, elapsed_s: int, harmless: bool) -> bool:
        """Whether a test should run now. Only one that moves the reading uses the extension."""
        can_start = harmless if self.rises else self.spare_k > _TEST_K
        pause_s = min(_LONGEST_PAUSE_S, _PAUSE_S * max(0, self.failures - 1) ** 2)
        if self._off_s > _RESPONSE_S and (self._test_k or not can_start):
            if not self.allows and (self._test_k or self._off_s >= pause_s):
                self.failures += 1  # the test showed nothing, or there was no heat for it
                self.rises, self._off_s = self.rises // 2, 0
                can_start = can_start and self.failures == 1
            self._test_k = 0.0
        if not self._test_k:
            self._from_c = low_c
            return can_start and self._off_s >= pause_s
        self._from_c = min(self._from_c + _AIR_K_PER_S * elapsed_s, low_c)
        size_k, kept_k = _TEST_K, 0.0
        if not self.failures:  # the first test is long, and leaves enough for a short one
            settings = self._settings
            catch_up_k = settings.heights[0] * max(0.0, self._from_c - settings.t_inlet_c)
            longest_k = self._k_per_s * _LONGEST_TEST_S
            size_k, kept_k = min(_FIRST_TEST_K + _CATCH_UP_FACTOR * catch_up_k, longest_k), _TEST_K
        more_k = _HEAT_PER_RESPONSE * max(0.0, low_c - self._from_c - _NOISE_K)
        return self._test_k < size_k + more_k and (self.rises > 0 or self.spare_k + more_k > kept_k)

"""How much heat may be given while no sensor can be shown to be on the tank.

A sensor in cold water and one that hangs in the room read alike. So the budget follows how hot
the water would be if the sensor were off the tank, the element worked and nobody drew. It keeps
that under a limit, and spends what is spare on tests. docs/safety.md gives the reasoning.
"""

from tauheat_core.tank import time_constant_h

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tauheat_fw.control.rise import RiseDetector
    from tauheat_fw.settings.parser import Settings

HOTTEST_START_C = 65.0  # what an unknown tank may hold, and disinfection may bring
MARGIN_K = 6.0  # the limit lies this far above that, or above a higher maximum
WARM_K = 13.0  # over the room: no air is taken to be so warm
TEST_K = 0.6  # of the tank's mean temperature
FAILED_TESTS = 3  # in a row make a fault
_HEAT_FACTOR = 1.15  # high mains voltage, and water under the element that takes no heat
_LOSS_FACTOR = 0.7  # a tank may lose less than its data sheet says
_APART_K = 4.0  # two sensors in one room read closer than this
_KEPT_K = 3.0  # not spent while a reading falls, as a test then shows nothing
_REFUND_K = 4.0  # for a rise, times the number of rises
_LEAST_LOAN_K, _MOST_LOAN_K = 0.7, 4.0
_AIR_K_PER_S = 0.8 / 3600  # as fast as a room may warm through the day
_NOTICE_S = 90  # how long it takes to see that a sensor is slipping
_RESPONSE_S = 1200  # how long a test has to show
_LONGEST_TEST_S = 2 * 3600
_LONGEST_PAUSE_S = 5400
_LONGEST_STILL_S = 174 * 60  # of heating, after which at least the lowest sensor should have moved


class HeatBudget:
    """Heat is in kelvin of the tank's mean temperature. `allows` is the verdict."""

    def __init__(self, settings: "Settings", k_per_s: float) -> None:
        self._settings = settings
        self._k_per_s = _HEAT_FACTOR * k_per_s
        tau_h = time_constant_h(settings.volume_l, settings.standby_kwh_per_day)
        self._loss_per_s = _LOSS_FACTOR / 3600 / tau_h
        self._peak_c = max(settings.t_max_c, HOTTEST_START_C)  # no water was hotter when last seen
        self._cooler_k = 0.0  # how much cooler it was at the sensor
        self._unseen_k = 0.0  # heat given since, that no sensor has shown
        self.standby_share = settings.standby_kwh_per_day / 24 / settings.power_kw
        # What a test that shows a rise may overdraw. It grows by the loss that is not counted.
        self._loan_k = _LEAST_LOAN_K
        self.rises = 0  # that tests have brought; a failed one halves the count
        self._tested_k = 0.0  # their heat, less what was given back
        self._from_c = 999.0  # the lowest reading of this test
        self.on_tank = self.allows = False
        self.spare_k = self._still_s = 0.0
        self.retry()

    def retry(self) -> None:
        """Let the next test start at once. It gives no heat back."""
        self.failures = self._pause_s = self._off_s = 0
        self._spent_k = 0.0  # on the test that is running

    def use_up(self) -> None:
        """Start with nothing to spare, so that restarts bring no extra heat."""
        self._unseen_k = MARGIN_K

    def update(
        self, sensors: "Sequence[RiseDetector]", elapsed_s: int, was_on: bool, no_rise: bool
    ) -> None:
        """Set `allows` for the next step, taken to be as long as this one."""
        settings, step_k = self._settings, self._k_per_s * elapsed_s
        low_c, high_c, steady_c = 999.0, -99.0, -99.0
        risen = falling = moved = False
        for sensor in sensors:
            if sensor.smooth_c is not None:
                low_c, high_c = min(low_c, sensor.smooth_c), max(high_c, sensor.smooth_c)
                steady_c = steady_c if sensor.falling else max(steady_c, sensor.smooth_c)
                risen, falling = risen or sensor.risen, falling or sensor.falling
                moved = moved or sensor.moved or sensor.risen
        self._still_s = 0.0 if moved else self._still_s
        top_c = max(settings.t_max_c, HOTTEST_START_C)
        self._count_heat(elapsed_s, was_on, risen)
        self._peak_c = max(self._peak_c, min(high_c, top_c))
        apart = high_c - low_c > _APART_K and not falling
        self.on_tank = steady_c > settings.t_env_c + WARM_K or apart
        if self.on_tank and self._is_stuck(high_c):
            self.failures = max(self.failures, FAILED_TESTS)
            self.on_tank = False
        elif self.on_tank:
            self._unseen_k *= _NOTICE_S / (_NOTICE_S + elapsed_s)
            cooler_k = max(0.0, self._peak_c - steady_c)
            self._cooler_k = min(cooler_k, self._cooler_k + elapsed_s / 60)
            self._loan_k, self.rises = _LEAST_LOAN_K, 0
        mean_c = self._peak_c - self._cooler_k * max(0.0, settings.heights[0] - 0.1)
        self.spare_k = top_c + MARGIN_K - mean_c - self._unseen_k - step_k
        if self.on_tank or risen or (falling and moved):
            self.failures = int(no_rise and not risen)  # heat is missing already: no long test
            self._pause_s, self._from_c = 0, low_c
            self._spent_k, self._tested_k = 0.0, self._tested_k * risen
        if self.on_tank or falling:
            self.allows = self.on_tank or (self.spare_k > _KEPT_K and not no_rise)
        else:
            self.allows = self._may_test(low_c, elapsed_s)

    def _count_heat(self, elapsed_s: int, was_on: bool, risen: bool) -> None:
        """Take off standby loss, add the element's heat, and give back what a rise has shown."""
        lost, room_c = self._loss_per_s * elapsed_s, self._settings.t_env_c
        uncounted_k = (1 / _LOSS_FACTOR - 1) * lost * (self._peak_c + self._unseen_k - room_c)
        self._loan_k = min(_MOST_LOAN_K, self._loan_k + uncounted_k)
        self._peak_c -= lost * (self._peak_c - room_c)
        self._unseen_k -= lost * self._unseen_k
        self._cooler_k -= lost * self._cooler_k
        self._off_s = 0 if was_on else self._off_s + elapsed_s
        if was_on:
            step_k = self._k_per_s * elapsed_s
            self._unseen_k += step_k
            self._spent_k += step_k
            self._tested_k += step_k
            self._still_s += elapsed_s
        elif self.on_tank:  # making up for standby loss moves nothing
            self._still_s = max(0.0, self._still_s - self.standby_share * 2 * elapsed_s)
        if risen:  # the first two may be the room's, and give back no more than their tests took
            self.rises += 1
            shown_k = _REFUND_K * self.rises
            shown_k = shown_k if self.rises > 2 else min(shown_k, self._tested_k)
            self._tested_k = max(0.0, self._tested_k - shown_k)
            self._unseen_k = max(0.0, self._unseen_k - shown_k)

    def _is_stuck(self, high_c: float) -> bool:
        """Whether the readings have stood still for longer than colder water below explains."""
        heights, heat_k = self._settings.heights, self._k_per_s * self._still_s
        behind_k = 1.5 * max(0.0, high_c - self._settings.t_inlet_c)
        height = heights[0] if self._still_s > _LONGEST_STILL_S else heights[-1] + 0.3
        return heat_k > max(_KEPT_K, height * behind_k) and self._still_s > _RESPONSE_S

    def _may_test(self, low_c: float, elapsed_s: int) -> bool:
        self._pause_s = max(0, self._pause_s - elapsed_s)
        least_k = -self._loan_k if self.rises else TEST_K
        if self._off_s > _RESPONSE_S and (self._spent_k or self.spare_k <= least_k):
            if not (self.allows or self._pause_s):  # it showed nothing, or could not be afforded
                self._pause_s = min(_LONGEST_PAUSE_S, 900 * self.failures**2)
                self.failures += 1
                self.rises, self._off_s, self._tested_k = self.rises // 2, 0, 0.0
            self._spent_k = 0.0
        if not self._spent_k:
            self._from_c = low_c
            return not self._pause_s and self.spare_k > least_k
        self._from_c = min(self._from_c + _AIR_K_PER_S * elapsed_s, low_c)
        size_k, spare_k = TEST_K, self.spare_k
        if not self.failures:  # colder water below the sensor has to catch up with it first
            behind_k = max(0.0, self._from_c - self._settings.t_inlet_c)
            size_k = 1.5 + 1.3 * self._settings.heights[0] * behind_k
            size_k, spare_k = min(size_k, _LONGEST_TEST_S * self._k_per_s), spare_k - least_k
        # A test that shows something goes on.
        credit_k = 3.0 * max(0.0, low_c - self._from_c - 0.05)
        loan_k = 0.0 if self.rises else min(credit_k, self._loan_k)
        return self._spent_k < size_k + credit_k and spare_k + loan_k > 0.0

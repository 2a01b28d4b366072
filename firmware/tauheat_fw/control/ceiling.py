"""A temperature that heating cannot pass: the heater's own thermostat opens, or the sensors fail.

Once may be chance, such as a supply cut in mid-run. The second time at the same temperature, the
controller stops short of it. Every few days it tries again, and forgets a ceiling that it passes.
"""

from tauheat_core.control.state import NO_CEILING_C
from tauheat_core.localtime import DAY_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.control.state import ControlState
    from tauheat_fw.clock import Clock
    from tauheat_fw.control.diagnosis import Diagnosis
    from tauheat_fw.settings.values import Settings

DIAL, SENSORS = "own_thermostat", "no_sensor"  # the faults that name the two causes
_LOWEST_C = 38.0
_SAME_K = 1.5
_SHORT_K = 0.4  # of where sensors fail; in a small tank each kelvin counts
_HYSTERESIS_K = 9.0  # a thermostat that has opened may stay so until the water is this much cooler
_RETRY_S = 3 * DAY_S
_SAME_TIME_S = 1200


class Ceiling:
    def __init__(self, settings: "Settings", state: "ControlState", clock: "Clock") -> None:
        self._settings = settings
        self._state = state
        self._clock = clock
        self.level_c = min(state.cutoff_c, settings.cutoff_c)
        self._cause = DIAL
        self._confirmed = self.level_c < NO_CEILING_C
        self._retry_s = _RETRY_S
        self._noted = False  # since heat last arrived
        self._suspected = False  # a first plateau, higher than the tank has been before
        self._at_s = 0  # the uptime at which it was last met
        self._hottest_c = 0.0
        self.is_reached = False  # more heating brings nothing now
        self.is_unsure = False  # heating has to go on, to tell a plateau from a cut supply
        self.fault = self.cause = ""  # to show

    def explains(
        self,
        diagnosis: "Diagnosis",
        sensors_c: "list[float | None]",
        elapsed_s: int,
        was_on: bool,
        no_rise: bool,
    ) -> bool:
        """Follow one step. Return whether a missing rise is only that of a full tank."""
        state, settings = self._state, self._settings
        known_c = [value_c for value_c in sensors_c if value_c is not None]
        self._retry_s = max(0, self._retry_s - elapsed_s)
        if diagnosis.warmed:
            self._noted = False
            self._suspected = self._suspected and state.cycle.failed
        low_c = min(known_c or [0.0])
        blind = was_on and not known_c
        again = self._cause == DIAL and abs(diagnosis.plateau_c - self.level_c) < _SAME_K
        if blind:
            self._note(SENSORS, self._hottest_c, 0)
        elif (no_rise or again) and self._note(DIAL, diagnosis.plateau_c, diagnosis.quiet_s):
            self._suspected = self.level_c > diagnosis.reached_c - _SAME_K
        self._hottest_c = max(known_c or [0.0])
        passed_c = low_c if self._cause == DIAL else self._hottest_c
        if was_on and passed_c > self.level_c + _SAME_K:
            self.level_c, self._confirmed, self._suspected = NO_CEILING_C, False, False
        if no_rise and low_c < self.level_c - _HYSTERESIS_K:
            self._suspected = False
        dial = self._cause == DIAL and (self._confirmed or self._suspected)
        is_open = dial and low_c > self.level_c - _HYSTERESIS_K
        self.is_reached = (blind and self._confirmed) or (is_open and (no_rise or self._noted))
        self.is_unsure = is_open and not self._confirmed and self.level_c < settings.t_max_c
        state.cutoff_c = self.level_c if dial and self._confirmed else NO_CEILING_C
        state.ceiling_c = settings.cutoff_c
        # With the upper sensor alone, the heater's own thermostat is the better one.
        if self._confirmed and self._retry_s and not (dial and sensors_c[0] is None):
            state.ceiling_c = min(state.ceiling_c, self.level_c - (0.0 if dial else _SHORT_K))
        expected = dial and self.level_c > settings.cutoff_c - 2 * _SAME_K
        self.fault = self._cause if (self._confirmed or dial) and not expected else ""
        self.cause = "" if self._confirmed else "suspected"
        return is_open and no_rise

    def _note(self, cause: str, level_c: float, ago_s: int) -> bool:
        if self._noted or level_c < _LOWEST_C:
            return False
        self._noted = True
        same = cause == self._cause and abs(level_c - self.level_c) < _SAME_K
        if self._confirmed and not same and 0.0 < self.level_c - level_c < _HYSTERESIS_K:
            return False
        at_s = self._clock.uptime_s - ago_s
        apart_s, self._at_s = (at_s - self._at_s + _SAME_TIME_S) % DAY_S, at_s
        if cause == DIAL and not self._confirmed and apart_s < 2 * _SAME_TIME_S:
            same = False  # at the same time of day, it may be the supply that stops
        self._confirmed, self._cause, self._retry_s = same, cause, _RETRY_S
        self.level_c = min(level_c, self.level_c) if same else level_c
        self._suspected = False
        return True

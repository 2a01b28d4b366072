"""What to do about heat that does not arrive: name the cause, and keep the water hot meanwhile."""

from tauheat_core import disinfection, habits
from tauheat_core.control.state import NO_CEILING_C
from tauheat_core.localtime import DAY_S
from tauheat_fw.control.ceiling import Ceiling
from tauheat_fw.control.supply import SupplyHours

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.control.state import ControlState
    from tauheat_core.localtime import Zone
    from tauheat_fw.clock import Clock
    from tauheat_fw.control.diagnosis import Diagnosis
    from tauheat_fw.control.safety import Safety
    from tauheat_fw.settings.values import Settings

_ROOM_BAND_K = 7.0


class Recovery:
    def __init__(
        self,
        settings: "Settings",
        safety: "Safety",
        diagnosis: "Diagnosis",
        state: "ControlState",
        clock: "Clock",
        zone: "Zone",
    ) -> None:
        self._room_c = settings.t_env_c
        self._safety = safety
        self._diagnosis = diagnosis
        self._state = state
        self.ceiling = Ceiling(settings, state, clock)
        self.supply = SupplyHours(settings.supply_cut, safety, diagnosis, state, clock, zone)
        self.cause = "supply"  # of `no_rise`: supply, element or sensor
        self._missing_s = 0  # since heat was first missed
        self._on_tank = False  # a sensor has since shown that it is on the tank

    def watch(self, sensors_c: "list[float | None]", elapsed_s: int, was_on: bool) -> None:
        safety, diagnosis, state = self._safety, self._diagnosis, self._state
        if diagnosis.warmed:
            self._missing_s, self._on_tank = 0, False
        elif self._missing_s:
            self._missing_s += elapsed_s
        if safety.no_rise and state.heat_arrives:
            self._forget_draws(diagnosis.waited_s)
        had_cutoff = state.cutoff_c < NO_CEILING_C
        if self.ceiling.explains(diagnosis, sensors_c, elapsed_s, was_on, safety.no_rise):
            diagnosis.restart()
        if state.has_cuts and state.cutoff_c < NO_CEILING_C and not had_cutoff:
            self.supply.forget()  # the open thermostat may have passed for a cut
            diagnosis.keep_full_s = DAY_S
        lasting = self._missing_s > DAY_S  # longer than any daily cut
        self.supply.watch(elapsed_s, was_on, lasting)
        if safety.no_rise:
            if not self._missing_s:  # a day as a thermostat shows which hours have no supply
                self._missing_s, diagnosis.keep_full_s = 1, DAY_S
            self._on_tank = self._on_tank or safety.budget.on_tank or diagnosis.lowest.falling
            from_room_k = (diagnosis.lowest.smooth_c or 0.0) - self._room_c
            in_room = abs(from_room_k) < _ROOM_BAND_K and not self._on_tank
            self.cause = "sensor" if in_room else "element" if lasting else "supply"
        spent = not safety.budget.on_tank and (safety.no_rise or state.budget_spent)
        if spent != state.budget_spent:
            state.budget_spent, state.unsaved = spent, True
        stopped = safety.no_rise or self.supply.is_cut
        if stopped:  # the cycle waits for heat; it has not failed
            state.cycle.running = False
            state.cycle.rest_s = max(state.cycle.rest_s, 600.0)
        elif self.ceiling.is_reached and state.cycle.running and state.cycle.hot_s < 0.0:
            disinfection.fail(state.cycle)
            state.unsaved = True
        state.heat_arrives = not (stopped or self.ceiling.is_reached)
        self.supply.holds_off = not (state.keep_full or diagnosis.keep_full_s or safety.no_rise)
        if not self.supply.holds_off or self.supply.fills or self.ceiling.is_unsure:
            state.keep_full = True

    def _forget_draws(self, heated_s: float) -> None:
        """The estimator took the missing heat for draws, which must not become habits."""
        state = self._state
        usual, hours = state.habits, range(int(heated_s) // 3600 + 2)
        seen_kwh = sum(usual.recent_kwh[(usual.hour - back) % habits.HOURS] for back in hours)
        missing_kwh = state.belief.power_kw * heated_s / 3600
        habits.record(usual, usual.hour, -max(0.0, min(seen_kwh, missing_kwh)))

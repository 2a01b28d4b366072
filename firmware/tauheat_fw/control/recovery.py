"""What to do about heat that does not arrive: name the cause, and keep the water hot meanwhile."""

from tauheat_core import disinfection, habits
from tauheat_core.control.state import NO_CEILING_C
from tauheat_core.localtime import DAY_S
from tauheat_fw.control.ceiling import Ceiling
from tauheat_fw.control.supply import SupplyHours

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.control.diagnosis import Diagnosis
    from tauheat_fw.device import Device

_ROOM_BAND_K = 7.0


class Recovery:
    def __init__(self, device: "Device") -> None:
        self._device = device
        self.ceiling = Ceiling(device)
        self.supply = SupplyHours(device)
        self.cause = "supply"  # of `no_rise`: supply, element or sensor
        self._missing_s = 0  # since heat was first missed
        self._on_tank = False  # a sensor has since shown that it is on the tank

    def watch(self, diagnosis: "Diagnosis", elapsed_s: int, was_on: bool) -> None:
        device = self._device
        safety, home = device.safety, device.controller.record
        if diagnosis.warmed:
            self._missing_s, self._on_tank = 0, False
        elif self._missing_s:
            self._missing_s += elapsed_s
        if safety.no_rise and home.heat_arrives:
            self._forget_draws(diagnosis.waited_s)
        had_cutoff = home.cutoff_c < NO_CEILING_C
        if self.ceiling.explains(diagnosis, elapsed_s, was_on):
            diagnosis.restart()
        if home.has_cuts and home.cutoff_c < NO_CEILING_C and not had_cutoff:
            self.supply.forget()  # the open thermostat may have passed for a cut
            diagnosis.wary_s = DAY_S
        lasting = self._missing_s > DAY_S  # longer than any daily cut
        self.supply.watch(diagnosis, elapsed_s, was_on, lasting)
        if safety.no_rise:
            if not self._missing_s:  # a day as a thermostat shows which hours have no supply
                self._missing_s, diagnosis.wary_s = 1, DAY_S
            self._on_tank = self._on_tank or safety.budget.on_tank or diagnosis.lowest.falling
            from_room_k = (diagnosis.lowest.smooth_c or 0.0) - device.settings.t_env_c
            in_room = abs(from_room_k) < _ROOM_BAND_K and not self._on_tank
            self.cause = "sensor" if in_room else "element" if lasting else "supply"
        spent = not safety.budget.on_tank and (safety.no_rise or home.budget_spent)
        if spent != home.budget_spent:
            home.budget_spent, home.unsaved = spent, True
        stopped = safety.no_rise or self.supply.is_cut
        if stopped:  # the cycle waits for heat; it has not failed
            home.cycle.running = False
            home.cycle.rest_s = max(home.cycle.rest_s, 600.0)
        elif self.ceiling.is_reached and home.cycle.running and home.cycle.hot_s < 0.0:
            disinfection.fail(home.cycle)
            home.unsaved = True
        home.heat_arrives = not (stopped or self.ceiling.is_reached)
        self.supply.holds_off = not (home.keep_full or diagnosis.wary_s or safety.no_rise)
        if not self.supply.holds_off or self.supply.fills or self.ceiling.is_unsure:
            home.keep_full = True

    def _forget_draws(self, heated_s: float) -> None:
        """The estimator took the missing heat for draws, which must not become habits."""
        home = self._device.controller.record
        usual, hours = home.habits, range(int(heated_s) // 3600 + 2)
        seen_kwh = sum(usual.recent_kwh[(usual.hour - back) % habits.HOURS] for back in hours)
        missing_kwh = home.belief.power_kw * heated_s / 3600
        habits.record(usual, usual.hour, -max(0.0, min(seen_kwh, missing_kwh)))

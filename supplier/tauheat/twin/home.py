"""One home of the twin, a step at a time. Plain functions over records, for kernels to call.

The forecast, the reserve, the planner and the disinfection cycle are the firmware's own. There is
no estimator: the controller's picture of the tank serves as the tank.
"""

from tauheat_core import belief, disinfection, habits, layers, outlook
from tauheat_core.belief import Belief
from tauheat_core.disinfection import Cycle
from tauheat_core.habits import Habits
from tauheat_core.outlook import Outlook

_HEADROOM_K = 0.4
_RESTART_K = 2.0  # the firmware's, and as much again for draws that its sensor has yet to feel
_THERMOSTAT_OFF_C = 61.0
_THERMOSTAT_BAND_K = 5.0
_NEARLY_DISINFECTED_C = 57.0
_LEAST_RUN_H = 4 / 60
_PATIENCE_S = 43200.0


class TwinHome:
    def __init__(
        self,
        volume_l: float,
        power_kw: float,
        standby_kwh_per_day: float,
        t_min_c: float,
        t_max_c: float,
        room_c: float,
    ) -> None:
        self.belief = Belief(volume_l, power_kw, standby_kwh_per_day, room_c)
        self.habits = Habits(volume_l, power_kw)
        self.cycle = Cycle(True, 0.0)
        self.t_min_c = float(t_min_c)
        self.ceiling_c = t_max_c - _HEADROOM_K
        self.off_c = min(self.ceiling_c, max(_THERMOSTAT_OFF_C, t_min_c + _THERMOSTAT_BAND_K))
        self.on = False
        self.sensor_height = 0.2  # of the lowest
        for layer in range(belief.LAYERS):
            self.belief.temps_c[layer] = self.off_c - _THERMOSTAT_BAND_K / 2


def draw(home: TwinHome, local_minute: int, wanted_kwh: float) -> None:
    habits.record(home.habits, local_minute // 60, belief.draw(home.belief, wanted_kwh))


def thermostat_kwh(home: TwinHome, span_h: float) -> float:
    """What a home without prices heats in this step."""
    if not home.on and _sensor_c(home) >= home.off_c - _THERMOSTAT_BAND_K:
        return 0.0
    wanted_kwh = belief.heat_to_reach_kwh(home.belief, home.off_c)
    home.on = wanted_kwh > home.belief.power_kw * span_h
    return min(wanted_kwh, home.belief.power_kw * span_h)


def planned_kwh(home: TwinHome, ahead: Outlook, local_minute: int, span_h: float) -> float:
    """What a home heats in this step under the prices in `ahead`, where it leaves its plan."""
    tank = home.belief
    outlook.plan(ahead, tank, home.habits, local_minute, home.t_min_c, home.ceiling_c, 0.0)
    on_h = ahead.duty[0] * span_h
    if not home.on and ahead.duty[0] * ahead.slot_h[0] < _LEAST_RUN_H:
        on_h = 0.0
    heat_kwh = max(on_h * tank.power_kw, ahead.short_kwh)
    if not home.on and _sensor_c(home) >= home.ceiling_c - _RESTART_K:
        heat_kwh = 0.0
    if disinfection.is_near(home.cycle):
        heating_h = belief.heat_to_reach_kwh(tank, disinfection.TARGET_C) / tank.power_kw
        slack_h = disinfection.slack_h(home.cycle, heating_h)
        on_the_way = heat_kwh > 0.0 and _sensor_c(home) > _NEARLY_DISINFECTED_C
        if on_the_way or slack_h <= 0.0 or disinfection.is_cheapest_now(ahead, heating_h, slack_h):
            disinfection.begin(home.cycle)
    if home.cycle.running:
        heat_kwh = max(heat_kwh, belief.heat_to_reach_kwh(tank, disinfection.TARGET_C))
    slot_goes_on = ahead.slot_h[0] > 1.5 * span_h  # and with it a run that is spread over its steps
    home.on = heat_kwh >= tank.power_kw * span_h or (heat_kwh > 0.0 and slot_goes_on)
    return min(heat_kwh, tank.power_kw * span_h)


def heat(home: TwinHome, heat_kwh: float, span_h: float) -> None:
    """Finish the step."""
    belief.stand(home.belief, span_h)
    if heat_kwh > 0.0:
        belief.heat(home.belief, heat_kwh / home.belief.power_kw)
    sensor_c = _sensor_c(home)
    if sensor_c >= disinfection.HOT_C:  # a step is longer than the cycle has to hold
        home.cycle.hot_s = disinfection.HOLD_S
    disinfection.watch(home.cycle, 3600 * span_h, -1, sensor_c, _PATIENCE_S)


def _sensor_c(home: TwinHome) -> float:
    return layers.at_height_c(home.belief.temps_c, home.sensor_height)

"""One home of the twin, a step at a time. Plain functions over the firmware's own record.

The habits, the reserve, the planner, the thermostat and the disinfection cycle are the core's.
There is no estimator: the controller's picture of the tank serves as the tank.
"""

from tauheat_core import belief, disinfection, habits, layers, outlook
from tauheat_core.control import decide, following
from tauheat_core.control.state import FOR_PLAN, IDLE, ControlState

_PATIENCE_S = 43200.0


def draw(home: ControlState, local_minute: int, wanted_kwh: float, learning: bool) -> None:
    drawn_kwh = belief.draw(home.belief, wanted_kwh) if wanted_kwh > 0.0 else 0.0
    if learning:
        habits.record(home.habits, local_minute // 60, drawn_kwh)
    _read_sensors(home)


def thermostat_kwh(home: ControlState, span_h: float) -> float:
    """What a home without prices heats in this step."""
    on_c, off_c = decide.thermostat_c(home)
    if not home.on and home.sensors.readings_c[0] >= on_c:
        return 0.0
    wanted_kwh = belief.heat_to_reach_kwh(home.belief, off_c)
    home.on = wanted_kwh > home.belief.power_kw * span_h
    return min(wanted_kwh, home.belief.power_kw * span_h)


def ceiling_c(home: ControlState) -> float:
    return home.t_max_c - decide.HEADROOM_K


def planned_kwh(home: ControlState, local_minute: int, span_h: float) -> float:
    """What a home heats in this step under the prices in its outlook."""
    tank, ahead = home.belief, home.outlook
    outlook.plan(ahead, tank, home.habits, local_minute, home.t_min_c, ceiling_c(home), 0.0)
    on_h = ahead.duty[0] * span_h
    if not home.on and ahead.duty[0] * ahead.slot_h[0] * 3600 < following.LEAST_RUN_S:
        on_h = 0.0
    if not decide.has_room(home, home.t_max_c):
        return 0.0
    return max(on_h * tank.power_kw, ahead.short_kwh)


def wants_disinfection(home: ControlState, heat_kwh: float) -> bool:
    """Whether the cycle should begin, going by the plan that has just been made."""
    home.planned_s = 0
    reason = FOR_PLAN if heat_kwh > 0.0 else IDLE
    return disinfection.is_near(home.cycle) and decide.is_time_to_disinfect(home, 0, reason)


def switched_kwh(home: ControlState, planned_kwh: float, span_h: float) -> float:
    """What the relay makes of the plan and the cycle."""
    tank, heat_kwh = home.belief, planned_kwh
    if home.cycle.running:
        heat_kwh = max(heat_kwh, belief.heat_to_reach_kwh(tank, disinfection.TARGET_C))
    slot_goes_on = home.outlook.slot_h[0] > 1.5 * span_h  # and with it the run
    home.on = heat_kwh >= 0.999 * tank.power_kw * span_h or (heat_kwh > 0.0 and slot_goes_on)
    return min(heat_kwh, tank.power_kw * span_h)


def heat(home: ControlState, heat_kwh: float, span_h: float) -> None:
    """Finish the step."""
    belief.stand(home.belief, span_h)
    if heat_kwh > 0.0:
        belief.heat(home.belief, heat_kwh / home.belief.power_kw)
    lowest_c = layers.at_height_c(home.belief.temps_c, home.sensors.heights[0])
    if lowest_c >= disinfection.HOT_C:  # a step is longer than the cycle has to hold
        home.cycle.hot_s = disinfection.HOLD_S
    disinfection.watch(home.cycle, 3600 * span_h, -1, lowest_c, _PATIENCE_S)


def _read_sensors(home: ControlState) -> None:
    for which in range(2):
        height = home.sensors.heights[which]
        home.sensors.readings_c[which] = layers.at_height_c(home.belief.temps_c, height)

"""One control step: watch the tank, choose a reason to heat, and keep the relay's rest times."""

from math import isnan

from tauheat_core import belief, disinfection, estimator, habits, sensing
from tauheat_core.control import following
from tauheat_core.control.state import (
    AWAY,
    BOOST,
    FOR_BOOST,
    FOR_COMFORT,
    FOR_DISINFECTION,
    FOR_FROST,
    FOR_PLAN,
    FOR_THERMOSTAT,
    IDLE,
    NO_TIME,
    OFF,
    PRICES,
    THERMOSTAT,
    ControlState,
    count,
    price_now,
    set_mode,
    start_afresh,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Chosen by judgement. `python -m benchmarks.many_homes` measures bills, comfort and starts.
DECIDE_EVERY_S = 55.0  # once a minute, also if a step comes a little early
LONGEST_SPAN_S = 1800.0  # after a longer gap the tank is looked at afresh
FROST_ON_C = 5.0  # the water under the sensor may be colder
FROST_OFF_C = 8.0
THERMOSTAT_OFF_C = 61.0  # so that a thermostat's heating counts as disinfection
THERMOSTAT_BAND_K = 5.0  # like a mechanical thermostat's
HEADROOM_K = 0.4  # under the maximum: what a minute of heating and a slow sensor may add
RESTART_K = 1.0  # a full tank cools this far before it is topped up, to spare the relay
HIGH_SENSOR = 0.35  # above this height a sensor misses most draws
HIGH_RESTART_K = 0.4  # so a tank that is kept full by such a sensor is topped up sooner
NEARLY_DISINFECTED_C = 57.0  # a planned run that gets this far may as well go on


def step(
    state: ControlState,
    elapsed_s: float,
    now_s: int,
    utc_offset_s: int,
    low_c: float,
    high_c: float,
    was_on: bool,
    features: "Any" = None,
) -> bool:
    """Whether the relay should be on.

    `now_s` is NO_TIME without a trusted clock, and a missing reading is NaN, as `high_c` is with
    a single sensor. `was_on` is what the relay really did during `elapsed_s`.
    """
    state.sensors.readings_c[0] = low_c
    state.sensors.readings_c[1] = high_c
    if was_on != state.on:
        state.on = was_on
        state.held_s = 0.0
    state.held_s = min(state.held_s + elapsed_s, 1e5)
    state.span_s += elapsed_s
    if was_on and state.heat_arrives:
        state.span_on_s += elapsed_s
    _settle_mode(state, now_s)
    if state.stale or state.span_s >= DECIDE_EVERY_S or not state.sensors.tracking:
        _observe(state, now_s, utc_offset_s)
        state.reason = _choose(state, now_s, utc_offset_s, features)
        state.stale = False

    limit_c = min(state.t_max_c, state.ceiling_c)
    if state.reason == FOR_DISINFECTION:
        limit_c = max(state.t_max_c, disinfection.LIMIT_C)
    room = has_room(state, limit_c)
    state.filled = was_on and not room and not isnan(sensing.lowest_c(state.sensors))
    if not room:
        return False
    if state.mode == OFF and state.reason == IDLE:
        return False
    if state.held_s < (state.min_on_s if was_on else state.min_off_s):
        return was_on
    return state.reason != IDLE


def has_room(state: ControlState, limit_c: float) -> bool:
    """False without a reading, too. Cold water under a top that is nearly too hot may be heated."""
    high = isnan(state.sensors.readings_c[0]) or state.sensors.heights[0] > HIGH_SENSOR
    restart_k = HIGH_RESTART_K if state.keep_full and high else RESTART_K
    below_c = limit_c - HEADROOM_K - (0.0 if state.on else restart_k)
    top_c = limit_c - (0.0 if state.on else HEADROOM_K)
    return sensing.lowest_c(state.sensors) < below_c and sensing.highest_c(state.sensors) < top_c


def _settle_mode(state: ControlState, now_s: int) -> None:
    # Without a clock, the last known time plus the time run since is the earliest it can be.
    known_s = state.cycle.dated_s if now_s == NO_TIME else now_s
    over = state.until_s != NO_TIME and known_s >= state.until_s
    if state.mode == BOOST and not isnan(sensing.lowest_c(state.sensors)):
        # A heater that is otherwise off has no other occasion.
        if disinfection.is_near(state.cycle):
            disinfection.begin(state.cycle)
            state.unsaved = True
        over = over or not has_room(state, min(state.t_max_c, state.ceiling_c))
        over = over and not state.cycle.running
    if over:
        set_mode(state, state.usual_mode, NO_TIME)
    unpriced = state.mode == PRICES and isnan(price_now(state, now_s))
    active_mode = THERMOSTAT if unpriced else state.mode
    if active_mode != state.active_mode:
        state.active_mode = active_mode
        start_afresh(state)


def _observe(state: ControlState, now_s: int, utc_offset_s: int) -> None:
    """Account for the time since the last decision."""
    tank, span_s, on_s = state.belief, state.span_s, state.span_on_s
    state.span_s = state.span_on_s = 0.0
    if span_s > LONGEST_SPAN_S:
        state.sensors.tracking = False
    hour = (now_s + utc_offset_s) // 3600
    learning = now_s != NO_TIME and state.mode != AWAY and state.mode != OFF
    usual_kwh = habits.usual_kw(state.habits, hour) * span_s / 3600 if learning else 0.0
    drawn_kwh = estimator.update(tank, state.sensors, span_s / 3600, on_s / 3600, usual_kwh)
    if learning:
        habits.record(state.habits, hour, drawn_kwh)
    state.surprise_kwh += drawn_kwh
    state.owed_s -= on_s
    state.urgent_s -= on_s
    count(state, now_s, hour // 24, tank.power_kw * on_s / 3600, drawn_kwh)

    # Time to heat a cold tank by 50 K twice over, and two hours more, as draws may come between.
    patience_s = 3600 * (2.0 + 100.0 * tank.capacity_kwh_per_k / tank.power_kw)
    if disinfection.watch(state.cycle, span_s, now_s, sensing.lowest_c(state.sensors), patience_s):
        state.unsaved = True


def _choose(state: ControlState, now_s: int, utc_offset_s: int, features: "Any") -> int:
    lowest_c = sensing.lowest_c(state.sensors)
    if isnan(lowest_c):
        return IDLE
    ceiling_c = min(state.t_max_c, state.ceiling_c) - HEADROOM_K
    on_c, off_c = thermostat_c(state)
    state.thermostat_on = lowest_c < (off_c if state.thermostat_on else on_c)
    state.frost_on = lowest_c < (FROST_OFF_C if state.frost_on else FROST_ON_C)
    needed = state.mode != OFF and (state.mode != AWAY or _is_return_near(state, now_s))

    reason = IDLE
    if state.mode == BOOST:
        reason = FOR_BOOST
    elif (state.mode == PRICES or state.mode == AWAY) and not isnan(price_now(state, now_s)):
        reason = following.follow(state, now_s, utc_offset_s, ceiling_c, features)
    elif needed and state.thermostat_on:
        reason = FOR_THERMOSTAT
    if needed and state.keep_full and reason == IDLE:
        reason = FOR_COMFORT

    if not needed:
        state.cycle.running = False
    elif disinfection.is_near(state.cycle) and is_time_to_disinfect(state, now_s, reason):
        disinfection.begin(state.cycle)
        state.unsaved = True
    if state.cycle.running and state.cycle.heating:
        return FOR_DISINFECTION
    return FOR_FROST if state.frost_on else reason


def thermostat_c(state: ControlState) -> "tuple[float, float]":
    """The readings of the lowest sensor at which the thermostat switches on, and off."""
    off_c = min(
        state.t_max_c - HEADROOM_K, max(THERMOSTAT_OFF_C, state.t_min_c + THERMOSTAT_BAND_K)
    )
    return max(off_c - THERMOSTAT_BAND_K, min(state.t_min_c, off_c - RESTART_K)), off_c


def _is_return_near(state: ControlState, now_s: int) -> bool:
    """Whether a cold tank would have to start now, to be disinfected by the return."""
    # From a cold inlet to the temperature of disinfection is up to 55 K; an hour is spare.
    heating_h = 55.0 * state.belief.capacity_kwh_per_k / state.belief.power_kw
    known = state.until_s != NO_TIME and now_s != NO_TIME
    return known and state.until_s - now_s < 3600 * (heating_h + 1.0)


def is_time_to_disinfect(state: ControlState, now_s: int, reason: int) -> bool:
    if reason == FOR_PLAN and state.sensors.readings_c[0] > NEARLY_DISINFECTED_C:
        return True
    heating_h = (
        belief.heat_to_reach_kwh(state.belief, disinfection.TARGET_C) / state.belief.power_kw
    )
    slack_h = disinfection.slack_h(state.cycle, heating_h)
    just_planned = now_s != NO_TIME and state.planned_s == now_s
    return slack_h <= 0.0 or (
        just_planned and disinfection.is_cheapest_now(state.outlook, heating_h, slack_h)
    )

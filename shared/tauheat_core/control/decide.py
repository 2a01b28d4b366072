"""One control step: watch the tank, choose a reason to heat, and keep the relay's rest times."""

from math import isnan

from tauheat_core import belief, disinfection, estimator, habits, sensing
from tauheat_core.control import following
from tauheat_core.control.home import (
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
    Home,
    count,
    price_now,
    set_mode,
    start_afresh,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

DECIDE_EVERY_S = 55.0
LONGEST_SPAN_S = 1800.0  # after a longer gap the tank is looked at afresh
FROST_ON_C = 5.0
FROST_OFF_C = 8.0
THERMOSTAT_OFF_C = 61.0  # so that a thermostat's heating counts as disinfection
THERMOSTAT_BAND_K = 5.0
HEADROOM_K = 0.4  # under the maximum: what a minute of heating and a slow sensor may add
RESTART_K = 1.0
HIGH_SENSOR = 0.35  # above this height a sensor misses most draws
HIGH_RESTART_K = 0.4  # so a tank that is kept full by such a sensor is topped up sooner
NEARLY_DISINFECTED_C = 57.0  # a planned run that gets this far may as well go on


def step(
    home: Home,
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
    home.sensors.readings_c[0] = low_c
    home.sensors.readings_c[1] = high_c
    if was_on != home.on:
        home.on = was_on
        home.held_s = 0.0
    home.held_s = min(home.held_s + elapsed_s, 1e5)
    home.span_s += elapsed_s
    if was_on and home.heat_arrives:
        home.span_on_s += elapsed_s
    _settle_mode(home, now_s)
    if home.stale or home.span_s >= DECIDE_EVERY_S or not home.sensors.tracking:
        _observe(home, now_s, utc_offset_s)
        home.reason = _choose(home, now_s, utc_offset_s, features)
        home.stale = False

    limit_c = min(home.t_max_c, home.ceiling_c)
    if home.reason == FOR_DISINFECTION:
        limit_c = max(home.t_max_c, disinfection.LIMIT_C)
    room = has_room(home, limit_c)
    home.filled = was_on and not room and not isnan(sensing.lowest_c(home.sensors))
    if not room:
        return False
    if home.mode == OFF and home.reason == IDLE:
        return False
    if home.held_s < (home.min_on_s if was_on else home.min_off_s):
        return was_on
    return home.reason != IDLE


def has_room(home: Home, limit_c: float) -> bool:
    """False without a reading, too. Cold water under a top that is nearly too hot may be heated."""
    high = isnan(home.sensors.readings_c[0]) or home.sensors.heights[0] > HIGH_SENSOR
    restart_k = HIGH_RESTART_K if home.keep_full and high else RESTART_K
    below_c = limit_c - HEADROOM_K - (0.0 if home.on else restart_k)
    top_c = limit_c - (0.0 if home.on else HEADROOM_K)
    return sensing.lowest_c(home.sensors) < below_c and sensing.highest_c(home.sensors) < top_c


def _settle_mode(home: Home, now_s: int) -> None:
    # Without a clock, the last known time plus the time run since is the earliest it can be.
    known_s = home.cycle.dated_s if now_s == NO_TIME else now_s
    over = home.until_s != NO_TIME and known_s >= home.until_s
    if home.mode == BOOST and not isnan(sensing.lowest_c(home.sensors)):
        if disinfection.is_near(home.cycle):  # a heater that is otherwise off has no other occasion
            disinfection.begin(home.cycle)
            home.unsaved = True
        over = over or not has_room(home, min(home.t_max_c, home.ceiling_c))
        over = over and not home.cycle.running
    if over:
        set_mode(home, home.usual_mode, NO_TIME)
    unpriced = home.mode == PRICES and isnan(price_now(home, now_s))
    active_mode = THERMOSTAT if unpriced else home.mode
    if active_mode != home.active_mode:
        home.active_mode = active_mode
        start_afresh(home)


def _observe(home: Home, now_s: int, utc_offset_s: int) -> None:
    """Account for the time since the last decision."""
    tank, span_s, on_s = home.belief, home.span_s, home.span_on_s
    home.span_s = home.span_on_s = 0.0
    if span_s > LONGEST_SPAN_S:
        home.sensors.tracking = False
    hour = (now_s + utc_offset_s) // 3600
    learning = now_s != NO_TIME and home.mode != AWAY and home.mode != OFF
    usual_kwh = habits.usual_kw(home.habits, hour) * span_s / 3600 if learning else 0.0
    drawn_kwh = estimator.update(tank, home.sensors, span_s / 3600, on_s / 3600, usual_kwh)
    if learning:
        habits.record(home.habits, hour, drawn_kwh)
    home.surprise_kwh += drawn_kwh
    home.owed_s -= on_s
    home.urgent_s -= on_s
    count(home, now_s, hour // 24, tank.power_kw * on_s / 3600, drawn_kwh)

    # Time to heat a cold tank twice over, since draws may come between.
    patience_s = 3600 * (2.0 + 100.0 * tank.capacity_kwh_per_k / tank.power_kw)
    if disinfection.watch(home.cycle, span_s, now_s, sensing.lowest_c(home.sensors), patience_s):
        home.unsaved = True


def _choose(home: Home, now_s: int, utc_offset_s: int, features: "Any") -> int:
    lowest_c = sensing.lowest_c(home.sensors)
    if isnan(lowest_c):
        return IDLE
    ceiling_c = min(home.t_max_c, home.ceiling_c) - HEADROOM_K
    on_c, off_c = thermostat_c(home)
    home.thermostat_on = lowest_c < (off_c if home.thermostat_on else on_c)
    home.frost_on = lowest_c < (FROST_OFF_C if home.frost_on else FROST_ON_C)
    needed = home.mode != OFF and (home.mode != AWAY or _is_return_near(home, now_s))

    reason = IDLE
    if home.mode == BOOST:
        reason = FOR_BOOST
    elif (home.mode == PRICES or home.mode == AWAY) and not isnan(price_now(home, now_s)):
        reason = following.follow(home, now_s, utc_offset_s, ceiling_c, features)
    elif needed and home.thermostat_on:
        reason = FOR_THERMOSTAT
    if needed and home.keep_full and reason == IDLE:
        reason = FOR_COMFORT

    if not needed:
        home.cycle.running = False
    elif disinfection.is_near(home.cycle) and is_time_to_disinfect(home, now_s, reason):
        disinfection.begin(home.cycle)
        home.unsaved = True
    if home.cycle.running and home.cycle.heating:
        return FOR_DISINFECTION
    return FOR_FROST if home.frost_on else reason


def thermostat_c(home: Home) -> "tuple[float, float]":
    """The readings of the lowest sensor at which the thermostat switches on, and off."""
    off_c = min(home.t_max_c - HEADROOM_K, max(THERMOSTAT_OFF_C, home.t_min_c + THERMOSTAT_BAND_K))
    return max(off_c - THERMOSTAT_BAND_K, min(home.t_min_c, off_c - RESTART_K)), off_c


def _is_return_near(home: Home, now_s: int) -> bool:
    """Whether a cold tank would have to start now, to be disinfected by the return."""
    heating_h = 55.0 * home.belief.capacity_kwh_per_k / home.belief.power_kw
    known = home.until_s != NO_TIME and now_s != NO_TIME
    return known and home.until_s - now_s < 3600 * (heating_h + 1.0)


def is_time_to_disinfect(home: Home, now_s: int, reason: int) -> bool:
    if reason == FOR_PLAN and home.sensors.readings_c[0] > NEARLY_DISINFECTED_C:
        return True
    heating_h = belief.heat_to_reach_kwh(home.belief, disinfection.TARGET_C) / home.belief.power_kw
    slack_h = disinfection.slack_h(home.cycle, heating_h)
    just_planned = now_s != NO_TIME and home.planned_s == now_s
    return slack_h <= 0.0 or (
        just_planned and disinfection.is_cheapest_now(home.outlook, heating_h, slack_h)
    )

"""Solar surplus as cheaper offers in the plan, and the choice to take it now.

The element is on or off, so a surplus under its power mixes the feed-in price with the retail
price. Later slots get that price from the forecast. Clouds pass faster than plans are made, so the
plan also tells what heat is worth now, and the surplus is taken whenever it costs less than that.
"""

from tauheat_core import belief, disinfection, outlook
from tauheat_core.control import following
from tauheat_core.control.decide import HEADROOM_K, NEARLY_DISINFECTED_C
from tauheat_core.control.state import AWAY, FOR_PLAN, IDLE, ControlState, is_cut, price_now
from tauheat_fw.household import surplus
from tauheat_fw.household.surplus import Surplus

_LEAST_SHARE = 0.15  # of the element's power: less is not worth a start of the relay
_BAND = 0.02  # likewise, between switching on and off
_BAND_PER_START = 0.005
_MOST_STARTS = 10.0  # a day, beyond which surplus alone starts no run
_LEAST_RUN_H = 0.1
_LEFTOVER = 0.15  # of the way from the cheapest price to the retail price
_RESERVE_CUT = 0.2  # `python -m benchmarks.solar` gives the bills and the comfort that follow
_REPLAN_S = 600.0
_EARLY_DISINFECTION_S = 345600.0  # four days


def offer(sun: Surplus, state: ControlState, now_s: int, local_minute: int) -> float:
    """Put the price with surplus in each slot, and return the share of the reserve to keep.

    A reserve from the grid takes the room of the sun's heat, so it shrinks as the sun saves more.
    """
    ahead, power_kw = state.outlook, state.belief.power_kw
    sun.retail = ahead.price[0]
    day_h, ahead_h = now_s % 86400 / 3600, 0.0
    share = min(1.0, sun.now_kw / power_kw)
    sun.cheapest = from_grid = sun.retail
    for slot in range(ahead.slots):
        if slot:
            share = surplus.forecast_share(sun, day_h, ahead_h + ahead.slot_h[slot] / 2, power_kw)
        from_grid = min(from_grid, ahead.price[slot])
        if not (state.has_cuts and is_cut(state, local_minute, slot)):
            ahead.price[slot] += share * (sun.feed_in - ahead.price[slot])
        sun.cheapest = min(sun.cheapest, ahead.price[slot])
        ahead_h += ahead.slot_h[slot]
    return 1.0 - _RESERVE_CUT * min(1.0, (from_grid - sun.cheapest) / max(10.0, sun.cheapest))


def solve(sun: Surplus, state: ControlState, stored_kwh: float, power_kw: float) -> None:
    """Plan as if this slot had no surplus, and find the dearest heat that surplus could replace."""
    ahead, tank = state.outlook, state.belief
    price = ahead.price[0]
    ahead.price[0] = max(price, sun.retail)
    outlook.solve(ahead, tank, stored_kwh, power_kw)
    sun.worth, kept = -1e6, 1.0
    for slot in range(ahead.slots):
        lost = ahead.slot_h[slot] / tank.tau_h
        stored_kwh += ahead.duty[slot] * ahead.slot_h[slot] * power_kw
        stored_kwh -= ahead.draw_kwh[slot] + lost * stored_kwh
        if ahead.duty[slot] > 0.01:
            sun.worth = max(sun.worth, kept * ahead.price[slot])
            if stored_kwh > ahead.high_kwh[slot] - 0.1:  # a full tank carries nothing past here
                break
        kept -= kept * lost
    else:
        if state.mode != AWAY:  # heat that is left at the end saves that of the days after
            leftover = sun.cheapest + _LEFTOVER * (sun.retail - sun.cheapest)
            sun.worth = max(sun.worth, kept * leftover)
    ahead.price[0] = price


def choose(sun: Surplus, state: ControlState, now_s: int, reason: int) -> int:
    """The reason to heat: the plan's, or else FOR_PLAN while the surplus is worth taking."""
    share = min(1.0, sun.now_kw / state.belief.power_kw)
    retail = price_now(state, now_s)
    if reason == IDLE and retail > sun.feed_in and _is_worth_taking(sun, state, share, retail):
        reason = FOR_PLAN
    if share > _LEAST_SHARE and now_s - state.planned_s > _REPLAN_S:
        following.plan_soon(state)
    cycle = state.cycle
    due = cycle.enabled and cycle.age_s > _EARLY_DISINFECTION_S and not cycle.running
    nearly = state.sensors.readings_c[0] > NEARLY_DISINFECTED_C
    if due and nearly and share > 0.9 and not (cycle.rest_s or cycle.failed):
        disinfection.begin(cycle)
        state.unsaved = True
    return reason


def count_starts(sun: Surplus, elapsed_s: float, started: bool) -> None:
    """Keep the relay's starts as a sum that forgets in a day, and so is their rate a day."""
    sun.starts += started - sun.starts * elapsed_s / 86400


def _is_worth_taking(sun: Surplus, state: ControlState, share: float, retail: float) -> bool:
    """The more the relay has switched, the larger a change must be to switch it again."""
    needed = max(_LEAST_SHARE, (retail - sun.worth) / (retail - sun.feed_in))
    band = _BAND + _BAND_PER_START * sun.starts
    if state.on:
        return share > max(needed - band, _LEAST_SHARE / 2)
    if needed >= 1.0 or share < min(0.99, needed + band) or sun.starts >= _MOST_STARTS:
        return False
    room_kwh = belief.heat_to_reach_kwh(
        state.belief, min(state.t_max_c, state.ceiling_c) - HEADROOM_K
    )
    return room_kwh > _LEAST_RUN_H * state.belief.power_kw

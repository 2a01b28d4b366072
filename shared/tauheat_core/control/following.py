"""Following prices: when to plan again, and when in the slot to heat."""

from tauheat_core import dither, outlook, spread
from tauheat_core.control.state import (
    AWAY,
    FOR_COMFORT,
    FOR_PLAN,
    IDLE,
    NO_TIME,
    ControlState,
    avoid_cuts,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Chosen by judgement: each plan takes a chip's time, and each start wears the relay.
# `python -m benchmarks.many_homes` measures the starts, and `make bench ONLY=firmware` the time.
_LARGE_DRAW_K = 2.0  # of the tank's mean temperature; such a draw outdates the plan
_LEAST_PLAN_AGE_S = 240  # so that one shower makes one or two new plans, not ten
_MOST_PLAN_AGE_S = 1500  # and up to half as much again by device, so a fleet does not act as one
LEAST_RUN_S = 240.0  # a shorter run is not worth a start
_HALF_STEP_S = 30.0  # of the minute between decisions, to round a run to the nearest
_FULL_DUTY = 0.9  # a slot with more heating than this counts as full


def follow(
    state: ControlState, now_s: int, utc_offset_s: int, ceiling_c: float, features: "Any" = None
) -> int:
    """The reason to heat now, or IDLE. There must be a price for this moment.

    `features` are a household's optional ones, such as solar surplus. They make the plan and may
    change the reason. Without them numba drops those branches.
    """
    into_s = (now_s - state.prices_start_s) % state.slot_s
    age_s = now_s - state.planned_s
    new_slot = state.planned_s == NO_TIME or not 0 <= age_s <= into_s
    large_draw = abs(state.surprise_kwh) > _LARGE_DRAW_K * state.belief.capacity_kwh_per_k
    due_s = _LEAST_PLAN_AGE_S if large_draw else _MOST_PLAN_AGE_S * (1 + state.phase / 2)
    if new_slot or age_s >= due_s:
        _plan(state, now_s, utc_offset_s, ceiling_c, features)
    # A run that is under way goes on, rather than start again at its place in the slot.
    state.joined = state.on and (state.joined or new_slot or state.urgent_s > 0.0)
    reason = _planned_reason(state, into_s)
    if features is not None:
        reason = features.choose(state, now_s, reason)
    return reason


def plan_soon(state: ControlState) -> None:
    """Have the plan made again as after a large draw, that is, unless it is very young."""
    state.surprise_kwh = 1000.0


def _planned_reason(state: ControlState, into_s: int) -> int:
    if state.urgent_s > 0.0:
        return FOR_COMFORT
    least_s = min(max(LEAST_RUN_S, state.min_on_s), state.slot_s / 2)
    if state.owed_s < (_HALF_STEP_S if state.on else least_s):
        return IDLE
    spare_s = state.slot_s - into_s - state.owed_s
    if state.joined or (state.on and spare_s < state.min_off_s):
        return FOR_PLAN
    if state.outlook.duty[1] > _FULL_DUTY:  # likewise, this run leads into the next slot's
        return FOR_PLAN if state.on or spare_s < _HALF_STEP_S else IDLE
    left_s = state.owed_s - (_HALF_STEP_S if state.on else state.min_on_s / 2)
    return FOR_PLAN if spread.is_due(into_s, state.slot_s, left_s, state.phase) else IDLE


def _plan(
    state: ControlState, now_s: int, utc_offset_s: int, ceiling_c: float, features: "Any"
) -> None:
    ahead = state.outlook
    away_h = 0.0
    if state.mode == AWAY:
        away_h = 1e6 if state.until_s == NO_TIME else (state.until_s - now_s) / 3600 - 1.0
    into_s = now_s - state.prices_start_s
    outlook.set_prices(ahead, state.prices, state.price_count, state.slot_s, into_s)
    if state.dither:
        dither.apply(
            ahead.price, ahead.slots, now_s - into_s % state.slot_s, state.slot_s, state.phase
        )
    local_minute = (now_s + utc_offset_s) // 60
    avoid_cuts(state, local_minute)
    if features is None:
        outlook.plan(
            ahead, state.belief, state.habits, local_minute, state.t_min_c, ceiling_c, away_h
        )
    else:
        features.plan(state, now_s, local_minute, ceiling_c, away_h)
    state.planned_s = now_s
    state.surprise_kwh = 0.0
    state.owed_s = ahead.duty[0] * ahead.slot_h[0] * 3600
    state.urgent_s = ahead.short_kwh / state.belief.power_kw * 3600

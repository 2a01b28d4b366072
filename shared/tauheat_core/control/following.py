"""Following prices: when to plan again, and when in the slot to heat."""

from tauheat_core import dither, outlook, spread
from tauheat_core.control.home import AWAY, FOR_COMFORT, FOR_PLAN, IDLE, NO_TIME, Home, avoid_cuts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LARGE_DRAW_K = 2.0  # of the tank's mean temperature
_YOUNG_PLAN_S = 240
_OLD_PLAN_S = 1500  # and up to half as much again by device, so that a fleet does not act as one
LEAST_RUN_S = 240.0
_HALF_STEP_S = 30.0
_FULL_DUTY = 0.9


def follow(
    home: Home, now_s: int, utc_offset_s: int, ceiling_c: float, features: "Any" = None
) -> int:
    """The reason to heat now, or IDLE. There must be a price for this moment.

    `features` are a household's optional ones, such as solar surplus. They make the plan and may
    change the reason. Without them numba drops those branches.
    """
    into_s = (now_s - home.prices_start_s) % home.slot_s
    age_s = now_s - home.planned_s
    new_slot = home.planned_s == NO_TIME or not 0 <= age_s <= into_s
    large_draw = abs(home.surprise_kwh) > _LARGE_DRAW_K * home.belief.capacity_kwh_per_k
    if new_slot or age_s >= (_YOUNG_PLAN_S if large_draw else _OLD_PLAN_S * (1 + home.phase / 2)):
        _plan(home, now_s, utc_offset_s, ceiling_c, features)
    # A run that is under way goes on, rather than start again at its place in the slot.
    home.joined = home.on and (home.joined or new_slot or home.urgent_s > 0.0)
    reason = _planned_reason(home, into_s)
    if features is not None:
        reason = features.choose(home, now_s, reason)
    return reason


def plan_soon(home: Home) -> None:
    """Have the plan made again as after a large draw, that is, unless it is very young."""
    home.surprise_kwh = 1000.0


def _planned_reason(home: Home, into_s: int) -> int:
    if home.urgent_s > 0.0:
        return FOR_COMFORT
    least_s = min(max(LEAST_RUN_S, home.min_on_s), home.slot_s / 2)
    if home.owed_s < (_HALF_STEP_S if home.on else least_s):
        return IDLE
    spare_s = home.slot_s - into_s - home.owed_s
    if home.joined or (home.on and spare_s < home.min_off_s):
        return FOR_PLAN
    if home.outlook.duty[1] > _FULL_DUTY:  # likewise, this run leads into the next slot's
        return FOR_PLAN if home.on or spare_s < _HALF_STEP_S else IDLE
    left_s = home.owed_s - (_HALF_STEP_S if home.on else home.min_on_s / 2)
    return FOR_PLAN if spread.is_due(into_s, home.slot_s, left_s, home.phase) else IDLE


def _plan(home: Home, now_s: int, utc_offset_s: int, ceiling_c: float, features: "Any") -> None:
    ahead = home.outlook
    away_h = 0.0
    if home.mode == AWAY:
        away_h = 1e6 if home.until_s == NO_TIME else (home.until_s - now_s) / 3600 - 1.0
    into_s = now_s - home.prices_start_s
    outlook.set_prices(ahead, home.prices, home.price_count, home.slot_s, into_s)
    if home.dither:
        dither.apply(
            ahead.price, ahead.slots, now_s - into_s % home.slot_s, home.slot_s, home.phase
        )
    local_minute = (now_s + utc_offset_s) // 60
    avoid_cuts(home, local_minute)
    if features is None:
        outlook.plan(ahead, home.belief, home.habits, local_minute, home.t_min_c, ceiling_c, away_h)
    else:
        features.plan(home, now_s, local_minute, ceiling_c, away_h)
    home.planned_s = now_s
    home.surprise_kwh = 0.0
    home.owed_s = ahead.duty[0] * ahead.slot_h[0] * 3600
    home.urgent_s = ahead.short_kwh / home.belief.power_kw * 3600

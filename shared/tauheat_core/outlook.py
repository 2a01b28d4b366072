"""The plan for a layered tank: comfort, turned into bounds for the planner's mixed tank."""

from array import array
from math import sqrt

from tauheat_core import belief as model
from tauheat_core import habits as household
from tauheat_core import layers, planner, reserve
from tauheat_core.belief import Belief
from tauheat_core.habits import Habits
from tauheat_core.tank import TAP_C

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_core.buffers import Floats

PLAN_SLOTS = 144  # quarter-hours from noon to the end of the next day
DAY_S = 86400

# No command fits these. They were tuned by trial together with the reserve's, on the homes of
# `python -m benchmarks.comfort` and `benchmarks.many_homes`.
_OUTLET_HEIGHT = 0.9  # water above this is about to leave
_URGENT_K = 3.0  # a smaller lack can wait for its turn in the slot
_FULL_K = 3.0  # no reserve keeps a tank fuller than this far under its maximum
_UNUSABLE_K = 6.0  # of the mean temperature: heat that a long draw leaves in lukewarm water
_WARM_UP_K = 7.0  # over the comfort temperature, so that the water stays usable for a while
_LUKEWARM_SHARE = 0.2  # of its heat, by which lukewarm water counts
# Too much cheap heat costs only its losses, too little the peak price: so plan for a heavy day.
_DRAW_FACTOR = 1.3
_SCATTER_PER_ROOT_KWH = 0.2  # independent draws scatter by the root of their sum
_BURST_H = 3.0  # so long a burst that is under way counts against the reserve

_LEAST_LEVEL_CT = 10.0  # a premium is a share of at least this, so that it stays finite near zero
_UNBOUND_KWH = -1000.0  # a lower bound that no tank reaches
_WORKING = ("draw_kwh", "low_kwh", "high_kwh", "queue")


class Outlook:
    """A record with the planner's buffers. Slot 0 is what is left of the current slot."""

    def __init__(self) -> None:
        self.slots = 0
        self.price = _zeros(PLAN_SLOTS)
        self.slot_h = _zeros(PLAN_SLOTS)
        self.duty = _zeros(PLAN_SLOTS)
        self.work = _zeros(PLAN_SLOTS * planner.WORK_PER_SLOT)  # too large a block to ask for again
        self.short_kwh = 0.0  # the heat that comfort lacks already
        self.allocated = False
        self._allocate()

    def release(self) -> None:
        """Give back the 2 kB that are needed only while planning. They return when next used."""
        if self.allocated:
            self.allocated = False
            for name in _WORKING:
                setattr(self, name, None)  # MicroPython's collector still sees a deleted value
                delattr(self, name)

    def __getattr__(self, name: str) -> "Any":
        if name not in _WORKING:
            raise AttributeError(name)
        self._allocate()
        return getattr(self, name)

    def _allocate(self) -> None:
        self.queue = array("h", bytes(2 * PLAN_SLOTS))
        self.draw_kwh = _zeros(PLAN_SLOTS)
        self.low_kwh = _zeros(PLAN_SLOTS)
        self.high_kwh = _zeros(PLAN_SLOTS)
        self.allocated = True


def _zeros(count: int) -> "array[float]":
    return array("f", bytes(4 * count))


def set_prices(outlook: Outlook, prices: "Floats", count: int, slot_s: int, into_s: int) -> None:
    """Look ahead from `into_s` after the start of `count` prices, of which that one is known.

    The outlook covers them all, and at least a day. A slot without a price takes that of the
    day before, so that the tank is not left empty where the prices end.
    """
    first = into_s // slot_s
    per_day = max(1, DAY_S // slot_s)
    outlook.slots = min(PLAN_SLOTS, max(count - first, per_day + 1))
    price = prices[first]
    for slot in range(outlook.slots):
        index = first + slot
        if index >= count or prices[index] != prices[index]:
            index -= per_day
        if 0 <= index < count and prices[index] == prices[index]:
            price = prices[index]
        outlook.price[slot] = price
        outlook.slot_h[slot] = slot_s / 3600
    outlook.slot_h[0] = (slot_s - into_s % slot_s) / 3600


def plan(
    outlook: Outlook,
    belief: Belief,
    habits: Habits,
    local_minute: int,
    t_min_c: float,
    t_max_c: float,
    away_h: float,
) -> None:
    """Fill `outlook.duty`. For the first `away_h` nobody draws and no comfort is owed."""
    stored_kwh = set_bounds(outlook, belief, habits, local_minute, t_min_c, t_max_c, away_h)
    solve(outlook, belief, stored_kwh, belief.power_kw)


def set_bounds(
    outlook: Outlook,
    belief: Belief,
    habits: Habits,
    local_minute: int,
    t_min_c: float,
    t_max_c: float,
    away_h: float,
    reserve_share: float = 1.0,
) -> float:
    """Fill in the draws and the bounds on stored heat, and return the kWh stored now.

    A home that waits for the sun keeps only a share of its reserve.
    """
    stored_kwh = belief.capacity_kwh_per_k * (layers.mean_c(belief.temps_c) - belief.room_c)
    full_kwh = stored_kwh + model.heat_to_reach_kwh(belief, t_max_c)
    first_kwh = _forecast(outlook, habits, local_minute, away_h)
    if reserve_share != 1.0 and away_h <= 0.0:
        first_kwh *= reserve_share
        for slot in range(outlook.slots):
            outlook.low_kwh[slot] *= reserve_share
    _bound(outlook, belief, first_kwh, stored_kwh, full_kwh, t_min_c)
    return stored_kwh


def solve(outlook: Outlook, belief: Belief, stored_kwh: float, power_kw: float) -> None:
    """Fill `outlook.duty` with the cheapest plan within the bounds."""
    # What is left of a slot lies nearer to the next, and so loses less. Undo that, or a tank's
    # choice would depend on the minute at which it plans, which no supplier can foresee.
    price = outlook.price[0]
    outlook.price[0] = price * (1.0 + 0.5 * (outlook.slot_h[1] - outlook.slot_h[0]) / belief.tau_h)
    planner.plan(
        outlook.slots,
        outlook.price,
        outlook.slot_h,
        outlook.draw_kwh,
        outlook.low_kwh,
        outlook.high_kwh,
        stored_kwh,
        power_kw,
        belief.tau_h,
        outlook.duty,
        outlook.work,
        outlook.queue,
    )
    outlook.price[0] = price


def _premium(outlook: Outlook) -> float:
    """By what share heat costs more now than at the cheapest time within a day."""
    cheapest = outlook.price[0]
    ahead_h = 0.0
    for slot in range(outlook.slots):
        if ahead_h >= 24.0:
            break
        ahead_h += outlook.slot_h[slot]
        cheapest = min(cheapest, outlook.price[slot])
    return min(1.0, (outlook.price[0] - cheapest) / max(_LEAST_LEVEL_CT, abs(cheapest)))


def _forecast(outlook: Outlook, habits: Habits, local_minute: int, away_h: float) -> float:
    """Fill in the draws, and put the reserve at each slot's end in `low_kwh`. Return it for now."""
    premium = _premium(outlook)
    hedge_kwh, mean_kw = reserve.hedge_kwh(habits), reserve.mean_kw(habits)
    hour = local_minute // 60
    into_hour = local_minute % 60 / 60
    from_kwh = reserve.reserve_kwh(habits, hour, hedge_kwh, mean_kw, premium)
    to_kwh = reserve.reserve_kwh(habits, hour + 1, hedge_kwh, mean_kw, premium)
    usual_kw = _DRAW_FACTOR * household.usual_kw(habits, hour)
    burst_kwh = household.just_drawn_kwh(habits, into_hour)
    first_kwh = from_kwh + into_hour * (to_kwh - from_kwh) - burst_kwh
    ahead_h = drawn_kwh = 0.0
    for slot in range(outlook.slots):
        span_h = outlook.slot_h[slot]
        draw_kwh = outlook.draw_kwh[slot] = span_h * usual_kw if ahead_h >= away_h else 0.0
        drawn_kwh += draw_kwh
        ahead_h += span_h
        into_hour += span_h
        while into_hour > 0.98:  # the clock's minute may have begun a little earlier
            into_hour -= 1.0
            hour += 1
            from_kwh = to_kwh
            to_kwh = reserve.reserve_kwh(habits, hour + 1, hedge_kwh, mean_kw, premium)
            usual_kw = _DRAW_FACTOR * household.usual_kw(habits, hour)
        wanted_kwh = from_kwh + into_hour * (to_kwh - from_kwh)
        wanted_kwh += _SCATTER_PER_ROOT_KWH * sqrt(drawn_kwh) / (1.0 + premium)
        if ahead_h < _BURST_H:
            wanted_kwh -= burst_kwh * (1.0 - ahead_h / _BURST_H)
        outlook.low_kwh[slot] = wanted_kwh if ahead_h >= away_h else _UNBOUND_KWH
    return first_kwh if away_h <= 0.0 else _UNBOUND_KWH


def _bound(
    outlook: Outlook,
    belief: Belief,
    first_kwh: float,
    stored_kwh: float,
    full_kwh: float,
    t_min_c: float,
) -> None:
    """Turn the reserves into bounds on stored heat.

    While the hot water at the top covers the reserve unheated, there is none. From then on the
    tank must hold the reserve, and all the cold water below must have been made usable, since
    heat that leaves it lukewarm gives no shower.
    """
    capacity = belief.capacity_kwh_per_k
    cold_kwh = capacity * (belief.inlet_c - belief.room_c)
    hot_kwh = model.hot_water_kwh(belief)
    hot_kwh += _LUKEWARM_SHARE * (stored_kwh - cold_kwh - hot_kwh) - capacity * belief.doubt_k
    empty_kwh = cold_kwh + capacity * (_UNUSABLE_K + belief.doubt_k)
    most_kwh = full_kwh - capacity * _FULL_K
    warm_up_kwh = model.heat_to_reach_kwh(belief, max(t_min_c, TAP_C) + _WARM_UP_K)
    top_k = layers.at_height_c(belief.temps_c, _OUTLET_HEIGHT) - belief.room_c
    least_k = t_min_c - belief.room_c

    unheated_kwh, wanted_kwh = stored_kwh, first_kwh
    for slot in range(-1, outlook.slots):  # -1 is this moment
        if slot >= 0:
            kept = 1.0 - outlook.slot_h[slot] / belief.tau_h
            unheated_kwh = kept * unheated_kwh - outlook.draw_kwh[slot]
            hot_kwh = kept * hot_kwh - outlook.draw_kwh[slot]
            top_k *= kept
            wanted_kwh = outlook.low_kwh[slot]
        low_kwh = _UNBOUND_KWH
        if wanted_kwh > _UNBOUND_KWH and (hot_kwh < wanted_kwh or top_k < least_k):
            low_kwh = max(min(empty_kwh + wanted_kwh, most_kwh), unheated_kwh + warm_up_kwh)
        if slot >= 0:
            outlook.low_kwh[slot] = low_kwh
            outlook.high_kwh[slot] = full_kwh
        else:
            lack_kwh = min(low_kwh, full_kwh) - stored_kwh
            outlook.short_kwh = max(0.0, lack_kwh - _URGENT_K * capacity)

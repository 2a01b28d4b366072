"""One controller of the twin plans a step, on its own prices and no further ahead than it must."""

from typing import Any, NamedTuple

import numpy as np

from tauheat.support.arrays import FloatArray, IntArray
from tauheat.twin import home as one
from tauheat.twin.timeline import Timeline
from tauheat_core import belief, disinfection, dither, habits, outlook
from tauheat_core.control.state import ControlState

Float32Array = Any
_HEAVY_DAY = 1.4  # times the usual draws: no less than a controller plans for
_FIRST_LOOK_SLOTS = 24


class Views(NamedTuple):
    """The prices that every controller looks ahead over, in each step."""

    price: Float32Array  # [step, slot ahead]
    slots: IntArray  # 0 without a price
    left_h: FloatArray  # of the current slot
    cheapest: FloatArray  # within a day
    dither_limit: FloatArray


def fill_noise(noise: FloatArray, start_s: int, slot_s: int, phase: float, share: float) -> None:
    """A device's dither in the slots from `start_s` on, as a share of the dither's limit."""
    noise[:] = 100.0
    flat_limit = dither.strength(noise, 1)
    dither.apply(noise, len(noise), start_s, slot_s, phase)
    for slot in range(len(noise)):
        noise[slot] = (noise[slot] / 100.0 - 1.0) / flat_limit * share


def heat_kwh(
    home: ControlState,
    timeline: Timeline,
    views: Views,
    step: int,
    noise: FloatArray,
    solar_discount: float,
    shortcut: bool,
) -> float:
    """What a home that has prices heats in this step. `noise` begins with the step's slot.

    Later prices cannot change what a tank heats now once cheaper slots could have filled it. With
    `shortcut` the plan ends there, unless a disinfection has to be placed.
    """
    span_h, known = timeline.step_s / 3600, views.slots[step]
    home.outlook.slot_h[0] = views.left_h[step]
    room_kwh = belief.heat_to_reach_kwh(home.belief, one.ceiling_c(home))
    kept = np.exp(-timeline.slot_s / 3600 / home.belief.tau_h)
    slot = step * timeline.step_s // timeline.slot_s
    seen, worth, whole, stop = 0, 1.0, not shortcut, _FIRST_LOOK_SLOTS
    while True:
        while seen < known and (whole or seen < 2 or (room_kwh > 0.0 and seen < stop)):
            own = dither.moved(views.price[step, seen], views.dither_limit[step] * noise[seen])
            own *= 1.0 - solar_discount * timeline.sun[slot + seen]
            home.outlook.price[seen] = own
            minute = timeline.local_minute[step] + seen * timeline.slot_s // 60
            is_cheaper = seen > 0 and own * worth < home.outlook.price[0]
            room_kwh += _room_gained_kwh(home, minute, timeline.slot_s / 3600, is_cheaper)
            worth *= kept
            seen += 1
        _end_outlook(home, views, step, seen)
        planned_kwh = one.planned_kwh(home, timeline.local_minute[step], span_h)
        disinfects = one.wants_disinfection(home, planned_kwh)
        is_flat_out = planned_kwh >= 0.999 * home.belief.power_kw * span_h
        if seen == known or (not disinfects and (room_kwh <= 0.0 or is_flat_out)):
            break
        whole, stop = disinfects, outlook.PLAN_SLOTS
    if disinfects:
        disinfection.begin(home.cycle)
    return one.switched_kwh(home, planned_kwh, span_h)


def _room_gained_kwh(
    home: ControlState, local_minute: int, slot_h: float, is_cheaper: bool
) -> float:
    """A slot's draws make room in the tank, and one that is cheaper than now can fill some."""
    drawn_kw = _HEAVY_DAY * habits.usual_kw(home.habits, local_minute // 60)
    return slot_h * (drawn_kw - home.belief.power_kw * is_cheaper)


def _end_outlook(home: ControlState, views: Views, step: int, seen: int) -> None:
    """An outlook that is cut short gets one more slot, which tells it the day's cheapest price."""
    home.outlook.slots = seen
    if seen < views.slots[step]:
        home.outlook.price[seen] = views.cheapest[step] * (1.0 - views.dither_limit[step] / 3)
        home.outlook.slots += 1

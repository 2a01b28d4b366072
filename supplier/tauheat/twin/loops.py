"""The compiled loops over the twin's homes."""

from typing import Any, NamedTuple

import numpy as np

from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.jit import kernel
from tauheat.twin import home as one
from tauheat.twin.timeline import Timeline
from tauheat_core import belief, disinfection, dither, habits, layers, outlook
from tauheat_core.control import decide

Records = Any  # numpy records, which numba reads as the objects that they were made from
Float32Array = Any
_USES = (belief, decide, disinfection, dither, habits, layers, outlook, one)
_HEAVY_DAY = 1.4  # times the usual draws: no less than a controller plans for
_FIRST_LOOK_SLOTS = 24


class Views(NamedTuple):
    """The prices that every controller looks ahead over, in each step."""

    price: Float32Array  # [step, slot ahead]
    slots: IntArray  # 0 without a price
    left_h: FloatArray  # of the current slot
    cheapest: FloatArray  # within a day
    dither_limit: FloatArray


class Leanings(NamedTuple):
    """How each home's own prices differ from the published ones."""

    phase: FloatArray  # the seed of its dither
    dither: FloatArray  # 1 for the full strength
    solar_discount: FloatArray  # at noon, as a share of the price


class Traces(NamedTuple):
    """[home, slot], for one heater."""

    load_kw: FloatArray
    mean_c: FloatArray  # at the slot's end
    noise: FloatArray  # the dither, as a share of its limit; it reaches past the last slot


@kernel(*_USES)
def learn(homes: Records, hours: IntArray, drawn_kwh: FloatArray) -> None:
    """Have the controllers watch the draws [home, hour] of these local hours."""
    for number in range(len(homes)):
        for index in range(len(hours)):
            habits.record(homes[number].habits, hours[index], drawn_kwh[number, index])


@kernel(*_USES)
def look_ahead(scratch: Records, timeline: Timeline, price: FloatArray, views: Views) -> None:
    """Fill the views, for prices on all the timeline's slots. NaN is no price."""
    ahead, per_slot = scratch[0], timeline.slot_s // timeline.step_s
    for step in range(len(views.slots)):
        slot = step // per_slot
        if np.isnan(price[slot]):
            continue
        known = timeline.known[slot]
        outlook.set_prices(ahead, price, known, timeline.slot_s, step * timeline.step_s)
        views.price[step] = ahead.price
        views.slots[step], views.left_h[step] = ahead.slots, ahead.slot_h[0]
        views.cheapest[step] = ahead.price[: outlook.DAY_S // timeline.slot_s].min()
        views.dither_limit[step] = dither.strength(ahead.price, ahead.slots)


@kernel(*_USES)
def advance(
    homes: Records,
    leanings: Leanings,
    drawn_kwh: FloatArray,
    timeline: Timeline,
    views: Views,
    first: int,
    shortcut: bool,
    traces: Traces,
) -> None:
    """Live through as many slots from `first` as the traces have room for.

    Later prices cannot change what a tank heats now once cheaper slots could have filled it. With
    `shortcut` each plan ends there, and one more slot tells it the day's cheapest price.
    """
    span_h, slot_h = timeline.step_s / 3600, timeline.slot_s / 3600
    per_slot = timeline.slot_s // timeline.step_s
    for number in range(len(homes)):
        home, noise = homes[number], traces.noise[number]
        tank, ahead = home.belief, home.outlook
        noise[:] = 100.0
        flat_limit = dither.strength(noise, 1)
        start_s = timeline.begin_s + first * timeline.slot_s
        dither.apply(noise, len(noise), start_s, timeline.slot_s, leanings.phase[number])
        for slot in range(len(noise)):
            noise[slot] = (noise[slot] / 100.0 - 1.0) / flat_limit * leanings.dither[number]
        ahead.slot_h[:] = slot_h
        kept, discount = np.exp(-slot_h / tank.tau_h), leanings.solar_discount[number]

        for step in range(first * per_slot, (first + traces.load_kw.shape[1]) * per_slot):
            slot, minute = step // per_slot, timeline.local_minute[step]
            one.draw(home, minute, drawn_kwh[number, step], step >= timeline.installed_step)
            if views.slots[step] == 0:
                heat_kwh = one.thermostat_kwh(home, span_h)
            else:
                ahead.slot_h[0], limit = views.left_h[step], views.dither_limit[step]
                room_kwh = belief.heat_to_reach_kwh(tank, one.ceiling_c(home))
                seen, worth, whole, stop = 0, 1.0, not shortcut, _FIRST_LOOK_SLOTS
                while True:
                    while seen < views.slots[step] and (
                        whole or seen < 2 or (room_kwh > 0.0 and seen < stop)
                    ):
                        own = dither.moved(
                            views.price[step, seen], limit * noise[slot - first + seen]
                        )
                        own *= 1.0 - discount * timeline.sun[slot + seen]
                        ahead.price[seen] = own
                        hour = (minute + seen * timeline.slot_s // 60) // 60
                        room_kwh += _HEAVY_DAY * slot_h * habits.usual_kw(home.habits, hour)
                        if seen and own * worth < ahead.price[0]:
                            room_kwh -= tank.power_kw * slot_h
                        worth *= kept
                        seen += 1
                    ahead.slots = seen
                    if seen < views.slots[step]:
                        ahead.price[seen] = views.cheapest[step] * (1.0 - limit / 3)
                        ahead.slots += 1
                    heat_kwh = one.planned_kwh(home, minute, span_h)
                    begins, whole = one.wants_disinfection(home, heat_kwh), True
                    if seen == views.slots[step]:
                        break
                    if not begins:
                        if room_kwh <= 0.0 or heat_kwh >= 0.999 * tank.power_kw * span_h:
                            break
                        whole, stop = False, outlook.PLAN_SLOTS
                if begins:
                    disinfection.begin(home.cycle)
                heat_kwh = one.switched_kwh(home, heat_kwh, span_h)
            one.heat(home, heat_kwh, span_h)
            traces.load_kw[number, slot - first] += heat_kwh / slot_h
            traces.mean_c[number, slot - first] = layers.mean_c(tank.temps_c)

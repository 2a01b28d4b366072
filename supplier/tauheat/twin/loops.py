"""The compiled loops over the twin's homes."""

from typing import Any, NamedTuple

import numpy as np

from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.jit import kernel
from tauheat.twin import home as one
from tauheat.twin import planning
from tauheat.twin.planning import Views
from tauheat.twin.timeline import Timeline
from tauheat_core import belief, disinfection, dither, habits, layers, outlook
from tauheat_core.control import decide

Records = Any  # numpy records, which numba reads as the objects that they were made from
_USES = (belief, decide, disinfection, dither, habits, layers, outlook, one, planning)


class PriceAdjustments(NamedTuple):
    """How each home's own prices differ from the published ones."""

    phase: FloatArray  # the seed of its dither
    dither: FloatArray  # 1 for the full strength
    solar_discount: FloatArray  # at noon, as a share of the price


class Traces(NamedTuple):
    """[home, slot], for one heater."""

    load_kw: FloatArray
    mean_c: FloatArray  # at the slot's end
    noise: FloatArray  # the dither, as a share of its limit; it reaches past the last slot


@kernel(*_USES, inline=_USES)
def learn(homes: Records, hours: IntArray, drawn_kwh: FloatArray) -> None:
    """Have the controllers watch the draws [home, hour] of these local hours."""
    for number in range(len(homes)):
        for index in range(len(hours)):
            habits.record(homes[number].habits, hours[index], drawn_kwh[number, index])


@kernel(*_USES, inline=_USES)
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


@kernel(*_USES, inline=_USES, _nrt=False)
def advance(
    homes: Records,
    adjustments: PriceAdjustments,
    drawn_kwh: FloatArray,
    timeline: Timeline,
    views: Views,
    first: int,
    shortcut: bool,
    traces: Traces,
) -> None:
    """Live through as many slots from `first` as the traces have room for."""
    span_h, slot_h = timeline.step_s / 3600, timeline.slot_s / 3600
    per_slot = timeline.slot_s // timeline.step_s
    start_s = timeline.begin_s + first * timeline.slot_s
    for number in range(len(homes)):
        home, noise = homes[number], traces.noise[number]
        phase, discount = adjustments.phase[number], adjustments.solar_discount[number]
        planning.fill_noise(noise, start_s, timeline.slot_s, phase, adjustments.dither[number])
        home.outlook.slot_h[:] = slot_h
        for step in range(first * per_slot, (first + traces.load_kw.shape[1]) * per_slot):
            at, learning = step // per_slot - first, step >= timeline.installed_step
            one.draw(home, timeline.local_minute[step], drawn_kwh[number, step], learning)
            if views.slots[step] == 0:
                heat_kwh = one.thermostat_kwh(home, span_h)
            else:
                ahead = noise[at:]
                heat_kwh = planning.heat_kwh(home, timeline, views, step, ahead, discount, shortcut)
            one.heat(home, heat_kwh, span_h)
            traces.load_kw[number, at] += heat_kwh / slot_h
            traces.mean_c[number, at] = layers.mean_c(home.belief.temps_c)

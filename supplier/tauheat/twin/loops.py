"""The compiled loops over the twin's homes."""

from typing import Any, NamedTuple

import numpy as np

from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.jit import kernel
from tauheat.twin import home as one
from tauheat.twin.timeline import Course
from tauheat_core import belief, disinfection, habits, layers, outlook, planner, reserve, tank

Records = Any  # numpy records, which numba reads as the objects that they were made from
_USES = (belief, disinfection, habits, layers, outlook, planner, reserve, tank, one)


class Log(NamedTuple):
    """[home, slot], for one heater."""

    load_kw: FloatArray
    mean_c: FloatArray  # at the slot's end


@kernel(*_USES)
def learn(homes: Records, hours: IntArray, drawn_kwh: FloatArray) -> None:
    """Have the controllers watch the draws [home, hour] of these local hours."""
    for number in range(len(homes)):
        for index in range(len(hours)):
            habits.record(homes[number].habits, hours[index], drawn_kwh[number, index])


@kernel(*_USES)
def advance(
    homes: Records,
    scratch: Records,
    drawn_kwh: FloatArray,
    course: Course,
    price: FloatArray,
    first: int,
    log: Log,
) -> None:
    """Live through as many slots from `first` as the log has room for. NaN is no price."""
    span_h, ahead, per_slot = course.step_s / 3600, scratch[0], course.slot_s // course.step_s
    for step in range(first * per_slot, (first + log.load_kw.shape[1]) * per_slot):
        slot, minute = step // per_slot, course.local_minute[step]
        priced = not np.isnan(price[slot])
        if priced:
            outlook.set_prices(
                ahead, price, course.known[slot], course.slot_s, step * course.step_s
            )
        for number in range(len(homes)):
            home = homes[number]
            one.draw(home, minute, drawn_kwh[number, step])
            if priced:
                heat_kwh = one.planned_kwh(home, ahead, minute, span_h)
            else:
                heat_kwh = one.thermostat_kwh(home, span_h)
            one.heat(home, heat_kwh, span_h)
            log.load_kw[number, slot - first] += heat_kwh * 3600 / course.slot_s
            log.mean_c[number, slot - first] = layers.mean_c(home.belief.temps_c)

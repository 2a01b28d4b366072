"""The minute loop: sensors, a decision, the tank.

It is a plain function: numba compiles it for controllers and thermostats, and CPython runs it
for a board.
"""

from collections.abc import Callable
from math import nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tauheat.support.arrays import FloatArray
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.scenario import STEP_S, Trace

# (its state, the minute, the first reading, the second or NaN, heating so far) -> whether to heat
Control = Callable[[Any, int, float, float, bool], bool]


class Minutes(NamedTuple):
    """One home's draws, and what the loop records, with an entry for each minute."""

    tap_l: FloatArray
    relay: NDArray[np.bool_]
    used_kwh: FloatArray
    unmet_kwh: FloatArray
    mean_c: FloatArray  # this and the next may be empty, where nobody reads them
    top_c: FloatArray


def minutes_of(tap_l: FloatArray, trace: Trace) -> Minutes:
    """Has the loop record into this trace."""
    return Minutes(tap_l, trace.relay, trace.used_kwh, trace.unmet_kwh, trace.mean_c, trace.top_c)


def run(
    control: Control,
    state: Any,
    sensor_c: Callable[[FloatArray, float], float],
    step: Callable[[FloatArray, Tank, float, bool, float], tuple[float, float]],
    temps_c: FloatArray,
    tank: Tank,
    heights: FloatArray,
    minutes: Minutes,
    span: tuple[int, int],
    on: bool,
) -> bool:
    """Play this span of minutes, and return whether the last one heated.

    `sensor_c` and `step` are those of `plant.tank`, compiled or not.
    """
    for at in range(span[0], span[1]):
        first_c = sensor_c(temps_c, heights[0])
        second_c = sensor_c(temps_c, heights[-1]) if heights[-1] != heights[0] else nan
        if len(minutes.mean_c):
            minutes.mean_c[at], minutes.top_c[at] = temps_c.mean(), temps_c[-1]
        minutes.relay[at] = on = control(state, at, first_c, second_c, on)
        minutes.used_kwh[at], minutes.unmet_kwh[at] = step(
            temps_c, tank, STEP_S, on, minutes.tap_l[at]
        )
    return on

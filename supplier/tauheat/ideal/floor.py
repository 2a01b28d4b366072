"""The floor: the load nearest to a target if every heater were controlled directly."""

from typing import NamedTuple

import numpy as np

from tauheat.ideal.grouping import representatives
from tauheat.ideal.lp import fleet_lp
from tauheat.ideal.tanks import Horizon, Tanks
from tauheat.support.arrays import FloatArray

_MOST_CELLS = 10_000  # rows times slots that CBC solves in seconds
_EXACT_ROWS = 60
_GROUPS = 16
_VIEW_H = 8 * 24
_OVERLAP_H = 24


class Floor(NamedTuple):
    load_kw: FloatArray
    exact: bool  # False when heaters were grouped, or a long period was solved week by week


def direct_control(tanks: Tanks, horizon: Horizon, target_kw: FloatArray) -> Floor:
    rows, slots = tanks.rows, horizon.slots
    if rows * slots <= _MOST_CELLS and rows <= _EXACT_ROWS:
        return Floor(fleet_lp(tanks, horizon, target_kw, 1.0, -1.0).load_kw, True)
    # Under direct control a tank's proportions matter as much as its τ.
    tanks = representatives(tanks, _GROUPS, tau_emphasis=2.0)
    start_h = np.cumsum(horizon.slot_h) - horizon.slot_h
    loads_kw: list[FloatArray] = []
    first = 0
    while first < slots:
        stop = int(np.searchsorted(start_h, start_h[first] + _VIEW_H))
        keep = int(np.searchsorted(start_h, start_h[first] + _VIEW_H - _OVERLAP_H))
        keep = slots if stop == slots else keep
        schedule = fleet_lp(tanks, horizon.part(first, stop), target_kw[first:stop], 1.0, -1.0)
        loads_kw.append(schedule.load_kw[: keep - first])
        tanks = tanks._replace(start_kwh=schedule.heat_kwh[:, keep - first - 1].copy())
        first = keep
    return Floor(np.concatenate(loads_kw), tanks.rows == rows and len(loads_kw) == 1)

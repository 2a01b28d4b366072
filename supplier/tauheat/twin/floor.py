"""The floor for layered tanks: direct control, with every draw known in advance."""

from dataclasses import replace

import numpy as np

from tauheat.ideal.floor import Floor, direct_control
from tauheat.ideal.tanks import Horizon, tanks_of
from tauheat.model.fleet import Fleet
from tauheat.support.arrays import FloatArray
from tauheat_core.tank import INLET_C

_KEPT_HOT = 0.25  # of a tank, at its minimum temperature; the rest may be as cold as the mains


def layered_floor(
    fleet: Fleet, horizon: Horizon, start_c: float, target_kw: FloatArray, passive_kw: FloatArray
) -> Floor:
    """`start_c` is the tanks' mean temperature at the start."""
    coldest_c = np.maximum(INLET_C + _KEPT_HOT * (fleet.t_min_c - INLET_C), fleet.t_env_c)
    tanks = tanks_of(replace(fleet, t_min_c=coldest_c), np.clip(start_c, coldest_c, fleet.t_max_c))
    load_kw = direct_control(tanks, horizon, target_kw - passive_kw).load_kw
    return Floor(load_kw + passive_kw, exact=False)

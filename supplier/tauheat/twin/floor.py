"""The floor for real fleets: direct control that respects the controllers' reserve."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from tauheat.ideal.floor import Floor
from tauheat.support.arrays import FloatArray


def reserve_floor(
    load_kw: FloatArray,
    target_kw: FloatArray,
    slot_h: FloatArray,
    range_kw: FloatArray,
    room_kwh: FloatArray,
    loss_per_h: float,
) -> Floor:
    """The load nearest to the target, for a fleet whose tanks count as one store.

    It departs from `load_kw`, which the fleet can draw. `range_kw` [least or most, slot] bounds
    the load, and `room_kwh` likewise how much more heat the tanks hold at each slot's end.
    """
    slots, hours = len(slot_h), sparse.diags_array(slot_h)
    carried = sparse.eye_array(slots) - sparse.diags_array(1 - loss_per_h * slot_h[1:], offsets=-1)
    # The variables: kW over the target, kW under it, and the heat held beyond `load_kw`'s.
    least_kw, most_kw = np.minimum(range_kw[0], load_kw), np.maximum(range_kw[1], load_kw)
    low = [least_kw - target_kw, target_kw - most_kw]
    high = [most_kw - target_kw, target_kw - least_kw]
    bounds = np.column_stack(
        [
            np.append(np.maximum(0.0, low), np.minimum(0.0, room_kwh[0])),
            np.append(np.maximum(0.0, high), np.maximum(0.0, room_kwh[1])),
        ]
    )
    balance: Any = sparse.hstack([-hours, hours, carried])  # SciPy's stubs lack sparse tables
    best = linprog(
        np.concatenate([slot_h, slot_h, 0 * slot_h]),
        A_eq=balance,
        b_eq=(target_kw - load_kw) * slot_h,
        bounds=bounds.tolist(),
    )
    if best.x is None:
        return Floor(load_kw, exact=False)
    return Floor(target_kw + best.x[:slots] - best.x[slots : 2 * slots], exact=False)

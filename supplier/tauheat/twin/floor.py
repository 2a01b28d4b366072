"""The floor for real fleets: direct control that respects the controllers' reserve."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from tauheat.ideal.floor import Floor
from tauheat.support.arrays import FloatArray
from tauheat.twin.twin import summed

_WINDOWS_H = (1, 2, 3, 4, 6, 9, 12)


class Window(NamedTuple):
    """What a fleet can take in so many slots, from each slot's end on."""

    slots: int
    least_kwh: FloatArray
    most_kwh: FloatArray


def tank_windows(
    heaters: FloatArray,
    power_kw: FloatArray,
    late_kw: FloatArray,
    room_kwh: FloatArray,
    slot_h: float,
) -> Iterator[Window]:
    """No tank can lend another its room, so each must bridge a pause by itself.

    `late_kw` [home, slot] holds just the reserve, and leaves `room_kwh` at each slot's end.
    """
    total_kwh = np.cumsum(late_kw, axis=1) * slot_h
    for slots in (round(hours / slot_h) for hours in _WINDOWS_H):
        if slots < late_kw.shape[1]:
            needed_kwh = total_kwh[:, slots:] - total_kwh[:, :-slots]
            least_kwh = np.maximum(0.0, needed_kwh - room_kwh[:, :-slots])
            most_kwh = np.minimum(
                power_kw[:, None] * slots * slot_h, needed_kwh + room_kwh[:, slots:]
            )
            yield Window(slots, summed(heaters, least_kwh), summed(heaters, most_kwh))


def reserve_floor(
    load_kw: FloatArray,
    target_kw: FloatArray,
    slot_h: FloatArray,
    range_kw: FloatArray,
    room_kwh: FloatArray,
    loss_per_h: float,
    windows: Sequence[Window] = (),
) -> Floor:
    """The load nearest to the target, for a fleet whose tanks count as one store.

    It departs from `load_kw`, which the fleet can draw. `range_kw` [least or most, slot] bounds
    the load, and `room_kwh` likewise how much more heat the tanks hold at each slot's end. The
    `windows` bound its energy beyond the least load.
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
    rows, limits = [sparse.csr_array((1, 3 * slots))], [np.zeros(1)]
    for length, least_kwh, most_kwh in windows:
        shape, offsets = (slots - length, slots), range(1, length + 1)
        within: Any = sparse.diags_array([1.0] * length, offsets=[*offsets], shape=shape) @ hours
        own_kwh, aimed_kwh = (within @ (kw - range_kw[0]) for kw in (load_kw, target_kw))
        row: Any = sparse.hstack([within, -within, 0 * within])
        rows += [row, -row]
        limits.append(np.maximum(most_kwh, own_kwh) - aimed_kwh)
        limits.append(aimed_kwh - np.minimum(least_kwh, own_kwh))
    sums: Any = sparse.vstack(rows)
    best = linprog(
        np.concatenate([slot_h, slot_h, 0 * slot_h]),
        A_ub=sums,
        b_ub=np.concatenate(limits),
        A_eq=balance,
        b_eq=(target_kw - load_kw) * slot_h,
        bounds=bounds.tolist(),
    )
    if best.x is None:
        return Floor(load_kw, exact=False)
    return Floor(target_kw + best.x[:slots] - best.x[slots : 2 * slots], exact=False)

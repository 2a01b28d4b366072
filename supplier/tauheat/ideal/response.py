"""What a fleet does under given prices: the shared planner, compiled, for every heater."""

from typing import NamedTuple

import numpy as np

from tauheat.ideal import single
from tauheat.ideal.single import Scratch, follow_plan, new_scratch, plan_tank
from tauheat.ideal.tanks import Horizon, Tanks
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.jit import kernel
from tauheat.support.threads import in_parallel
from tauheat_core import planner

# Rows are summed in blocks of a fixed size, so that the sums do not depend on the core count.
_BLOCK_ROWS = 8192


class Response(NamedTuple):
    band_load_kw: FloatArray  # [band, slot], summed over heaters
    band_heat_kwh: FloatArray  # [band, slot], at the slot's end, summed over heaters
    end_kwh: FloatArray  # this and the rest are per row, for one heater
    energy_kwh: FloatArray
    cost_ct: FloatArray
    shortfall_kwh: FloatArray

    @property
    def load_kw(self) -> FloatArray:
        return np.asarray(self.band_load_kw.sum(axis=0))


def respond(
    tanks: Tanks,
    horizon: Horizon,
    price: FloatArray,
    slots: int | None = None,
    band: IntArray | None = None,
) -> Response:
    """Plan over the whole horizon, and follow the plans for its first `slots` (default: all).

    `band` numbers each row; loads and stored heat are summed within each band.
    """
    row_band = np.zeros(tanks.rows, np.int64) if band is None else band
    shape = (int(row_band.max()) + 1, horizon.slots if slots is None else slots)
    per_row = np.zeros((4, tanks.rows))
    price = np.ascontiguousarray(price, dtype=float)

    def block(first: int) -> FloatArray:
        rows = slice(first, first + _BLOCK_ROWS)
        sums = np.zeros((2, *shape))
        part = Response(sums[0], sums[1], *(column[rows] for column in per_row))
        _respond(tanks.take(rows), horizon, price, row_band[rows], new_scratch(horizon.slots), part)
        return sums

    load_kw, heat_kwh = np.sum(in_parallel(block, range(0, tanks.rows, _BLOCK_ROWS)), axis=0)
    return Response(load_kw, heat_kwh, *per_row)


@kernel(planner, single, _nrt=False)
def _respond(
    tanks: Tanks,
    horizon: Horizon,
    price: FloatArray,
    band: IntArray,
    scratch: Scratch,
    out: Response,
) -> None:
    slots = out.band_load_kw.shape[1]
    for row in range(len(band)):
        start_kwh, power_kw, heaters = tanks.start_kwh[row], tanks.power_kw[row], tanks.heaters[row]
        plan_tank(tanks, row, start_kwh, horizon, price, scratch)
        out.end_kwh[row] = follow_plan(tanks, row, start_kwh, horizon, slots, scratch)
        energy_kwh = cost_ct = 0.0
        lowest_kwh = low_kwh = tanks.low_kwh[row]
        for slot in range(slots):
            load_kw = power_kw * scratch.duty[slot]
            out.band_load_kw[band[row], slot] += heaters * load_kw
            out.band_heat_kwh[band[row], slot] += heaters * scratch.heat_kwh[slot]
            energy_kwh += load_kw * horizon.slot_h[slot]
            cost_ct += load_kw * horizon.slot_h[slot] * price[slot]
            lowest_kwh = min(lowest_kwh, scratch.heat_kwh[slot])
        out.energy_kwh[row] = energy_kwh
        out.cost_ct[row] = cost_ct
        out.shortfall_kwh[row] = low_kwh - lowest_kwh

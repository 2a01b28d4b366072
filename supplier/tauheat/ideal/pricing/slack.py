"""How far prices may move before a heater changes its plan. Plain functions, for kernels.

A plan is cheapest as long as no heat can be moved from a dearer slot to a cheaper one. Its
*slack* is the least gap in log effective price over all the moves that the tank allows. Negative
slack means that the heater must plan again; slack near zero is a knife edge, where solvers may
differ. One pass over the slots gives it for all heaters at once, in SIMD lanes, at a fiftieth of
the cost of planning them.
"""

from math import log

import numpy as np
from numpy.typing import NDArray

from tauheat.ideal.single import Scratch
from tauheat.ideal.tanks import Horizon, Tanks
from tauheat_core import tank

Table = NDArray[np.float32]

# Planes of a table[plane, slot, row]. The first four say which moves a plan leaves open.
ADD = 0  # DECAY where the element has time to spare, otherwise never cheap
REMOVE = 1  # DECAY where it heats, otherwise never dear
FULL = 2  # huge where no more heat can be carried past the slot's end
EMPTY = 3  # huge where no less can
DECAY = 4  # log effective price minus log price
PLANES = 5

# A controller's 32-bit arithmetic misjudges the ratio of two effective prices by up to 5e-7.
KNIFE_EDGE = 8e-7
_NEVER = 1e6
_TINY = 1e-7
_LANES = 32


def new_table(slots: int, rows: int) -> Table:
    """Rows are padded to whole SIMD registers, with plans that leave no move open."""
    table = np.zeros((PLANES, slots, -(-rows // _LANES) * _LANES), np.float32)
    table[ADD], table[REMOVE] = _NEVER, -_NEVER
    return table


def fill_decay(table: Table, tanks: Tanks, row: int, horizon: Horizon) -> None:
    span_h = waste = 0.0
    ahead_h = horizon.slot_h.sum() / 2  # any origin will do, and small numbers round least
    for slot in range(len(horizon.slot_h)):
        if horizon.slot_h[slot] != span_h:
            span_h = horizon.slot_h[slot]
            waste = -log(tank.slot_factors(tanks.tau_h[row], span_h)[1])
        ahead_h -= span_h
        table[DECAY, slot, row] = ahead_h / tanks.tau_h[row] + waste


def note_plan(table: Table, tanks: Tanks, row: int, scratch: Scratch) -> None:
    """Record the moves that the plan in `scratch` leaves open."""
    full_kwh, empty_kwh = tanks.high_kwh[row] - _TINY, tanks.low_kwh[row] + _TINY
    for slot in range(table.shape[1]):
        decay, duty, heat_kwh = table[DECAY, slot, row], scratch.duty[slot], scratch.heat_kwh[slot]
        table[ADD, slot, row] = decay if duty < 1.0 - _TINY else _NEVER
        table[REMOVE, slot, row] = decay if duty > _TINY else -_NEVER
        table[FULL, slot, row] = _NEVER if heat_kwh > full_kwh else 0.0
        table[EMPTY, slot, row] = _NEVER if heat_kwh < empty_kwh else 0.0


def find_slack(
    table: Table, log_price: Table, slack: Table, cheapest: Table, dearest: Table
) -> None:
    """Fill `slack` for every row. The last two arguments are scratch space of the same size."""
    rows = table.shape[2]
    for row in range(rows):
        slack[row] = cheapest[row] = _NEVER
        dearest[row] = -_NEVER
    for slot in range(table.shape[1]):
        level = log_price[slot]
        for row in range(rows):
            add = level + table[ADD, slot, row]
            remove = level + table[REMOVE, slot, row]
            slack[row] = min(slack[row], min(cheapest[row] - remove, add - dearest[row]))
            cheapest[row] = min(cheapest[row], add) + table[FULL, slot, row]
            dearest[row] = max(dearest[row], remove) - table[EMPTY, slot, row]

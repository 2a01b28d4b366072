"""The shared planner under numba against PuLP/CBC, per tank and on one core."""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from timeit import repeat

from benchmarks.figure import Figure
from benchmarks.single_plans import cbc_plans_s, synthetic_day
from tauheat.ideal import single
from tauheat.ideal.response import respond
from tauheat.ideal.single import Scratch, new_scratch, plan_tank
from tauheat.ideal.tanks import Horizon, Tanks
from tauheat.support.arrays import FloatArray
from tauheat.support.jit import kernel
from tauheat_core import planner

_TANKS = 8000  # few enough for one block, and so one thread


def run() -> Iterator[Figure]:
    for slots in (24, 96):
        day = synthetic_day(_TANKS, slots)
        planner_s = _per_tank_s(partial(_plan_all, *day, new_scratch(slots)))
        whole_s = _per_tank_s(partial(respond, *day))
        cbc_s = min(cbc_plans_s(40, slots) for _ in range(3)) / 40
        yield Figure(f"PuLP/CBC, {slots} slots", cbc_s * 1e3, "ms")
        yield Figure("  the planner", planner_s * 1e6, "µs")
        goal = 5000 if slots == 24 else -inf  # the goal is for the paper's day
        yield Figure("  which is faster by", cbc_s / planner_s, "times", at_least=goal)
        yield Figure("  with each tank's temperatures and bill as well", cbc_s / whole_s, "times")


def _per_tank_s(work: Callable[[], object]) -> float:
    return min(repeat(work, number=1, repeat=10)) / _TANKS


@kernel(planner, single, _nrt=False)
def _plan_all(tanks: Tanks, horizon: Horizon, price: FloatArray, scratch: Scratch) -> None:
    for row in range(len(tanks.tau_h)):
        plan_tank(tanks, row, tanks.start_kwh[row], horizon, price, scratch)

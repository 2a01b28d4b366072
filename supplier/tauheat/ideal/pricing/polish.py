"""Running the annealing kernel on a pricing problem."""

import numpy as np

from tauheat.ideal import single
from tauheat.ideal.pricing import annealing, slack
from tauheat.ideal.pricing.annealing import (
    AnnealingSchedule,
    Objective,
    Planning,
    Walker,
    anneal,
    settle,
)
from tauheat.ideal.pricing.problem import Problem
from tauheat.ideal.single import Scratch, new_scratch
from tauheat.ideal.tanks import Tanks
from tauheat.support.arrays import FloatArray
from tauheat.support.jit import kernel
from tauheat_core import planner


def polish(
    problem: Problem, weight: FloatArray, price: FloatArray, schedule: AnnealingSchedule, seed: int
) -> tuple[float, FloatArray]:
    """The best score and prices that one walk from `price` meets."""
    tanks, tariff, slots = problem.tanks, problem.tariff, problem.horizon.slots
    noon = problem.noon if problem.ahead else slots
    early, late = (
        _planning(problem, 0, noon, problem.midnight),
        _planning(problem, noon, slots, slots),
    )
    goal = Objective(
        problem.target_kw,
        weight,
        len(problem.published),
        float(tariff.low_ticks),
        float(tariff.high_ticks),
        tariff.ticks_per_ct,
    )
    walker = Walker(
        price=price.copy(),
        trial=np.zeros(slots),
        log_price=np.zeros(slots, np.float32),
        row_kw=np.zeros((tanks.rows, slots)),
        load_kw=np.zeros(slots),
        trial_kw=np.zeros(slots),
        stale=np.zeros(tanks.rows, np.int64),
        lanes=np.zeros((2, early.table.shape[2]), np.float32),
        best=np.zeros(slots),
        per_ct=1 / float(np.median(price)),
    )
    return _walk(tanks, early, late, goal, walker, new_scratch(slots), schedule, seed), walker.best


def _planning(problem: Problem, first: int, followed: int, stop: int) -> Planning:
    table = slack.new_table(stop - first, problem.tanks.rows)
    lanes = table.shape[2]
    horizon = problem.horizon.part(first, stop)
    return Planning(first, followed - first, horizon, np.zeros(lanes), table, np.zeros(lanes, "f4"))


@kernel(planner, single, slack, annealing, inline=annealing, _nrt=False)
def _walk(
    tanks: Tanks,
    early: Planning,
    late: Planning,
    goal: Objective,
    walker: Walker,
    scratch: Scratch,
    schedule: AnnealingSchedule,
    seed: int,
) -> float:
    np.random.seed(seed)
    settle(tanks, early, late, walker, scratch)
    return anneal(tanks, early, late, goal, walker, scratch, schedule)

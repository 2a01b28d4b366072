"""Prices from the duals of the fleet LP, polished against the shared planner.

docs/pricing.md explains the steps.
"""

from dataclasses import replace

import numpy as np

from tauheat.ideal.grouping import representatives
from tauheat.ideal.lp import fleet_lp
from tauheat.ideal.pricing.annealing import AnnealingSchedule
from tauheat.ideal.pricing.effort import full_search, last_steps, part_of
from tauheat.ideal.pricing.polish import polish
from tauheat.ideal.pricing.problem import Problem
from tauheat.support.arrays import FloatArray
from tauheat.support.threads import in_parallel

# Preheating loses heat, so the LP aims above the target. How far above decides where prices fall
# back, which the polish cannot undo: hence several tries. `python -m benchmarks.annealing` varies
# these and the weight below.
FEW_AIMS = (1.015, 1.03)
MORE_AIMS = (1.008, 1.016, 1.028, 1.045)
_MANY_SLOTS = 36
TOMORROW_WEIGHT = 0.25  # of an error tomorrow, whose target is not known yet
_WALKS = 2  # fixed, so that prices do not depend on the number of cores

_LP_CELLS = 4800  # rows times slots
_LP_ROWS = 50
_SEARCH_ROWS = (128, 512)
_MOST_SEARCHED_ROWS = 1500
_SCORED_ROWS = 3000
_CORRECTIONS = 4


def best_method(problem: Problem) -> FloatArray:
    """Prices for the whole horizon."""
    large = problem.tanks.rows > _MOST_SEARCHED_ROWS
    whole = _grouped(problem, _SCORED_ROWS)
    ladder = [_grouped(whole, rows) for rows in _SEARCH_ROWS if 1.5 * rows < whole.tanks.rows]
    coarse, *finer = ladder if large else [*ladder, whole]
    price = _explore(coarse, last=coarse is whole)
    for step in finer:
        price = _refine(step, whole, price)
    if not large:
        price = _clear_knife_edges(whole, price)
    # Tanks that are all alike switch as one, and then steering can do more harm than none.
    flat = np.append(problem.published, np.full(len(price), problem.tariff.low))[: len(price)]
    return min(price, flat, key=lambda tried: _error(whole, whole.load_kw(tried)))


def _clear_knife_edges(problem: Problem, price: FloatArray) -> FloatArray:
    """Nudge prices until no heater is torn between two plans, at the least cost in error.

    Among thousands of different tanks some always are. Each then matters little, and costs little.
    """
    search, weight = full_search(problem), _weights(problem)
    edge_cost = min(1.0, 100 / problem.tanks.rows) ** 2
    for share, cost in ((0.08, min(edge_cost, 2 * search.hot)), (0.04, 3 * edge_cost)):
        price = _best_walk(problem, weight, [price] * _WALKS, last_steps(search, share, cost))
    return price


def _explore(problem: Problem, last: bool) -> FloatArray:
    """Search from the duals for each aim, and go on from whichever turns out best.

    Unless this is the `last` search, finer ones follow and a rough result will do.
    """
    search, weight = full_search(problem), _weights(problem)
    if last:
        search = search._replace(edge_cost=1.5 * search.hot)
    else:
        search = search._replace(moves=search.moves // 3)
    slots = problem.horizon.slots
    aims = MORE_AIMS if problem.ahead or (last and slots > _MANY_SLOTS) else FEW_AIMS
    in_lp = _grouped(problem, min(_LP_ROWS // 2 if problem.ahead else _LP_ROWS, _LP_CELLS // slots))
    starts = in_parallel(lambda aim: duals(in_lp, aim), aims)
    trial = part_of(search, 0.0, 0.4)
    price = _best_walk(problem, weight, starts, trial._replace(moves=trial.moves * 2 // len(aims)))
    for begin, end in ((0.4, 0.6), (0.6, 0.8), (0.8, 1.0)):
        price = _best_walk(problem, weight, [price] * _WALKS, part_of(search, begin, end))
    return price


def _refine(step: Problem, whole: Problem, price: FloatArray) -> FloatArray:
    """Search on finer groups, correcting again and again for how they differ from the whole."""
    search, weight = full_search(step), _weights(step)
    search = search._replace(hot=search.hot / 2, cold=search.cold / 2)
    tried = [(price, whole.load_kw(price))]
    for number in range(_CORRECTIONS):
        unseen_kw = tried[-1][1] - step.load_kw(price)
        corrected = replace(step, target_kw=step.target_kw - unseen_kw)
        part = part_of(search, number / _CORRECTIONS, (number + 1) / _CORRECTIONS)
        price = _best_walk(corrected, weight, [price] * _WALKS, part)
        tried.append((price, whole.load_kw(price)))
    return min(tried, key=lambda pair: _error(whole, pair[1]))[0]


def duals(problem: Problem, aim: float) -> FloatArray:
    """The duals of the fleet LP for `aim` times the target, rounded to the tariff."""
    tariff, published = problem.tariff, problem.published
    free = np.ones(problem.horizon.slots - len(published))
    over, under = np.append(published, tariff.high * free), np.append(published, tariff.low * free)
    price = fleet_lp(problem.tanks, problem.horizon, aim * problem.target_kw, over, under).price
    return np.append(published, tariff.fitted(price[len(published) :]))


def _best_walk(
    problem: Problem, weight: FloatArray, starts: list[FloatArray], schedule: AnnealingSchedule
) -> FloatArray:
    def walk(number: int) -> tuple[float, FloatArray]:
        seed = number + int(schedule.hot * 1e7) % 1_000_000  # another for each step of a search
        return polish(problem, weight, starts[number], schedule, seed)

    return min(in_parallel(walk, range(len(starts))), key=lambda found: found[0])[1]


def _error(problem: Problem, load_kw: FloatArray) -> float:
    return float((_weights(problem) * np.abs(load_kw - problem.target_kw)).sum())


def _weights(problem: Problem) -> FloatArray:
    """What turns each slot's deviation into percent of the day's energy."""
    slot_h = problem.horizon.slot_h
    day_kwh = max(1e-9, (np.abs(problem.target_kw) * slot_h)[problem.day].sum())
    weight: FloatArray = 100 * slot_h / day_kwh
    weight[problem.midnight :] *= TOMORROW_WEIGHT
    return weight


def _grouped(problem: Problem, rows: int) -> Problem:
    tanks = representatives(problem.tanks, max(8, rows))
    return problem if tanks is problem.tanks else replace(problem, tanks=tanks)

"""Simulated annealing over prices on the published grid. Plain functions, for kernels.

Each move shifts a run of prices. Only the heaters whose slack it uses up plan again.
"""

from math import log
from typing import NamedTuple

import numpy as np

from tauheat.ideal.pricing.slack import KNIFE_EDGE, Table, fill_decay, find_slack, note_plan
from tauheat.ideal.single import Scratch, follow_plan, plan_tank
from tauheat.ideal.tanks import Horizon, Tanks
from tauheat.support.arrays import FloatArray, IntArray

_STALE = -1e-7  # beyond the table's rounding; what lies between counts as a knife edge


class Planning(NamedTuple):
    """The plans of all heaters, made at the start or again at noon."""

    first: int
    followed: int  # slots that are carried out before the next planning takes over
    horizon: Horizon
    start_kwh: FloatArray
    table: Table
    slack: Table


class Objective(NamedTuple):
    target_kw: FloatArray
    weight: FloatArray  # turns each slot's deviation into points of error
    free: int  # the first slot whose price may move
    low_ticks: float
    high_ticks: float
    ticks_per_ct: float


class Walker(NamedTuple):
    price: FloatArray
    trial: FloatArray
    log_price: Table  # of `trial`
    row_kw: FloatArray  # [row, slot]
    load_kw: FloatArray
    trial_kw: FloatArray
    stale: IntArray
    lanes: Table  # scratch space for find_slack
    best: FloatArray
    per_ct: float  # brings prices near one, where their logarithms round least


class AnnealingSchedule(NamedTuple):
    moves: int
    hot: float  # the first and last temperature, in points of error
    cold: float
    least_step: float  # as a share of the price
    most_step: float  # for a long run of slots; short ones go further
    usual_stale: float  # moves that unsettle more rows than this seldom pay, and few are tried
    edge_cost: float  # points of error for each row on a knife edge


def settle(tanks: Tanks, early: Planning, late: Planning, walker: Walker, scratch: Scratch) -> None:
    """Plan every heater under `walker.price`."""
    for slot in range(len(walker.price)):
        _set_trial(walker, slot, walker.price[slot])
        walker.load_kw[slot] = walker.trial_kw[slot] = 0.0
    for row in range(len(tanks.tau_h)):
        fill_decay(early.table, tanks, row, early.horizon)
        fill_decay(late.table, tanks, row, late.horizon)
        early.slack[row] = late.slack[row] = -1.0
        for slot in range(len(walker.price)):
            walker.row_kw[row, slot] = 0.0
        _replan(tanks, row, early, late, walker, scratch, True)
    _copy(walker.trial_kw, walker.load_kw)


def anneal(
    tanks: Tanks,
    early: Planning,
    late: Planning,
    goal: Objective,
    walker: Walker,
    scratch: Scratch,
    schedule: AnnealingSchedule,
) -> float:
    """Walk from `walker.price`, leave the best prices met in `walker.best`, return their score."""
    _find_stale(early, late, walker)
    score = _error(goal, walker.load_kw) + schedule.edge_cost * _edges(early, late, -1.0)
    best = score
    _copy(walker.price, walker.best)
    for move in range(schedule.moves):
        heat = schedule.hot * (schedule.cold / schedule.hot) ** (move / schedule.moves)
        allowed = score - heat * log(1.0 - np.random.random())
        first, stop = _propose(goal, walker, schedule)
        stale = _find_stale(early, late, walker)
        _copy(walker.load_kw, walker.trial_kw)
        found = error = np.inf
        if stale * max(np.random.random(), 1 / 6) <= schedule.usual_stale:
            for at in range(stale):
                _replan(tanks, walker.stale[at], early, late, walker, scratch, False)
            found = error = _error(goal, walker.trial_kw)
        if schedule.edge_cost:
            found += schedule.edge_cost * _edges(early, late, _STALE)
        adopted = found <= allowed
        if adopted:
            _adopt(tanks, stale, early, late, walker, scratch)
            if schedule.edge_cost and stale:
                _find_stale(early, late, walker)
                found = error + schedule.edge_cost * _edges(early, late, -1.0)
        if found <= allowed:
            score = found
            _copy(walker.trial, walker.price)
            if score < best:
                best = score
                _copy(walker.price, walker.best)
            continue
        for slot in range(first, stop):
            _set_trial(walker, slot, walker.price[slot])
        if adopted:  # the new plans turned out to lie on knife edges
            _adopt(tanks, _find_stale(early, late, walker), early, late, walker, scratch)
    return best


def _propose(goal: Objective, walker: Walker, schedule: AnnealingSchedule) -> tuple[int, int]:
    """Shift a run of the trial prices, evenly or as a tent, and return its first slot and end."""
    slots = len(walker.price)
    length = int((2.0 * slots) ** np.random.random())
    begin = goal.free + np.random.randint(1 - length, slots - goal.free)
    first, stop = max(goal.free, begin), min(slots, begin + length)
    most_step = schedule.most_step * (1.0 + 10.0 / length)
    step = schedule.least_step * (most_step / schedule.least_step) ** np.random.random()
    step = step if np.random.random() < 0.5 else -step
    tent = np.random.random() < 0.2
    for slot in range(first, stop):
        along = (slot - begin + 0.5) / length
        shape = 2.0 * min(along, 1.0 - along) if tent else 1.0
        ticks = np.rint(walker.price[slot] * (1.0 + step * shape) * goal.ticks_per_ct)
        ticks = min(max(ticks, goal.low_ticks), goal.high_ticks)
        _set_trial(walker, slot, ticks / goal.ticks_per_ct)
    return first, stop


def _set_trial(walker: Walker, slot: int, price: float) -> None:
    walker.trial[slot] = price
    walker.log_price[slot] = log(price * walker.per_ct)


def _find_stale(early: Planning, late: Planning, walker: Walker) -> int:
    """List the rows whose plans may not be the cheapest under the trial prices, and count them."""
    cheapest, dearest = walker.lanes[0], walker.lanes[1]
    find_slack(early.table, walker.log_price, early.slack, cheapest, dearest)
    find_slack(late.table, walker.log_price[late.first :], late.slack, cheapest, dearest)
    stale = 0
    for row in range(len(walker.stale)):
        if min(early.slack[row], late.slack[row]) < _STALE:
            walker.stale[stale] = row
            stale += 1
    return stale


def _adopt(
    tanks: Tanks, stale: int, early: Planning, late: Planning, walker: Walker, scratch: Scratch
) -> None:
    _copy(walker.load_kw, walker.trial_kw)
    for at in range(stale):
        _replan(tanks, walker.stale[at], early, late, walker, scratch, True)
    _copy(walker.trial_kw, walker.load_kw)


def _replan(
    tanks: Tanks,
    row: int,
    early: Planning,
    late: Planning,
    walker: Walker,
    scratch: Scratch,
    keep: bool,
) -> None:
    """Put one row's plans for the trial prices into `trial_kw`, and with `keep` remember them."""
    noon_kwh = late.start_kwh[row]
    if early.slack[row] < _STALE:
        noon_kwh = _plan_row(tanks, row, tanks.start_kwh[row], early, walker, scratch, keep)
    if late.followed and (late.slack[row] < _STALE or abs(noon_kwh - late.start_kwh[row]) > 1e-9):
        _plan_row(tanks, row, noon_kwh, late, walker, scratch, keep)


def _plan_row(
    tanks: Tanks,
    row: int,
    start_kwh: float,
    planning: Planning,
    walker: Walker,
    scratch: Scratch,
    keep: bool,
) -> float:
    """Return the heat with which the next planning starts."""
    plan_tank(tanks, row, start_kwh, planning.horizon, walker.trial[planning.first :], scratch)
    power_kw = tanks.power_kw[row] * tanks.heaters[row]
    for slot in range(planning.followed):
        load_kw = power_kw * scratch.duty[slot]
        walker.trial_kw[planning.first + slot] += (
            load_kw - walker.row_kw[row, planning.first + slot]
        )
        if keep:
            walker.row_kw[row, planning.first + slot] = load_kw
    slots = len(planning.horizon.slot_h)
    if keep:
        follow_plan(tanks, row, start_kwh, planning.horizon, slots, scratch)
        note_plan(planning.table, tanks, row, scratch)
        planning.start_kwh[row] = start_kwh
        return float(scratch.heat_kwh[planning.followed - 1])
    if planning.followed == slots:
        return 0.0
    return follow_plan(tanks, row, start_kwh, planning.horizon, planning.followed, scratch)


def _error(goal: Objective, load_kw: FloatArray) -> float:
    error = 0.0
    for slot in range(len(load_kw)):
        error += goal.weight[slot] * abs(load_kw[slot] - goal.target_kw[slot])
    return error


def _edges(early: Planning, late: Planning, above: float) -> int:
    """How many rows have a slack on the knife edge, leaving out those not above `above`."""
    edges = 0
    for row in range(len(early.slack)):
        edges += above < min(early.slack[row], late.slack[row]) < KNIFE_EDGE
    return edges


def _copy(source: FloatArray, into: FloatArray) -> None:
    for at in range(len(source)):
        into[at] = source[at]

"""Searching for the prices under which the twin comes nearest to a schedule.

Every step tries the prices on another sample of the twin's homes. The first steps raise prices
where the load is too high, as in finding the LP's duals, and that gives the day its outline.
Duals would waste the band on troughs that no price reaches, so Gauss-Newton steps on the error
itself take over. Both get their derivatives from `Coupling`, at no cost in runs of the twin.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray
from tauheat.twin.bounded_quadratic import least_in_box
from tauheat.twin.coupling import Coupling

OUTLINE_STEPS = 12
FITTING_STEPS = 36
_OUTLINE_GAINS, _OUTLINE_BLURS = (0.6, 0.5), (0.8, 0.55)
_FITTING_GAINS, _FITTING_BLURS = (0.6, 0.15), (0.8, 0.27)
_NEAR = 0.2  # errors below this many mean loads count by their square, larger ones by their size
# In mean loads for a change of the log price by one hour's losses.
_STIFFNESS = 0.06
_CAUTION = 0.075
_OPEN_END = 0.2  # tanks may end the horizon fuller or emptier


@dataclass(frozen=True, eq=False)
class Task:
    """The slots are yesterday's afternoon, the day and a guess at tomorrow. Loads are in means."""

    load: Callable[[FloatArray, int], FloatArray]  # under these prices, on the sample so numbered
    wanted: FloatArray
    weight: FloatArray
    need: FloatArray  # what draws and losses take
    published: FloatArray
    day_slots: int
    start: FloatArray | None  # prices to go on from
    coupling: Coupling
    tariff: Tariff


def search(task: Task) -> FloatArray:
    """Prices for the slots after the published ones, inside the band and on the grid."""
    tariff, fixed, rate = task.tariff, len(task.published), task.coupling.rate_per_h
    low, high = np.log(tariff.low), np.log(tariff.high)
    level = np.clip(_first_guess(task) if task.start is None else np.log(task.start), low, high)
    stiffness = _STIFFNESS / rate * np.eye(len(level))
    gains = _schedule(_OUTLINE_GAINS, _FITTING_GAINS)
    blurs = _schedule(_OUTLINE_BLURS, _FITTING_BLURS)
    for step, (gain, blur) in enumerate(zip(gains, blurs, strict=True)):
        price = np.append(task.published, tariff.fitted(np.exp(level)))
        excess = task.load(price, step) - task.wanted
        falls = task.coupling.falls(np.append(np.log(task.published), level), blur)[:, fixed:]
        if step < OUTLINE_STEPS:
            curvature, pull = falls[fixed:] + stiffness, excess[fixed:]
        else:
            falls[-1, -1] += _OPEN_END / rate
            weighted = falls.T * task.weight * _NEAR / np.hypot(excess, _NEAR)
            curvature = weighted @ falls + _CAUTION / rate * (falls[fixed:] + stiffness)
            pull = weighted @ excess
        level = level + least_in_box(curvature / gain, -pull, low - level, high - level)
    return tariff.fitted(np.exp(level))


def _schedule(outline: tuple[float, float], fitting: tuple[float, float]) -> FloatArray:
    return np.append(np.geomspace(*outline, OUTLINE_STEPS), np.geomspace(*fitting, FITTING_STEPS))


def _first_guess(task: Task) -> FloatArray:
    """Log prices that climb at the fleet's rate of loss, and drop when tanks are emptiest."""
    fixed, slots = len(task.published), task.day_slots
    need = task.need * task.wanted.sum() / max(task.need.sum(), 1e-12)
    stored = np.cumsum(task.wanted - need)[fixed:]
    drops = [int(stored[:slots].argmin()) + 1, slots + int(stored[slots:].argmin()) + 1]
    climb = task.coupling.rate_per_h * task.coupling.slot_h
    low, high = np.log(task.tariff.low), np.log(task.tariff.high)
    level = np.zeros(len(stored))
    for first, stop in pairwise([0, *drops, len(stored)]):
        start = low + 0.1 * (high - low)
        if fixed and not first:
            start = np.log(task.published[-1]) + climb
        level[first:stop] = min(start, max(low, high - climb * (stop - first)))
        level[first:stop] += climb * np.arange(stop - first)
    return level

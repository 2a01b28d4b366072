"""Searching for the prices under which the twin comes nearest to a goal.

Every step tries the prices on a fresh sample of the twin's homes, pools the result with earlier
ones, and minimises the goal's cost on a linear model of the load around them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray
from tauheat.twin.goal import Goal
from tauheat.twin.load_model import LoadModel
from tauheat.twin.sensitivity import load_slopes

# For each step: the parts of the twin that it tries, the weight that earlier samples keep, and the
# furthest that a log price may move.
_STEPS = (
    *[(1, 0.0, 0.02)] * 6,
    *[(1, 0.5, 0.012)] * 6,
    *[(2, 0.6, 0.008)] * 4,
    *[(2, 0.85, 0.005)] * 4,
    *[(3, 1.0, 0.003)] * 4,
)
ALL_STEPS = slice(None)
FIRST_STEPS = slice(12)  # give rough prices
LAST_STEPS = slice(-10, None)  # refine prices that are nearly right
_DAMPING = 0.3  # the cost of a step to that limit, in each slot
_ROUGHNESS = 4.0  # and of a change between neighbouring slots as large
_SOLVER_STEPS = 60


class Found(NamedTuple):
    price_ct_kwh: FloatArray  # for the day and tomorrow
    load_kw: FloatArray  # on all the goal's slots
    chance_kw: FloatArray  # the standard deviation of that load, from the households' chance


@dataclass(frozen=True, eq=False)
class _LinearLoad:
    level: FloatArray  # log prices
    load: FloatArray
    slopes: FloatArray

    def at(self, level: FloatArray) -> FloatArray:
        return np.asarray(self.load + self.slopes @ (level - self.level))


def search(load_model: LoadModel, goal: Goal, tariff: Tariff, steps: slice = ALL_STEPS) -> Found:
    """Prices inside the band and on the grid, and what the twin does under them."""
    low, high = np.log(tariff.low), np.log(tariff.high)
    level, fixed = np.clip(goal.start, low, high), len(load_model.afternoon)
    samples, weights = [], np.zeros(0)
    trial = load_model.trials()
    # Controllers without dither answer a change of price far more sharply.
    response = load_model.response * np.mean(1 / load_model.twin.adjustments.dither)
    for parts, kept, reach in _STEPS[steps]:
        samples.append((level, *trial(np.exp(level), parts)))
        weights = np.append(kept * weights, parts)
        tried, responsive, variance = (
            np.average(one, 0, weights) for one in zip(*samples, strict=True)
        )
        slopes = (
            response
            @ load_slopes(responsive, load_model.effective(tried), load_model.slot_h)[:, fixed:]
        )
        model = _LinearLoad(tried, load_model.fleet_load(responsive), slopes)
        level = _step(model, goal, level, reach, low, high)
    price = _on_grid(model, goal, level, tariff)
    load_kw = load_model.unit_kw * np.maximum(0.0, model.at(np.log(price)))
    return Found(price, load_kw, load_model.unit_kw * np.sqrt(variance))


def _step(
    model: _LinearLoad, goal: Goal, level: FloatArray, reach: float, low: float, high: float
) -> FloatArray:
    load, slopes = model.at(level), model.slopes * reach
    scale = 1 / np.sqrt(np.einsum("ij,ij->j", slopes, slopes) + _DAMPING + 2 * _ROUGHNESS)

    def cost(scaled: FloatArray) -> tuple[float, FloatArray]:
        step = scaled * scale
        of_load, slope = goal.load_cost(load + slopes @ step)
        apart, rough = level + reach * step - goal.resting, np.diff(step)
        total = (goal.pull * apart) @ apart + _DAMPING * step @ step + _ROUGHNESS * rough @ rough
        gradient = slope @ slopes + goal.pull * reach * apart + _DAMPING * step
        gradient[1:] += _ROUGHNESS * rough
        gradient[:-1] -= _ROUGHNESS * rough
        return of_load + total / 2, gradient * scale

    least, most = (np.clip((end - level) / reach, -1, 1) / scale for end in (low, high))
    bounds = Bounds(least, most)
    best = minimize(
        cost,
        0 * level,
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        options={"maxiter": _SOLVER_STEPS},
    )
    return np.asarray(np.clip(level + reach * best.x * scale, low, high))


def _on_grid(model: _LinearLoad, goal: Goal, level: FloatArray, tariff: Tariff) -> FloatArray:
    """Each price rounded up or down, whichever keeps the load nearer to that of the exact ones."""
    price, tick = tariff.fitted(np.exp(level)), 1 / tariff.ticks_per_ct
    products = model.slopes.T @ model.slopes
    for _ in range(len(price)):
        off = np.log(price) - level
        other = tariff.fitted(price - tick * np.sign(off))
        change = np.log(other / price)
        gain = change * (2 * products @ off + change * products.diagonal())
        if gain.min() >= 0:
            break
        price[gain.argmin()] = other[gain.argmin()]
    return price

"""Prices by differential evolution: a general heuristic, such as the paper suggests trying."""

import numpy as np

from tauheat.ideal.pricing.problem import Problem
from tauheat.support.arrays import FloatArray

TRIALS = 10_000
# The best of four settings tried on days of 2016.
_POPULATION = 20
_WEIGHT = 0.5
_CROSSOVER = 0.2


def evolve(problem: Problem, trials: int = TRIALS) -> FloatArray:
    """DE/rand/1/bin for a day alone. A gene is the growth of the price in one slot.

    Like Algorithm 1, it starts from growth rates around the tanks' 1/τ, where plans change.
    """
    random = np.random.default_rng(0)
    tariff, slot_h = problem.tariff, problem.horizon.slot_h

    def prices(growth_per_h: FloatArray) -> FloatArray:
        log_price = np.append(0.0, np.cumsum(growth_per_h * slot_h[:-1]))
        return tariff.fitted(tariff.low * np.exp(log_price - log_price.min()))

    def missed_kwh(growth_per_h: FloatArray) -> float:
        return float(np.abs(problem.load_kw(prices(growth_per_h)) - problem.target_kw) @ slot_h)

    genes = 1 / random.choice(problem.tanks.tau_h, (_POPULATION, len(slot_h) - 1))
    scores = np.array([missed_kwh(member) for member in genes])
    for trial in range(_POPULATION, trials):
        at = trial % _POPULATION
        base, plus, minus = genes[random.choice(_POPULATION, 3, replace=False)]
        crossed = random.random(len(base)) < _CROSSOVER
        crossed[random.integers(len(base))] = True
        child = np.where(crossed, base + _WEIGHT * (plus - minus), genes[at])
        score = missed_kwh(child)
        if score <= scores[at]:
            genes[at], scores[at] = child, score
    return prices(genes[scores.argmin()])

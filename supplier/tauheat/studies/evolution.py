"""Prices by differential evolution: a general heuristic, such as the paper suggests trying."""

import numpy as np

from tauheat.ideal.pricing.problem import Problem
from tauheat.support.arrays import FloatArray

TRIALS = 10_000
_POPULATION = 20
_WEIGHT = 0.5
_CROSSOVER = 0.2
_REACH = 10  # bounds the growth, in multiples of the worst tank's loss rate


def evolve(problem: Problem, trials: int = TRIALS) -> FloatArray:
    """DE/rand/1/bin for a day alone. A gene is the growth of the price in one slot.

    Like Algorithm 1, it starts from growth rates around the tanks' 1/τ, where plans change.
    """
    from scipy.optimize import Bounds, differential_evolution

    random = np.random.default_rng(0)
    tariff, slot_h = problem.tariff, problem.horizon.slot_h

    def prices(growth_per_h: FloatArray) -> FloatArray:
        log_price = np.append(0.0, np.cumsum(growth_per_h * slot_h[:-1]))
        return tariff.fitted(tariff.low * np.exp(log_price - log_price.min()))

    def missed_kwh(growth_per_h: FloatArray) -> float:
        return float(np.abs(problem.load_kw(prices(growth_per_h)) - problem.target_kw) @ slot_h)

    rates_per_h = 1 / problem.tanks.tau_h
    genes = random.choice(rates_per_h, (_POPULATION, len(slot_h) - 1))
    limit_per_h = np.full(genes.shape[1], _REACH * rates_per_h.max())
    found = differential_evolution(
        missed_kwh,
        Bounds(-limit_per_h, limit_per_h),
        strategy="rand1bin",
        maxiter=trials // _POPULATION - 1,
        init=genes,
        mutation=_WEIGHT,
        recombination=_CROSSOVER,
        tol=0,
        polish=False,
        seed=0,
    )
    return prices(found.x)

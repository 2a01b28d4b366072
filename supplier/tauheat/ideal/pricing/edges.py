"""Knife edges: prices under which a heater has two plans that rounding cannot tell apart."""

from itertools import product

import numpy as np

from tauheat.ideal.pricing.annealing import AnnealingSchedule
from tauheat.ideal.pricing.polish import polish
from tauheat.ideal.pricing.problem import Problem
from tauheat.ideal.pricing.slack import KNIFE_EDGE
from tauheat.support.arrays import FloatArray

CLEARABLE_ROWS = 200  # among many more different tanks, some are on an edge at any prices
_STANDSTILL = AnnealingSchedule(0, 1.0, 1.0, 1.0, 1.0, 1.0, edge_cost=1.0)


def count_knife_edges(problem: Problem, price: FloatArray) -> int:
    """How many rows are on one. Prices must be positive."""
    return round(polish(problem, np.zeros(len(price)), price, _STANDSTILL, seed=0)[0])


def nudge_off_edges(problem: Problem, price: FloatArray) -> FloatArray:
    """Raise single prices by a hair wherever that takes a heater off an edge."""
    if problem.tanks.rows > CLEARABLE_ROWS:
        return price
    tariff = problem.tariff
    hair = max(1 / tariff.ticks_per_ct, 3 * KNIFE_EDGE * price.max())
    edges = count_knife_edges(problem, price)
    # A horizon's first price and those after a reset start at the band's end, so none is lowered.
    for hairs, slot in product((1, 2, 3), range(len(price) - 1, len(problem.published) - 1, -1)):
        if not edges:
            break
        trial = price.copy()
        trial[slot] = tariff.rounded(price + hairs * hair)[slot]
        if (fewer := count_knife_edges(problem, trial)) < edges:
            price, edges = trial, fewer
    return price

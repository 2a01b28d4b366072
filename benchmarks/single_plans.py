"""The yardstick: PuLP/CBC planning single heaters. As a program: `single_plans HEATERS SLOTS`."""

import sys
from time import perf_counter

import numpy as np

from tauheat.ideal.lp import follower_lp
from tauheat.ideal.tanks import Horizon, Tanks, tanks_of
from tauheat.model.draws import DEFAULT_DRAWS
from tauheat.model.fleet import generate_fleet
from tauheat.support.arrays import FloatArray


def synthetic_day(heaters: int, slots: int) -> tuple[Tanks, Horizon, FloatArray]:
    """A fleet, a day, and prices under which some of the heaters preheat."""
    slot_h = np.full(slots, 24 / slots)
    shares = np.repeat(DEFAULT_DRAWS.shares, slots // 24)
    growth_per_h = np.random.default_rng(0).uniform(0.004, 0.014, slots)
    price = np.round(28 * np.exp(np.cumsum(growth_per_h * slot_h)), 3)
    return tanks_of(generate_fleet(heaters)), Horizon(slot_h, shares / shares.sum()), price


def cbc_plans_s(heaters: int, slots: int) -> float:
    tanks, horizon, price = synthetic_day(heaters, slots)
    ones = np.ones(slots)
    begin_s = perf_counter()
    for tau_h, power_kw, low_kwh, high_kwh, daily_kwh, start_kwh, _ in zip(*tanks, strict=True):
        limits = daily_kwh * horizon.draw_share, low_kwh * ones, high_kwh * ones
        follower_lp(price, horizon.slot_h, *limits, start_kwh, power_kw, tau_h)
    return perf_counter() - begin_s


if __name__ == "__main__":
    cbc_plans_s(int(sys.argv[1]), int(sys.argv[2]))

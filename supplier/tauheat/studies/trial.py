"""Pricing and playing days without the floor and the files that a full run comes with."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from tauheat.ideal.chain import extend, rolling_problem
from tauheat.ideal.play import Outcome, play
from tauheat.ideal.pricing.problem import Problem
from tauheat.ideal.tanks import horizon_of
from tauheat.model.measures import error_percent
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, join
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray

Method = Callable[[Problem], FloatArray]


@dataclass(frozen=True, eq=False)
class Trial:
    """Prices for the slots of a target, and what the fleet does under them."""

    target: Series
    price: FloatArray
    outcome: Outcome

    @property
    def error_percent(self) -> float:
        return error_percent(self.outcome.load_kw, self.target.values, self.target.length_h)


def try_prices(scenario: Scenario, target: Series, price: FloatArray) -> Trial:
    horizon = horizon_of(target, scenario.draws, scenario.timezone)
    prices = target.with_values(price, "price_ct_kwh")
    return Trial(target, price, play(scenario.fleet, prices, horizon, scenario.timezone))


def try_flat(scenario: Scenario, target: Series) -> Trial:
    return try_prices(scenario, target, np.ones(len(target)))


def try_exchange(scenario: Scenario, target: Series) -> Trial:
    market = scenario.schedule.on_slots_of(target, scenario.timezone)
    return try_prices(scenario, target, market.values)


def try_chain(scenario: Scenario, first: date, days: int, tariff: Tariff, method: Method) -> Trial:
    """The prices that `backtest` arrives at."""
    targets = [scenario.target_for(first + timedelta(days=ahead)) for ahead in range(days)]
    chain, prices = None, []
    for target in targets:
        problem = rolling_problem(scenario, target, tariff, chain)
        prices.append(method(problem)[problem.day])
        chain = extend(scenario, chain, target, target.with_values(prices[-1], "price_ct_kwh"))
    return try_prices(scenario, join(targets), np.concatenate(prices))

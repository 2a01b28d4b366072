"""Pricing and playing days without the floor and the files that a full run comes with."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from tauheat.ideal.chain import Chain
from tauheat.ideal.play import Outcome, play
from tauheat.ideal.tanks import horizon_of
from tauheat.model.measures import error_percent
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, join
from tauheat.model.tariff import Tariff
from tauheat.runs.chain import DayChain
from tauheat.runs.ideal_days import Method, price_days
from tauheat.support.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class PricedPeriod:
    """Prices for the slots of a target, and what the fleet does under them."""

    target: Series
    price: FloatArray
    outcome: Outcome

    @property
    def error_percent(self) -> float:
        return error_percent(self.outcome.load_kw, self.target.values, self.target.length_h)


def try_prices(scenario: Scenario, target: Series, price: FloatArray) -> PricedPeriod:
    horizon = horizon_of(target, scenario.draws, scenario.timezone)
    prices = target.with_values(price, "price_ct_kwh")
    return PricedPeriod(target, price, play(scenario.fleet, prices, horizon, scenario.timezone))


def try_flat(scenario: Scenario, target: Series) -> PricedPeriod:
    return try_prices(scenario, target, np.ones(len(target)))


def try_exchange(scenario: Scenario, target: Series) -> PricedPeriod:
    market = scenario.schedule.on_slots_of(target, scenario.timezone)
    return try_prices(scenario, target, market.values)


def try_chain(
    scenario: Scenario, first: date, days: int, tariff: Tariff, method: Method
) -> PricedPeriod:
    """The prices that `backtest` arrives at."""
    period: DayChain[Chain | None] = DayChain(scenario, first, days)
    prices, _ = price_days(period, tariff, method)
    return try_prices(scenario, join(period.targets), join(prices).values)

"""What the studies run on: generated fleets, each with a day from a market file."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np

from tauheat.ideal.chain import alone_problem
from tauheat.ideal.pricing.best import best_method
from tauheat.ideal.pricing.problem import Problem
from tauheat.model.days import find_timezone
from tauheat.model.fleet import Fleet, generate_fleet
from tauheat.model.measures import error_percent
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.model.tariff import Tariff
from tauheat.readers.markets import read_market
from tauheat.runs.assess import find_floor
from tauheat.runs.ideal_days import Method
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

HEATERS = 50
CHAIN_DAYS = 3


@dataclass(frozen=True, eq=False)
class Case:
    """One fleet on one day that stands alone. `replace` makes a variant of it."""

    scenario: Scenario
    day: date
    seed: int
    tariff: Tariff
    method: Method = best_method
    slot_minutes: int = 60

    @cached_property
    def target(self) -> Series:
        """Shaped by the hour whatever the slots, so that only their length differs."""
        hourly = self.scenario.target_for(self.day)
        return hourly.day(self.day, self.scenario.timezone, self.slot_minutes)

    @cached_property
    def problem(self) -> Problem:
        return alone_problem(self.scenario, self.target, self.tariff)

    @cached_property
    def price(self) -> FloatArray:
        return self.method(self.problem)

    @property
    def error_percent(self) -> float:
        return self.error_under(self.price)

    @cached_property
    def floor_percent(self) -> float:
        return self.error_of(find_floor(self.scenario, self.target).load_kw)

    def error_under(self, price: FloatArray) -> float:
        return self.error_of(self.problem.load_kw(price))

    def error_by(self, method: Method) -> float:
        return self.error_under(method(self.problem))

    def with_fleet(self, fleet: Fleet) -> "Case":
        return replace(self, scenario=replace(self.scenario, fleet=fleet))

    def with_decimals(self, decimals: int) -> "Case":
        tariff = replace(self.tariff, decimals=decimals)
        return self if tariff == self.tariff else replace(self, tariff=tariff)

    def error_of(self, load_kw: FloatArray) -> float:
        return error_percent(load_kw, self.target.values, self.target.length_h)


def market_scenario(market: Path, zone: str | None, timezone: str) -> Scenario:
    """A generated fleet that is to follow a market, hour by hour."""
    local = find_timezone(timezone)
    return Scenario(
        generate_fleet(HEATERS), local, read_market(market, local, zone), slot_minutes=60
    )


def draw_cases(scenario: Scenario, count: int) -> list[Case]:
    """Each has a fleet of its own. Their days are spread evenly over the market file."""
    whole = {day for day in scenario.schedule.days(scenario.timezone) if _is_whole(scenario, day)}
    ahead = [timedelta(days=days) for days in range(CHAIN_DAYS)]
    days = sorted(day for day in whole if all(day + step in whole for step in ahead))
    if not days:
        raise InputError(f"{scenario.schedule.source}: {CHAIN_DAYS} whole days in a row are needed")
    chosen = ((np.arange(count) + 0.5) * len(days) / count).astype(int).tolist()
    return [
        Case(replace(scenario, fleet=generate_fleet(HEATERS, seed)), days[at], seed, Tariff())
        for seed, at in enumerate(chosen)
    ]


def _is_whole(scenario: Scenario, day: date) -> bool:
    try:
        scenario.target_for(day)
    except InputError:
        return False
    return True

"""A chain of days: what one day's pricing hands to the next."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from tauheat.ideal.play import noon_slot, passive_load_kw
from tauheat.ideal.pricing.problem import Problem
from tauheat.ideal.response import respond
from tauheat.ideal.tanks import horizon_of, tanks_of, temperatures_c
from tauheat.model.fleet import Fleet
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, join
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray

_GUESS_HOURS = 24
_NEWEST_DAY_WEIGHT = 0.3


@dataclass(frozen=True, eq=False)
class Chain:
    """The fleet at noon of the last day priced, when the next day's prices reach it."""

    day: date
    ids: list[str]
    t_c: FloatArray
    afternoon: Series  # its published prices
    afternoon_target_kw: FloatArray
    usual_shape: FloatArray  # a running mean of targets so far, each scaled to a mean of one

    def temperatures_for(self, fleet: Fleet) -> FloatArray:
        """By id, since customers come and go; new heaters start at their minimum."""
        if fleet.ids == self.ids:
            return self.t_c
        known = dict(zip(self.ids, self.t_c.tolist(), strict=True))
        return np.array([known.get(*pair) for pair in zip(fleet.ids, fleet.t_min_c, strict=True)])


def alone_problem(scenario: Scenario, target: Series, tariff: Tariff) -> Problem:
    """A day as in the paper: tanks start at their minimum and plan to midnight."""
    horizon = horizon_of(target, scenario.draws, scenario.timezone)
    target_kw = target.values - passive_load_kw(scenario.fleet, horizon)
    return Problem(tanks_of(scenario.fleet), horizon, target_kw, tariff)


def rolling_problem(
    scenario: Scenario, target: Series, tariff: Tariff, chain: Chain | None
) -> Problem:
    """A day in a chain. Tomorrow is guessed from the days so far, so that tanks do not drain."""
    fleet = scenario.fleet
    tomorrow = replace(
        target,
        start_s=target.end_s[-1] + 3600 * np.arange(_GUESS_HOURS),
        length_s=np.full(_GUESS_HOURS, 3600),
        values=_usual_shape(target, chain) * target.values.mean(),
    )
    before = [chain.afternoon.with_values(chain.afternoon_target_kw, target.unit)] if chain else []
    whole = join([*before, target, tomorrow])
    horizon = horizon_of(whole, scenario.draws, scenario.timezone)
    published = chain.afternoon.values if chain else np.zeros(0)
    return Problem(
        tanks_of(fleet, chain.temperatures_for(fleet) if chain else None),
        horizon,
        whole.values - passive_load_kw(fleet, horizon),
        tariff,
        published,
        noon=len(published) + noon_slot(target, scenario.timezone),
        ahead=len(tomorrow),
    )


def extend(scenario: Scenario, chain: Chain | None, target: Series, prices: Series) -> Chain:
    """The chain after one more day's prices are out."""
    noon = noon_slot(prices, scenario.timezone)
    return Chain(
        prices.days(scenario.timezone)[0],
        scenario.fleet.ids,
        temperatures_at(scenario, chain, prices, noon),
        prices.slots(noon, len(prices)),
        target.values[noon:],
        _usual_shape(target, chain),
    )


def temperatures_at(
    scenario: Scenario, chain: Chain | None, day_prices: Series, slot: int
) -> FloatArray:
    """The tanks at the start of a slot of the chain's next day, up to its noon."""
    fleet = scenario.fleet
    known = join([chain.afternoon, day_prices]) if chain else day_prices
    response = respond(
        tanks_of(fleet, chain.temperatures_for(fleet) if chain else None),
        horizon_of(known, scenario.draws, scenario.timezone),
        known.values,
        len(known) - len(day_prices) + slot,
    )
    return temperatures_c(fleet, response.end_kwh)


def _usual_shape(target: Series, chain: Chain | None) -> FloatArray:
    shape: FloatArray = _resampled(target.values, _GUESS_HOURS) / target.values.mean()
    if chain is None:
        return shape
    return chain.usual_shape + _NEWEST_DAY_WEIGHT * (shape - chain.usual_shape)


def _resampled(values: FloatArray, points: int) -> FloatArray:
    """The same day in another number of equal parts, with the same mean."""
    total = np.append(0.0, np.cumsum(values)) / len(values)
    edges = np.interp(np.linspace(0, 1, points + 1), np.linspace(0, 1, len(total)), total)
    return np.asarray(np.diff(edges) * points)

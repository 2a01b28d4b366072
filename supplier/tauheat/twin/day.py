"""Pricing one day against the twin. It sees statistics, earlier days and the metered sum alone."""

from datetime import date
from typing import NamedTuple

import numpy as np

from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, join
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError
from tauheat.twin.band import BAND_DEVIATIONS, band_deviations, spread_kw
from tauheat.twin.goal import follow_target, least_market_cost
from tauheat.twin.history import KEPT_DAYS, History, PricedDay
from tauheat.twin.learning import Evidence, learn
from tauheat.twin.noon import Noon, twin_at_noon
from tauheat.twin.search import search
from tauheat.twin.timeline import slot_length_s

_CAP_DEVIATIONS = 2.6  # a week has some 150 slots at the cap, and about one should touch it


class DayResult(NamedTuple):
    history: History  # with the day
    thermostat_kw: FloatArray
    found: FloatArray  # spares the search, if the day is priced again


def price_day(
    scenario: Scenario,
    history: History,
    target: Series,
    tariff: Tariff,
    metered: Series | None = None,
    earlier_prices: Series | None = None,
    found: FloatArray | None = None,
    rough: bool = False,
) -> DayResult:
    """`target` is the scenario's. One that was not given in kW gets the fleet's own energy.

    `earlier_prices` are all that were in force, and take the place of the history's.
    """
    today, slot_s = target.days(scenario.timezone)[0], slot_length_s(target)
    evidence = _evidence(history, today, metered, earlier_prices)
    knowledge = learn(scenario, history.knowledge, evidence, today, slot_s)
    noon = twin_at_noon(scenario, target, evidence.prices, evidence.learned_days, knowledge)

    metered_days = knowledge.metered_days if knowledge else 0
    deviations = band_deviations([p for p in history.days if (today - p.day).days > 1], metered)
    most_kw = _most_kw(scenario, noon, metered_days, deviations)
    target_kw, market = target.values, np.zeros(0)
    if not scenario.target:
        target_kw = target_kw * noon.need_kw[0] / target_kw.mean()
    if scenario.peak_cap_kw and not scenario.surplus:
        exchange = scenario.schedule.on_slots_of(target, scenario.timezone)
        goal, market = least_market_cost(noon, history, exchange, tariff, most_kw), exchange.values
    else:
        goal = follow_target(noon, history, target_kw, tariff, most_kw)
    slots = len(target)
    if found is None:
        best = search(noon, goal, tariff, rough)
        day = slice(len(noon.afternoon), -noon.tomorrow_slots)
        found = np.concatenate([best.load_kw[day], best.chance_kw[day], best.price_ct_kwh])
    forecast_kw, chance_kw, price, guess = np.split(found, [slots, 2 * slots, 3 * slots])

    if scenario.peak_cap_kw:
        target_kw = np.clip(forecast_kw if len(market) else target_kw, 1e-9, scenario.peak_cap_kw)
    spread = spread_kw(forecast_kw, chance_kw, noon.unit_kw, metered_days)
    columns = price, target_kw, forecast_kw, spread, spread * deviations, market
    priced = PricedDay(today, int(target.start_s[0]), slot_s, *columns)
    days = (*history.days[1 - KEPT_DAYS :], priced)
    history = History(days, evidence.learned_days + 1, tuple(guess.tolist()), knowledge)
    return DayResult(history, noon.thermostat_kw[noon.day], found)


def _evidence(
    history: History, today: date, metered: Series | None, earlier_prices: Series | None
) -> Evidence:
    prices, known_from, learned_days = None, today, history.learned_days
    if history.days:
        prices, known_from = join([past.prices for past in history.days]), history.days[0].day
        learned_days += (today - history.days[-1].day).days - 1
    if earlier_prices is not None:
        prices, known_from = earlier_prices, date.min
    return Evidence(metered, prices, known_from, learned_days)


def _most_kw(scenario: Scenario, noon: Noon, metered_days: int, deviations: float) -> float:
    """The highest forecast that leaves room under the cap for chance and for the twin's error."""
    cap_kw, fleet, need_kw = scenario.peak_cap_kw, scenario.fleet, noon.need_kw[0]
    if not cap_kw:
        return np.inf
    if cap_kw < need_kw:
        raise InputError(
            f"--peak-cap {cap_kw:g} is too low for this fleet: it needs {need_kw:,.0f} kW "
            f"on average. Try {2 * need_kw:.0f} kW"
        )
    installed_kw = np.sum(fleet.count * fleet.power_kw)
    element_kw = np.sum(fleet.count * fleet.power_kw**2) / installed_kw
    load_kw = np.linspace(0, min(cap_kw, installed_kw), 200)
    chance_kw = np.sqrt(load_kw * element_kw * (1 - load_kw / installed_kw))  # each is on or off
    room_kw = spread_kw(load_kw, chance_kw, need_kw, metered_days) * _CAP_DEVIATIONS
    most_kw = np.interp(cap_kw, load_kw + room_kw * max(1.0, deviations / BAND_DEVIATIONS), load_kw)
    return max(float(most_kw), min(cap_kw, 1.2 * need_kw))

"""Pricing one day against the twin. It sees statistics, earlier days and the metered sum alone."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from tauheat.model.measures import is_rounded, off_bid_percent
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, filled, join
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray
from tauheat.support.threads import single_threaded_algebra
from tauheat.twin.band import band_deviations, spread_kw
from tauheat.twin.cap import most_kw
from tauheat.twin.goal import follow_position, follow_target, least_cost
from tauheat.twin.history import KEPT_DAYS, History, PricedDay
from tauheat.twin.learning import Evidence, learn
from tauheat.twin.load_model import load_model_for
from tauheat.twin.search import ALL_STEPS, LAST_STEPS, search
from tauheat.twin.timeline import slot_length_s

_NEAR_PERCENT = 3.0  # a position this near to the bid needs only the last steps of a search
_RAMP_MARGIN = 0.8  # a limit is a cost in the search, which passes it a little


class DayResult(NamedTuple):
    history: History  # with the day
    thermostat_kw: FloatArray
    found: FloatArray  # spares the search, if the day is priced again


class BidPlan(NamedTuple):
    """How the day was priced for the auction."""

    history: History  # with the day
    thermostat_kw: FloatArray
    is_current: bool  # no file, setting or reading has changed since

    @property
    def load(self) -> Series:
        return self.history.days[-1].series(self.history.days[-1].forecast_kw)


class DayRecords(NamedTuple):
    """What the supplier has beside the chain's history."""

    metered: Series | None = None
    earlier_prices: Series | None = None  # all that were in force, in place of the history's
    bid: BidPlan | None = None


@single_threaded_algebra()
def price_day(
    scenario: Scenario,
    history: History,
    target: Series,
    tariff: Tariff,
    records: DayRecords,
    found: FloatArray | None = None,
    steps: slice = ALL_STEPS,
) -> DayResult:
    """`target` is the scenario's. One that was not given in kW gets the fleet's own energy."""
    today, slot_s, bid = target.days(scenario.timezone)[0], slot_length_s(target), records.bid
    if bid and bid.is_current and is_rounded(scenario.schedule, bid.load):
        day = replace(bid.history.days[-1], target_kw=target.values)
        followed = replace(bid.history, days=(*bid.history.days[:-1], day))
        return DayResult(followed, bid.thermostat_kw, np.zeros(0))

    evidence = _evidence(history, today, records)
    if bid and bid.is_current:
        knowledge = bid.history.knowledge
    else:
        known = (bid.history if bid else history).knowledge
        knowledge = learn(scenario, known, evidence, today, slot_s)
    model = load_model_for(scenario, target, evidence.prices, evidence.learned_days, knowledge)
    metered_days = knowledge.metered_days if knowledge else 0
    over = [past for past in history.days if (today - past.day).days > 1]

    target_kw, market = target.values, np.zeros(0)
    if not scenario.target:
        target_kw = target_kw * model.need_kw[0] / target_kw.mean()
    if bid:
        goal = follow_position(model, history, target_kw, tariff, bid.history)
        steps = LAST_STEPS if off_bid_percent(target, bid.load) < _NEAR_PERCENT else steps
        if len(planned := bid.history.days[-1].market):
            market = filled(target, bid.history.days[-1].series(planned))
    elif scenario.seeks_least_cost:
        exchange = scenario.schedule.on_slots_of(target, scenario.timezone)
        goal, market = least_cost(model, history, scenario, exchange, tariff), exchange.values
    else:
        goal = follow_target(model, history, target_kw, tariff)
    if scenario.is_capped:
        allowed_kw = most_kw(scenario, model, over, records.metered, metered_days)
        goal = replace(goal, most=allowed_kw / model.unit_kw)
    if scenario.max_ramp_kw:
        goal = replace(goal, most_ramp=_RAMP_MARGIN * scenario.max_ramp_kw / model.unit_kw)

    slots = len(target)
    if found is None:
        best = search(model, goal, tariff, steps)
        own = slice(len(model.afternoon), -model.tomorrow_slots)
        found = np.concatenate([best.load_kw[own], best.chance_kw[own], best.price_ct_kwh])
    forecast_kw, chance_kw, price, guess = np.split(found, [slots, 2 * slots, 3 * slots])

    if scenario.is_capped and not scenario.target:
        aimed_kw = forecast_kw if scenario.seeks_least_cost else target_kw
        target_kw = np.clip(aimed_kw, 1e-9, scenario.caps_kw(target))
    spread = spread_kw(forecast_kw, chance_kw, model.unit_kw, metered_days)
    band_kw = spread * band_deviations(over, records.metered)
    columns = price, target_kw, forecast_kw, spread, band_kw, market
    priced = PricedDay(today, int(target.start_s[0]), slot_s, *columns)
    days = (*history.days[1 - KEPT_DAYS :], priced)
    history = History(days, evidence.learned_days + 1, tuple(guess.tolist()), knowledge)
    return DayResult(history, model.thermostat_kw[model.day], found)


def _evidence(history: History, today: date, records: DayRecords) -> Evidence:
    prices, known_from, learned_days = None, today, history.learned_days
    if history.days:
        prices, known_from = join([past.prices for past in history.days]), history.days[0].day
        learned_days += (today - history.days[-1].day).days - 1
    if records.earlier_prices is not None:
        prices, known_from = records.earlier_prices, date.min
    return Evidence(records.metered, prices, known_from, learned_days)

"""What the fleet would draw if the exchange's price were passed on to its controllers."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from tauheat.model.forecast import by_clock
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, filled
from tauheat.support.arrays import FloatArray
from tauheat.twin.history import History
from tauheat.twin.sampling import SPIN_UP_DAYS, sample_twin
from tauheat.twin.timeline import blank_days, slot_length_s

_HOMES = 600


def exchange_load_kw(
    scenario: Scenario, history: History, markets: dict[date, Series]
) -> FloatArray:
    """The load on the history's last day. Its own prices stand in for days that `markets` lacks.

    A fee lifts the exchange's price to the mean of the prices that were published.
    """
    priced, timezone, knowledge = history.days[-1], scenario.timezone, history.knowledge
    days = [priced.day + timedelta(days=ahead) for ahead in range(-SPIN_UP_DAYS, 2)]
    slot_s, own = slot_length_s(priced.prices), markets[priced.day]
    per_mwh = [
        by_clock(markets.get(day, own), blank_days(day, 1, slot_s, timezone), timezone)
        for day in days
    ]
    price = priced.price_ct_kwh.mean() + (np.concatenate(per_mwh) - own.values.mean()) / 10
    slots = blank_days(days[0], len(days), slot_s, timezone)
    age_days = (
        history.learned_days - 1 - SPIN_UP_DAYS - (knowledge.days_younger if knowledge else 0)
    )
    installed = replace(scenario, fleet=scenario.fleet.as_installed())
    traits = knowledge.traits if knowledge else None
    twin = sample_twin(installed, slots, _HOMES, age_days, traits, priced.day.toordinal()).twin
    return filled(priced.prices, slots.with_values(twin.load_kw(price), "power_kw"))

"""Small synthetic runs, for the tests of the report and the studies."""

from dataclasses import replace
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import instant_s
from tauheat.model.fleet import generate_fleet
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.runs.assess import assess

BERLIN = ZoneInfo("Europe/Berlin")
DAY = date(2024, 1, 10)


def wavy_market(first=DAY, days=1, minutes=60, unit="price_eur_mwh", level=80.0):
    """Dear in the morning and the evening, and a little different every day."""
    begin_s, end_s = (instant_s(day, 0, BERLIN) for day in (first, first + timedelta(days=days)))
    start_s = np.arange(begin_s, end_s, minutes * 60)
    hour = (start_s - begin_s) / 3600
    values = level + 25 * np.cos((hour - 7) * np.pi / 6) + 10 * np.sin(hour / 17)
    return Series(start_s, np.full(len(start_s), minutes * 60), values, unit, "synthetic.csv")


def rising_prices(slots):
    """Grows each day at a rate that parts the tanks of a generated fleet."""
    hour = (slots.start_s - slots.start_s[0]) / 3600 % 24
    return slots.with_values(np.round(28 * np.exp(hour / 115), 3), "price_ct_kwh")


def run_of(prices, fleet=None, market=None, target_kw=None, floor=None):
    """What `evaluate` returns. Without `target_kw`, a market shapes the target."""
    target = None if target_kw is None else prices.with_values(target_kw, "target_kw")
    scenario = Scenario(fleet or generate_fleet(6), BERLIN, market, target)
    target = scenario.target_on(prices) if market or target else None
    if floor:  # given, where solving for it would take long
        run = assess("evaluate", scenario, prices, None)
        return replace(run, target_kw=target.values, floor=floor)
    return assess("evaluate", scenario, prices, target)


def write_market(path, market):
    starts = np.datetime_as_string(market.start_s.astype("datetime64[s]"))
    rows = [
        f"{start}+00:00,{value:.2f}" for start, value in zip(starts, market.values, strict=True)
    ]
    path.write_text("\n".join([f"start,{market.unit}", *rows]))
    return path

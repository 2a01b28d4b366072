"""Small pricing scenarios, and an independent replay of prices through CBC."""

import csv
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from support.plans import Case
from tauheat.ideal.lp import follower_lp
from tauheat.model.fleet import generate_fleet
from tauheat.model.scenario import Scenario
from tauheat.readers.markets import read_market

BERLIN = ZoneInfo("Europe/Berlin")
MARKET = Path(__file__).parents[2] / "examples" / "synthetic-market.csv"
FIRST_DAY = date(2026, 3, 2)


def synthetic_scenario(heaters=12, seed=0, market=MARKET, **options):
    return Scenario(generate_fleet(heaters, seed), BERLIN, read_market(market, BERLIN), **options)


def column(folder, name):
    with (folder / "prices.csv").open(newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


def replayed_kw(run, windows=None, solve=lambda case: follower_lp(*case)):
    """The load if each heater solves its own LP, for each (first, followed to, known to) slot."""
    fleet, prices = run.scenario.fleet, run.prices
    shares = run.scenario.draws.slot_shares(prices, BERLIN)
    load_kw = np.zeros(len(prices))
    for row in range(len(fleet)):
        kwh_per_k = 4186 * fleet.volume_l[row] / 3.6e6
        tau_h = kwh_per_k / (fleet.standby_kwh_per_day[row] / 24 / 45)
        heat_kwh = low_kwh = kwh_per_k * (fleet.t_min_c[row] - fleet.t_env_c[row])
        high_kwh = kwh_per_k * (fleet.t_max_c[row] - fleet.t_env_c[row])
        draw_kwh = shares * fleet.daily_draw_l[row] * 4186 * 30 / 3.6e6
        for first, followed, known in windows or [(0, len(prices), len(prices))]:
            view, ones = slice(first, known), np.ones(known - first)
            case = Case(
                *(prices.values[view], prices.length_h[view], draw_kwh[view]),
                *(low_kwh * ones, high_kwh * ones, heat_kwh, fleet.power_kw[row], tau_h),
            )
            duty = solve(case)
            load_kw[first:followed] += fleet.count[row] * case.power_kw * duty[: followed - first]
            heat_kwh = case.heat_kwh(duty)[followed - first - 1]
    return load_kw

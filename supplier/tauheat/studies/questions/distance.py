"""How far apart must τ values be, and how well must they be known?"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from tauheat.ideal.lp import follower_lp
from tauheat.ideal.pricing.tau import find_price, tau_clusters
from tauheat.ideal.response import respond
from tauheat.ideal.tanks import Horizon, Tanks
from tauheat.model.measures import error_percent
from tauheat.studies.cases import Case
from tauheat.studies.finding import Finding, mean
from tauheat.support.arrays import FloatArray
from tauheat_core.effective import tau_prices

Planner = Callable[[Tanks, Horizon, FloatArray], FloatArray]

_GAPS_PERCENT = [step * 10.0**power for power in range(-4, 2) for step in (1, 2, 5)]
_TANKS = 20
_SAME_PLAN_PERCENT = 10
_NEIGHBOUR_GAPS_PERCENT = (0, 0.1, 0.5, 2)
_CLUSTER_GAPS_PERCENT = (0.1, 0.5, 1, 2, 5)
_UNKNOWN_PERCENT = (0, 1, 5, 10)


def study(cases: list[Case]) -> list[Finding]:
    return [_resolution(cases[0]), _spacing(cases), _clustering(cases), _knowledge(cases)]


def least_gap_percent(case: Case, planner: Planner) -> float:
    """Down from the widest, the last gap at which a price between two τ values still parts them."""
    least = np.inf
    for gap_percent in reversed(_GAPS_PERCENT):
        rows = range(min(_TANKS, case.problem.tanks.rows))
        sides = (gap_percent / 200, -gap_percent / 200)
        if not all(_obeys(case, row, side, planner) for row in rows for side in sides):
            break
        least = gap_percent
    return least


def shared_planner(tank: Tanks, horizon: Horizon, price: FloatArray) -> FloatArray:
    return respond(tank, horizon, price).load_kw


def _cbc(tank: Tanks, horizon: Horizon, price: FloatArray) -> FloatArray:
    low_kwh, high_kwh = (np.repeat(kwh, horizon.slots) for kwh in (tank.low_kwh, tank.high_kwh))
    draw_kwh = tank.daily_draw_kwh * horizon.draw_share
    rest = (tank.start_kwh[0], tank.power_kw[0], tank.tau_h[0])
    return tank.power_kw * follower_lp(price, horizon.slot_h, draw_kwh, low_kwh, high_kwh, *rest)


def _obeys(case: Case, row: int, side: float, planner: Planner) -> bool:
    """Whether rounded prices with τ^p on this side of a tank's τ bring the plan of Eq. 14."""
    tank, horizon = case.problem.tanks.take(slice(row, row + 1)), case.problem.horizon
    price = np.zeros(horizon.slots)
    tau_prices(
        case.tariff.low, np.repeat(tank.tau_h * (1 + side), len(price)), horizon.slot_h, price
    )
    meant_kw = shared_planner(tank, horizon, price)
    got_kw = planner(tank, horizon, case.tariff.rounded(price))
    return error_percent(got_kw, meant_kw, horizon.slot_h) <= _SAME_PLAN_PERCENT


def _resolution(case: Case) -> Finding:
    def cell(decimals: int, slot_minutes: int, planner: Planner) -> str:
        variant = replace(case.with_decimals(decimals), slot_minutes=slot_minutes)
        gap = least_gap_percent(variant, planner)
        return f"{gap:g}" if np.isfinite(gap) else f"over {_GAPS_PERCENT[-1]:g}"

    rows = [["Decimals", "Hourly", "Quarter-hourly", "Hourly, by CBC"]]
    for decimals in (2, 3, 4, 6):
        planned = [cell(decimals, minutes, shared_planner) for minutes in (60, 15)]
        rows.append([str(decimals), *planned, cell(decimals, 60, _cbc)])
    text = (
        f"The least gap in τ, in %, at which a price half-way parts each of {_TANKS} tanks from a "
        f"twin: both loads stay within {_SAME_PLAN_PERCENT}% of those under the unrounded price. "
        "Gaps are tried in steps of 1, 2, 5."
    )
    return Finding("The least distance between τ values", text, rows)


def _spacing(cases: list[Case]) -> Finding:
    def spaced(case: Case, gap_percent: float) -> Case:
        fleet = case.scenario.fleet
        rank = np.argsort(np.argsort(fleet.tau_h)) - (len(fleet) - 1) / 2
        tau_h = np.median(fleet.tau_h) * (1 + gap_percent / 100) ** rank
        standby = fleet.standby_kwh_per_day * fleet.tau_h / tau_h
        return case.with_fleet(replace(fleet, standby_kwh_per_day=standby))

    rows = [["Gap between neighbours, %", "Error"]]
    for gap in _NEIGHBOUR_GAPS_PERCENT:
        rows.append([f"{gap:g}", mean(spaced(case, gap).error_percent for case in cases)])
    return Finding("Fleets of like tanks", "The same tanks, with evenly spaced τ values.", rows)


def _clustering(cases: list[Case]) -> Finding:
    rows = [["Δτ, %", "Clusters", "Error of Algorithm 1"]]
    for gap in _CLUSTER_GAPS_PERCENT:
        search = partial(find_price, least_gap=gap / 100)
        clusters = (len(tau_clusters(case.problem.tanks.tau_h, gap / 100)) - 2 for case in cases)
        errors = (case.error_under(search(case.problem).price) for case in cases)
        rows.append([f"{gap:g}", mean(clusters), mean(errors)])
    return Finding("Algorithm 2's least distance", "The paper takes 1%.", rows)


def _knowledge(cases: list[Case]) -> Finding:
    def error(case: Case, factor: FloatArray | float) -> float:
        tanks = case.problem.tanks._replace(tau_h=case.problem.tanks.tau_h * factor)
        return case.error_of(respond(tanks, case.problem.horizon, case.price).load_kw)

    def noise(case: Case) -> FloatArray:
        return np.random.default_rng(case.seed).standard_normal(len(case.scenario.fleet))

    rows = [["Off by, %", "Each tank at random", "All tanks alike"]]
    for percent in _UNKNOWN_PERCENT:
        each = (error(case, np.exp(noise(case) * percent / 100)) for case in cases)
        alike = (error(case, 1 + sign * percent / 100) for case in cases for sign in (1, -1))
        rows.append([str(percent), mean(each), mean(alike)])
    text = "The error when the tanks' τ is not what the prices were made for."
    return Finding("How well τ must be known", text, rows)

"""Judging prices: playing them beside a flat price, the exchange's and direct control."""

import numpy as np

from tauheat.ideal.floor import Floor, direct_control
from tauheat.ideal.play import Outcome, passive_load_kw, plan_windows, play
from tauheat.ideal.pricing.edges import count_knife_edges
from tauheat.ideal.pricing.problem import Problem
from tauheat.ideal.response import respond
from tauheat.ideal.tanks import horizon_of, tanks_of
from tauheat.model.days import iso_time
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.runs.run import Run
from tauheat.support.arrays import FloatArray

_SAMPLE_ROWS = 2000


def assess(
    command: str,
    scenario: Scenario,
    prices: Series,
    target: Series | None,
    start_c: FloatArray | None = None,
) -> Run:
    """`target` is on the slots of `prices`."""
    fleet, timezone = scenario.fleet, scenario.timezone
    horizon = horizon_of(prices, scenario.draws, timezone)

    def under(values: FloatArray) -> Outcome:
        return play(fleet, prices.with_values(values, prices.unit), horizon, timezone, start_c)

    outcome = under(prices.values)
    flat_price = float(np.average(prices.values, weights=prices.length_s))
    market = scenario.market.on_slots_of(prices, timezone) if scenario.market else None
    notes = dict.fromkeys([*scenario.notes, *prices.notes, *(target.notes if target else ())])
    return Run(
        command,
        scenario,
        prices,
        outcome,
        under(np.full(len(prices), flat_price)),
        target.values if target else None,
        find_floor(scenario, target, start_c) if target else None,
        market,
        under(market.values / 10) if market else None,
        warnings=(*notes, *_too_weak(scenario, outcome), *_out_of_reach(scenario, target)),
    )


def find_floor(scenario: Scenario, target: Series, start_c: FloatArray | None = None) -> Floor:
    horizon = horizon_of(target, scenario.draws, scenario.timezone)
    passive_kw = passive_load_kw(scenario.fleet, horizon)
    floor = direct_control(tanks_of(scenario.fleet, start_c), horizon, target.values - passive_kw)
    return floor._replace(load_kw=floor.load_kw + passive_kw)


def knife_edge_percent(run: Run, start_c: FloatArray | None) -> float:
    """The share of plans that rounding could tip, from a sample of a large fleet's rows."""
    scenario, prices = run.scenario, run.prices
    horizon = horizon_of(prices, scenario.draws, scenario.timezone)
    every = -(-len(scenario.fleet) // _SAMPLE_ROWS)
    tanks = tanks_of(scenario.fleet, start_c).take(np.arange(0, len(scenario.fleet), every))
    edges = []
    for first, followed, known in plan_windows(prices, scenario.timezone):
        view, price = horizon.part(first, known), prices.values[first:known]
        edges.append(count_knife_edges(Problem(tanks, view, np.zeros(view.slots)), price))
        tanks = tanks._replace(start_kwh=respond(tanks, view, price, followed - first).end_kwh)
    return float(100 * np.mean(edges) / tanks.rows)


def _too_weak(scenario: Scenario, outcome: Outcome) -> list[str]:
    fleet = scenario.fleet
    below_k = outcome.shortfall_kwh / fleet.capacity_kwh_per_k
    if not below_k.any():
        return []
    return [
        f"{fleet.count[below_k > 0].sum():g} heaters are too weak for their draws and fall below "
        f"their minimum; the worst is {fleet.ids[below_k.argmax()]!r}, by {below_k.max():.1f} K"
    ]


def _out_of_reach(scenario: Scenario, target: Series | None) -> list[str]:
    installed_kw = np.sum(scenario.fleet.count * scenario.fleet.power_kw)
    if not target or target.values.max() <= installed_kw:
        return []
    at_s = target.start_s[target.values.argmax()]
    return [
        f"the target asks for {target.values.max():,.1f} kW at "
        f"{iso_time(at_s, scenario.timezone)}, but all the elements have {installed_kw:,.1f} kW"
    ]

"""The two models that can be fitted: each gives a scenario's load under some prices."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tauheat.ideal.play import passive_load_kw, plan_windows
from tauheat.ideal.response import respond
from tauheat.ideal.tanks import horizon_of, tanks_of
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, filled
from tauheat.support.arrays import FloatArray
from tauheat.twin.sampling import sample_rows, sample_twin
from tauheat.twin.timeline import blank_days

_IDEAL_ROWS = 1500
_TWIN_HOMES = 600


class Model(NamedTuple):
    scenario: Scenario  # perhaps with a sample of the fleet
    slots: Series
    load_kw: Callable[[Scenario], FloatArray]
    loss_steps: tuple[float, ...]  # of the logarithm, in ever finer scans
    knots: int  # of the profile
    nudge: float  # for finite differences


def ideal_model(scenario: Scenario, prices: Series) -> Model:
    """Each unbroken stretch of prices is played as a backtest plays it."""
    timezone = scenario.timezone
    if len(scenario.fleet) > _IDEAL_ROWS:
        rows, count = sample_rows(scenario.fleet, _IDEAL_ROWS)
        scenario = replace(scenario, fleet=replace(scenario.fleet.rows(rows), count=count))
    stretches = [(run, plan_windows(run, timezone)) for run in prices.unbroken_runs()]

    def load_kw(tried: Scenario) -> FloatArray:
        loads_kw = []
        for run, windows in stretches:
            tanks, horizon = tanks_of(tried.fleet), horizon_of(run, tried.draws, timezone)
            passive_kw = passive_load_kw(tried.fleet, horizon)
            for first, stop, known in windows:
                step = respond(
                    tanks, horizon.part(first, known), run.values[first:known], stop - first
                )
                tanks = tanks._replace(start_kwh=step.end_kwh)
                loads_kw.append(step.load_kw + passive_kw[first:stop])
        return np.concatenate(loads_kw)

    # An ideal heater changes its whole plan at one value of τ, so the last scans are very fine.
    return Model(scenario, prices, load_kw, (0.025, 0.005, 0.001, 0.0002), 24, 0.02)


def twin_model(scenario: Scenario, prices: Series, learned_days: int) -> Model:
    """Heaters are on their thermostats before the prices begin, and in gaps."""
    days = prices.days(scenario.timezone)
    slot_s = max(900, int(np.gcd.reduce(np.append(prices.length_s, 3600))))
    slots = blank_days(days[0], len(days), slot_s, scenario.timezone)
    price = filled(slots, prices)

    def load_kw(tried: Scenario) -> FloatArray:
        return sample_twin(tried, slots, _TWIN_HOMES, learned_days).twin.load_kw(price)

    return Model(scenario, slots, load_kw, (0.15, 0.03), 12, 0.15)

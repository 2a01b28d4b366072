"""The page's tables, as text."""

from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from tauheat.report import figures
from tauheat.report.results import Results
from tauheat.report.wording import (
    amount,
    clock_text,
    counted,
    fixed,
    number,
    prefix_for,
    shortened,
    span_text,
)

Table = list[list[str]]  # the header comes first
_MOST_SLOT_ROWS = 100


class Bar(NamedTuple):
    style: str
    label: str
    value: str
    percent: float  # of the longest


def error_bars(run: Results) -> list[Bar]:
    floor = "Floor: direct control" if run.floor and run.floor.exact else "Floor, estimated"
    cases = {
        ("ours", "These prices"): run.outcome,
        ("floor", floor): run.floor,
        ("flat", "A flat price"): run.flat,
        ("exchange", "The exchange’s price"): run.exchange,
    }
    found = {look: run.error_of(case.load_kw) for look, case in cases.items() if case}
    errors = {look: error for look, error in found.items() if error is not None}
    longest = max([1.0, *errors.values()])
    return [
        Bar(*look, f"{fixed(error, 1)}%", round(100 * error / longest, 1))
        for look, error in errors.items()
    ]


def reach(run: Results, with_day: bool) -> tuple[str, Table]:
    """Where the target is out of reach: a sentence, and the largest stretches in order of time."""
    stretches = figures.out_of_reach(run)
    if not stretches:
        return "In every slot, these prices or direct control come close to the target.", []
    largest = sorted(stretches[: figures.MOST_STRETCHES])
    hours = counted(sum(stretch.hours for stretch in stretches), "hour")
    total_h = run.prices.length_h.sum()
    text = f"For {hours} of {total_h:,g}, both these prices and direct control miss the target."
    if any(stretch.load_kw > stretch.target_kw for stretch in largest):
        text += " Where it is too low, tanks must heat to keep the water hot."
    if any(stretch.load_kw < stretch.target_kw for stretch in largest):
        text += " Where it is too high, tanks are full or elements at their limit."
    text += " Another plan could move these misses, but not shrink their sum."
    if len(largest) < len(stretches):
        text += f" These are the largest of {len(stretches):,} stretches."
    like = max(max(stretch.target_kw, stretch.load_kw) for stretch in largest)
    rows = [
        [
            span_text(stretch.start_s, stretch.end_s, run.scenario.timezone, with_day)
            + (", too low" if stretch.load_kw > stretch.target_kw else ", too high"),
            amount(stretch.target_kw, "W", like),
            amount(stretch.load_kw, "W", like),
        ]
        for stretch in largest
    ]
    return text, [["When", "Target", "Direct control"], *rows]


def effects(run: Results) -> Table:
    outcomes = {"These prices": run.outcome, "Flat price": run.flat}
    if run.exchange:
        outcomes["Exchange’s price"] = run.exchange
    loads_kw = {name: outcome.load_kw for name, outcome in outcomes.items()}
    if (thermostat_kw := figures.thermostat_kw(run)) is not None:
        loads_kw["Thermo\u00adstats"] = thermostat_kw
    used_kwh = [figures.energy_kwh(run, load_kw) for load_kw in loads_kw.values()]
    lost_kwh = [figures.extra_loss_kwh(run, outcome) for outcome in outcomes.values()]
    shares = [100 * lost / (used or 1) for lost, used in zip(lost_kwh, used_kwh, strict=False)]
    unknown = ["–"] * (len(loads_kw) - len(outcomes))
    table = [
        ["", *loads_kw],
        _row("Peak load", "W", [load_kw.max() for load_kw in loads_kw.values()]),
        _row("Energy", "Wh", used_kwh),
        [*_row("Extra heat lost", "Wh", lost_kwh), *unknown],
        ["… in % of energy", *(fixed(share, 1) for share in shares), *unknown],
    ]
    if currency := figures.market_currency(run):
        costs = [figures.market_cost(run, load_kw) or 0.0 for load_kw in loads_kw.values()]
        decimals = 2 if np.abs(costs).max() < 1000 else 0
        each = [1000 * cost / (kwh or 1) for cost, kwh in zip(costs, used_kwh, strict=True)]
        table.append([f"Cost at market prices, {currency}", *(fixed(c, decimals) for c in costs)])
        table.append([f"… in {currency}/MWh", *(fixed(cost, 2) for cost in each)])
    return table


def _row(label: str, unit: str, kilos: list[float]) -> list[str]:
    prefix, divisor = prefix_for(max(kilos))
    return [f"{label}, {prefix}{unit}", *(number(kilo / divisor) for kilo in kilos)]


def slots(run: Results) -> Table:
    """Every slot of a run that has few."""
    if len(run.prices) > _MOST_SLOT_ROWS:
        return []
    timezone, prices = run.scenario.timezone, run.prices
    columns = {
        "Start": [clock_text(start_s, timezone) for start_s in prices.start_s.tolist()],
        "ct/kWh": [fixed(p, run.tariff.decimals if run.tariff else 3) for p in prices.values],
    }
    if run.target_kw is not None:
        columns["Target, kW"] = [number(kw) for kw in run.target_kw]
    columns["Expected, kW"] = [number(kw) for kw in run.outcome.load_kw]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def sources(run: Results) -> dict[str, str]:
    """The run's files, without their folders: the page may be passed on."""
    scenario = run.scenario
    series = {
        "Market": scenario.market,
        "Target": scenario.target,
        "Base load": scenario.base_load,
        "Prices": None if run.tariff else run.prices,
    }
    paths = {"Fleet": scenario.fleet_source} | {key: s.source for key, s in series.items() if s}
    return {key: shortened(PurePath(path).name) for key, path in paths.items() if path}

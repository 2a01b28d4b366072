"""The error table of docs/pricing.md: `python -m benchmarks.accuracy MARKET_FOLDER [CASE...]`.

Every day or week gets a generated fleet of 50 of its own. "Drained" is the floor when tanks must
end at their minimum.
"""

import sys
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

import tauheat
from tauheat.ideal.lp import fleet_lp
from tauheat.ideal.tanks import horizon_of, tanks_of
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.model.fleet import generate_fleet
from tauheat.model.measures import error_percent
from tauheat.model.scenario import Scenario
from tauheat.readers.markets import read_market


class AccuracyCase(NamedTuple):
    file: str
    first: date
    choices: int  # how many days from the first may be drawn
    runs: int
    days: int = 0  # of a rolling run


_PAPER = ("de-2016.csv", date(2016, 1, 1), 1, 5)
CASES = {
    "day": AccuracyCase(*_PAPER),
    "six-days": AccuracyCase(*_PAPER, days=6),
    "hourly": AccuracyCase("de-lu-2024.csv", date(2024, 1, 1), 366, 30),
    "weeks": AccuracyCase("de-lu-2024.csv", date(2024, 1, 1), 360, 10, days=7),
    "quarters": AccuracyCase("at-2025-10-to-2026-08-15min.csv", date(2025, 10, 1), 304, 10),
}
_KEYS = (
    "error_percent",
    "floor_percent",
    "flat_error_percent",
    "exchange_error_percent",
    "knife_edge_percent",
)


def measure(folder: Path, case: AccuracyCase) -> str:
    timezone = find_timezone(DEFAULT_TIMEZONE)
    market = read_market(folder / case.file, timezone)
    drawn = np.random.default_rng(0).choice(case.choices, case.runs, case.runs > case.choices)
    rows = []
    for seed, ahead in enumerate(drawn.tolist(), start=1):
        scenario = Scenario(generate_fleet(50, seed), timezone, market)
        day = case.first + timedelta(days=ahead)
        if case.days:
            run = tauheat.backtest(scenario, day, case.days)
        else:
            run = tauheat.price(scenario, day)
        summary = run.summary()
        rows.append([*(summary[key] for key in _KEYS), _drained_floor_percent(run)])
    error, floor, flat, exchange, edges, drained = np.array(rows).T
    return (
        f"error {error.mean():.2f}% (median {np.median(error):.2f}, {error.min():.1f} to "
        f"{error.max():.1f}), floor {floor.mean():.2f}%, mean ratio {(error / floor).mean():.2f}, "
        f"drained floor {drained.mean():.2f}% (ratio {(drained / floor).mean():.2f}), "
        f"flat {flat.mean():.1f}%, exchange {exchange.mean():.1f}%, knife edges {edges.mean():.2g}%"
    )


def _drained_floor_percent(run: tauheat.Run) -> float:
    """The floor when tanks must end at their minimum, which binds any positive prices."""
    assert run.target_kw is not None
    scenario = run.scenario
    horizon = horizon_of(run.prices, scenario.draws, scenario.timezone)
    schedule = fleet_lp(tanks_of(scenario.fleet), horizon, run.target_kw, 1.0, -1.0, drained=True)
    return error_percent(schedule.load_kw, run.target_kw, horizon.slot_h)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(CASES):
        sys.exit(f"usage: python -m benchmarks.accuracy MARKET_FOLDER [{'|'.join(CASES)}]...")
    for name in sys.argv[2:] or CASES:
        print(f"{name:<14}{measure(Path(sys.argv[1]), CASES[name])}", flush=True)

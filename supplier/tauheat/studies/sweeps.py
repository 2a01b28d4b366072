"""Backtests over every combination of fleets, seeds and periods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from tauheat.model.fleet import Fleet, generate_fleet
from tauheat.model.scenario import Scenario
from tauheat.model.tariff import Tariff
from tauheat.readers.tables import csv_text
from tauheat.runs.operations import MAX_DAYS, backtest
from tauheat.runs.twin_operations import backtest_realistic
from tauheat.support.cluster import runner
from tauheat.support.errors import InputError

MAX_CASES = 10_000
_FIGURES = (
    *("heaters", "error_percent", "floor_percent", "flat_error_percent", "exchange_error_percent"),
    *("energy_kwh", "peak_kw", "market_cost", "flat_market_cost", "hot_water_price_ct_kwh"),
)


@dataclass(frozen=True, eq=False)
class FleetChoice:
    """A fleet from a file, or the size and seed of one to generate where the case is run."""

    name: str
    given: Fleet | None = None
    heaters: int = 0
    seed: int | None = None

    def fleet(self) -> Fleet:
        return self.given or generate_fleet(self.heaters, self.seed or 0)


@dataclass(frozen=True, eq=False)
class Case:
    scenario: Scenario
    choice: FleetChoice
    first_day: date
    days: int
    tariff: Tariff
    method: str  # or "realistic"


def sweep(
    scenario: Scenario,
    fleets: Sequence[FleetChoice],
    first_days: Sequence[date],
    days: int,
    *,
    tariff: Tariff,
    method: str,
    scheduler: str | None = None,
    on_case: Callable[[], None] = lambda: None,
) -> list[dict[str, Any]]:
    """A row for each fleet in each period. The scenario's own fleet is not used."""
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"--days must be 1 to {MAX_DAYS}, not {days}")
    if len(fleets) * len(first_days) > MAX_CASES:
        raise InputError(
            f"that makes {len(fleets) * len(first_days):,} cases; the limit is {MAX_CASES:,}"
        )
    for first_day in first_days:  # a bad day is refused before any work
        for ahead in range(days):
            scenario.schedule.day(
                first_day + timedelta(days=ahead), scenario.timezone, scenario.slot_minutes
            )
    cases = [Case(scenario, one, day, days, tariff, method) for one in fleets for day in first_days]
    rows = []
    with runner(scheduler) as run:
        for row in run(_row, cases):
            rows.append(row)
            on_case()
    return rows


def sweep_csv(rows: list[dict[str, Any]]) -> str:
    cells = [["" if cell is None else cell for cell in row.values()] for row in rows]
    return csv_text(list(rows[0]), cells)


def _row(case: Case) -> dict[str, Any]:
    period = replace(case.scenario, fleet=case.choice.fleet()), case.first_day, case.days
    if case.method == "realistic":
        summary = backtest_realistic(*period, tariff=case.tariff).summary()
    else:
        summary = backtest(*period, tariff=case.tariff, method=case.method).summary()
    return {
        "fleet": case.choice.name,
        "seed": case.choice.seed,
        "from": case.first_day.isoformat(),
        "days": case.days,
        **{name: summary[name] for name in _FIGURES},
    }

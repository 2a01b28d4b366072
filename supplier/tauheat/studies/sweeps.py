"""Backtests over every combination of fleets, seeds and periods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from tauheat.model.days import DEFAULT_TIMEZONE
from tauheat.model.fleet import Fleet, generate_fleet
from tauheat.model.scenario import AnyPath, Scenario
from tauheat.model.tariff import Tariff
from tauheat.readers.inputs import read_draws, read_fleet
from tauheat.readers.tables import csv_text
from tauheat.runs.operations import MAX_DAYS, backtest
from tauheat.runs.twin_operations import backtest_realistic
from tauheat.studies.cases import HEATERS, market_scenario
from tauheat.support.cluster import runner
from tauheat.support.errors import InputError

MAX_CASES = 10_000
_DEFAULT_TARIFF = Tariff()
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
class SweepCase:
    scenario: Scenario
    choice: FleetChoice
    first_day: date
    days: int
    tariff: Tariff
    method: str  # or "realistic"


def sweep(
    market: AnyPath,
    first_days: Sequence[date],
    days: int = 7,
    *,
    fleets: Sequence[AnyPath] = (),
    heaters: Sequence[int] = (),
    seeds: int = 1,
    tariff: Tariff = _DEFAULT_TARIFF,
    method: str = "best",
    draws: AnyPath | None = None,
    slot_minutes: int | None = None,
    zone: str | None = None,
    timezone: str = DEFAULT_TIMEZONE,
    scheduler: str | None = None,
    on_case: Callable[[], None] | None = None,
    on_note: Callable[[str], None] | None = None,
) -> list[dict[str, Any]]:
    """Backtest every combination of fleets and periods.

    Parameters
    ----------
    market : path-like
        A file of market prices that covers all the periods.
    first_days : sequence of datetime.date
        The first local day of each period.
    days : int, default 7
        The length of each period.
    fleets : sequence of path-like, optional
        Fleet files.
    heaters : sequence of int, optional
        Sizes of synthetic fleets. With neither this nor `fleets`, one of 50 is used.
    seeds : int, default 1
        The number of synthetic fleets of each size, from seed 0 on.
    tariff : Tariff, optional
        The band in ct/kWh, and the number of decimals.
    method : {"best", "tau", "realistic"}, default "best"
        A method of `price`, or that of `price_realistic`.
    draws, slot_minutes, zone, timezone
        As for `load`.
    scheduler : str, optional
        The address of a Dask scheduler that runs the cases.
    on_case, on_note : callable, optional
        Called after each backtest, and with each choice made in reading the market file.

    Returns
    -------
    list of dict
        A row for each backtest, ready for ``pandas.DataFrame``: `fleet`, `seed`, `from`, `days`,
        and the errors (%), energy (kWh), peak (kW) and costs from its summary.

    Raises
    ------
    InputError
        If a file is unreadable, a day is not covered, or there are more than 10,000 cases.
    """
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"--days must be 1 to {MAX_DAYS}, not {days}")
    sizes = heaters or (() if fleets else (HEATERS,))
    count = (len(fleets) + len(sizes) * seeds) * len(first_days)
    if count > MAX_CASES:
        raise InputError(f"that makes {count:,} cases; the limit is {MAX_CASES:,}")
    scenario = replace(market_scenario(Path(market), zone, timezone), slot_minutes=slot_minutes)
    if on_note:
        for note in scenario.notes:
            on_note(note)
    if draws:
        scenario = replace(scenario, draws=read_draws(Path(draws)))
    choices = [FleetChoice(str(path), read_fleet(Path(path))) for path in fleets]
    choices += [FleetChoice("synthetic", None, n, seed) for n in sizes for seed in range(seeds)]
    for first_day in first_days:  # a bad day is refused before any work
        for ahead in range(days):
            day = first_day + timedelta(days=ahead)
            scenario.schedule.day(day, scenario.timezone, slot_minutes)
    cases = [
        SweepCase(scenario, one, day, days, tariff, method) for one in choices for day in first_days
    ]
    rows = []
    with runner(scheduler) as run:
        for row in run(_row, cases):
            rows.append(row)
            if on_case:
                on_case()
    return rows


def sweep_csv(rows: list[dict[str, Any]]) -> str:
    cells = [["" if cell is None else cell for cell in row.values()] for row in rows]
    return csv_text(list(rows[0]), cells)


def _row(case: SweepCase) -> dict[str, Any]:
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

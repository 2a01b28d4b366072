"""`tauheat price --realistic` as a whole process with a warm cache, against PuLP/CBC's plans."""

import csv
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.bench_pricing import TAUHEAT, measure, plan_s
from benchmarks.figure import Figure
from tauheat.model.days import DEFAULT_TIMEZONE, iso_time
from tauheat.readers.inputs import fleet_csv
from tauheat.readers.tables import csv_text
from tauheat.twin.timeline import blank_days
from tauheat_hil.fleet.statistics import synthetic_fleet

_FIRST_DAY, _DAYS = date(2026, 3, 2), 7
_ZONE = ZoneInfo(DEFAULT_TIMEZONE)


def run() -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        files = _files(folder)
        chain, metered = folder / "chain", folder / "metered.csv"
        week = ("backtest", *files, "--from", _FIRST_DAY, "--days", _DAYS - 1, "--out", chain)
        measure(TAUHEAT, *week)
        with (chain / "prices.csv").open() as table:
            rows = [(row["start"], row["expected_kw"]) for row in csv.DictReader(table)]
        metered.write_text(csv_text(["start", "power_kw"], rows))
        measure(TAUHEAT, *week, "--metered", metered)

        cases = {
            "a 96-slot day of a chain, with its report": ("--previous", chain),
            "the same, learning from the meters": ("--previous", chain, "--metered", metered),
            "a day alone": ("--day", _FIRST_DAY),
        }
        for label, options in cases.items():
            command = (TAUHEAT, "price", *files, *options, "--out", folder / "day")
            # The machine's pace changes, so the two sides take turns.
            turns = [(measure(*command)[0], plan_s(200, 96)) for _ in range(3)]
            yield Figure(label, median(seconds for seconds, _ in turns), "s")
            plans = median(seconds / one_s for seconds, one_s in turns)
            yield Figure("  as long as CBC needs for", plans, "plans", at_most=1000)


def _files(folder: Path) -> tuple[object, ...]:
    """The options for a synthetic fleet of 2,000 and a synthetic market."""
    slots = blank_days(_FIRST_DAY, _DAYS, 900, _ZONE)
    hours = np.arange(len(slots)) / 4
    price = 90 + 25 * np.cos((hours - 7.5) * np.pi / 6) + 15 * np.cos((hours - 17) * np.pi / 12.5)
    rows = zip(
        (iso_time(at_s, _ZONE) for at_s in slots.start_s), price.round(2).tolist(), strict=True
    )
    (folder / "market.csv").write_text(csv_text(["start", "price_eur_mwh"], rows))
    (folder / "fleet.csv").write_text(fleet_csv(synthetic_fleet(2000, 0, strange=True)))
    return "--realistic", "--fleet", folder / "fleet.csv", "--market", folder / "market.csv"

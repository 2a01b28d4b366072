"""`bid`, `daily` and `price --realistic` as whole processes with a warm cache, against CBC."""

import csv
import logging
import shutil
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, mkdtemp
from zoneinfo import ZoneInfo

import numpy as np

import tauheat
from benchmarks.bench_pricing import TAUHEAT, measure, plan_s
from benchmarks.figure import Figure
from tauheat.model.days import DEFAULT_TIMEZONE, iso_time
from tauheat.readers.inputs import fleet_csv
from tauheat.readers.tables import csv_text
from tauheat.support.atomic import write_file
from tauheat.twin.timeline import blank_days
from tauheat_hil.fleet.statistics import synthetic_fleet

_FIRST_DAY, _DAYS = date(2026, 3, 2), 7
_EARLIER_DAYS = 42  # so that a bid has nothing to fetch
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
        yield from _jobs(folder)


def _jobs(files: Path) -> Iterator[Figure]:
    """A day of a job under a cap, after six whose readings it learns from."""
    logging.getLogger("tauheat").setLevel(logging.ERROR)
    job, last = files / "job", _FIRST_DAY + timedelta(days=_DAYS)
    tauheat.init_folder(job, fleet=files / "fleet.csv")
    (job / "tauheat.toml").write_text("[price]\ndecimals = 2\npeak-cap = 1100\n")
    shutil.copy(files / "market.csv", job / "market" / "export.csv")
    for back in range(_DAYS - 1, 0, -1):
        day = last - timedelta(days=back)
        bid = tauheat.run_bid(job, day).bid
        tauheat.run_daily(job, day)
        shutil.copy(bid, job / "metered" / f"{day}.csv")

    def both_s(factor: float) -> float:
        copy = shutil.copytree(job, mkdtemp(dir=files), dirs_exist_ok=True)
        bid_s = measure(TAUHEAT, "bid", copy, "--day", last)[0]
        with Path(copy, "bids", str(last), "bid.csv").open() as table:
            rows = [
                (row["start"], factor * float(row["power_kw"])) for row in csv.DictReader(table)
            ]
        write_file(Path(copy, "position", f"{last}.csv"), csv_text(["start", "power_kw"], rows))
        return bid_s + measure(TAUHEAT, "daily", copy, "--day", last)[0]

    for label, factor, most in (
        ("bid and daily", 1.0, 1000),
        ("the same with a second search, for another position", 0.95, np.inf),
    ):
        turns = [(both_s(factor), plan_s(200, 96)) for _ in range(3)]
        yield Figure(label, median(seconds for seconds, _ in turns), "s")
        plans = median(seconds / one_s for seconds, one_s in turns)
        yield Figure("  as long as CBC needs for", plans, "plans", at_most=most)


def _files(folder: Path) -> tuple[object, ...]:
    """The options for a synthetic fleet of 2,000 and a synthetic market."""
    slots = blank_days(
        _FIRST_DAY - timedelta(days=_EARLIER_DAYS), _EARLIER_DAYS + _DAYS + 1, 900, _ZONE
    )
    hours = np.arange(len(slots)) / 4
    price = 90 + 25 * np.cos((hours - 7.5) * np.pi / 6) + 15 * np.cos((hours - 17) * np.pi / 12.5)
    rows = zip(
        (iso_time(at_s, _ZONE) for at_s in slots.start_s), price.round(2).tolist(), strict=True
    )
    (folder / "market.csv").write_text(csv_text(["start", "price_eur_mwh"], rows))
    (folder / "fleet.csv").write_text(fleet_csv(synthetic_fleet(2000, 0, strange=True)))
    return "--realistic", "--fleet", folder / "fleet.csv", "--market", folder / "market.csv"

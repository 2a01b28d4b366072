"""The operator's jobs on synthetic meters: a day late in the season, and a month's bills.

TAUHEAT_BENCH_DAYS and TAUHEAT_BENCH_BILLED set the season's length and the meters that are billed.
"""

import logging
import os
import shutil
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import tauheat
from benchmarks.bench_files import measured
from benchmarks.figure import Figure
from tauheat.daily.folder import DayState, JobFolder, JobRecord
from tauheat.model.days import DEFAULT_TIMEZONE, day_span_s, find_timezone, iso_time
from tauheat.runs.ideal_state import STATE_FILE
from tauheat.support.atomic import write_file

_FIRST, _LOCAL = date(2025, 1, 1), find_timezone(DEFAULT_TIMEZONE)
_METERS, _EARLY_DAY, _MONTH = 2000, 10, 31
_ROUNDS = 5  # the days up to the early and the late one that are measured
_CELLS = np.array([f"{wh / 1000:.3f}" for wh in range(500)], object)
# The paper's heuristic prices in no time, so it hides none of the work that could grow.
_SETTINGS = '[price]\nmethod = "tau"\n[daily]\nmax-error = 1000\nmean-price = 30\n'


def run() -> Iterator[Figure]:
    yield from season(int(os.environ.get("TAUHEAT_BENCH_DAYS", "300")))
    yield from bills(int(os.environ.get("TAUHEAT_BENCH_BILLED", "20000")))


def season(length: int) -> Iterator[Figure]:
    with TemporaryDirectory() as early, TemporaryDirectory() as late:
        for name, count in ((early, _EARLY_DAY), (late, length)):
            _season_until(_folder(Path(name), _METERS), count - _ROUNDS)
        yield from compared(Path(early), Path(late), length)


def compared(early: Path, late: Path, length: int) -> Iterator[Figure]:
    """The folders take turns, since a shared machine's speed drifts. The median counts."""
    results = [[_next_day(folder) for folder in (early, late)] for _ in range(_ROUNDS)]
    (early_s, early_mb), (late_s, late_mb) = np.median(results, axis=0)
    yield Figure(f"day {length} of {_METERS:,} meters in daily files: CPU time", late_s, "s")
    yield Figure("  memory", late_mb, "MB")
    yield Figure(f"  against day {_EARLY_DAY}: CPU time", late_s / early_s, "x", at_most=1.5)
    yield Figure(f"  against day {_EARLY_DAY}: memory", late_mb / early_mb, "x", at_most=1.5)


def bills(meters: int) -> Iterator[Figure]:
    days, results = [_FIRST + timedelta(days=ahead) for ahead in range(_MONTH)], []
    for count in (3, _MONTH):
        with TemporaryDirectory() as name:
            folder = _folder(Path(name), meters)
            _deliver(folder, _FIRST, 0)
            measured(partial(_daily, day=_FIRST), folder, 1)
            for day in days[:count]:
                _deliver(folder, day + timedelta(days=2), meters)
                _publish_like(folder, day + timedelta(days=1), _FIRST)
            results.append(measured(partial(_bill, days=count), folder, 1))
            again_s = measured(partial(_bill, days=count), folder, 1)[0]
            size_mb = (folder / "metered.sqlite").stat().st_size / 1e6
    (_, short_mb), (month_s, month_mb) = results
    yield Figure(f"bills for a month of {meters:,} meters, all files new: CPU time", month_s, "s")
    yield Figure("  with the readings in the database", again_s, "s")
    yield Figure("  the database", size_mb, "MB")
    yield Figure("  memory", month_mb, "MB")
    yield Figure("  against three days: memory", month_mb / short_mb, "x", at_most=1.5)


def _season_until(folder: Path, days: int) -> None:
    _next_day(folder)
    for ahead in range(1, days - 1):
        _deliver(folder, _FIRST + timedelta(days=ahead), _METERS)
        _publish_like(folder, _FIRST + timedelta(days=ahead), _FIRST)
    _next_day(folder)


def _next_day(folder: Path) -> tuple[float, float]:
    day = _FIRST + timedelta(days=len(JobFolder(folder).run_days()))
    _deliver(folder, day, _METERS)
    return measured(partial(_daily, day=day), folder, 1)


def _folder(folder: Path, heaters: int) -> Path:
    rows = [f"{80 + 10 * kind},{0.9 + kind / 20},110,{heaters // 10}" for kind in range(10)]
    write_file(
        folder / "fleet.csv", "\n".join(["volume_l,standby_kwh_per_day,daily_draw_l,count", *rows])
    )
    tauheat.init_folder(folder)
    write_file(folder / "tauheat.toml", _SETTINGS)
    return folder


def _deliver(folder: Path, day: date, meters: int) -> None:
    """What arrives before a day's job: its market and position, and the day before yesterday."""
    random, past = np.random.default_rng(day.toordinal()), day - timedelta(days=2)
    market = 90 + 40 * np.sin(np.arange(100) / 8) + random.normal(0, 5, 100)
    write_file(folder / "market" / f"{day}.csv", _table(day, "price_eur_mwh", market.round(2)))
    write_file(folder / "position" / f"{day}.csv", _table(day, "power_kw", (530 - market).round()))
    if meters:
        write_file(
            folder / "imbalance" / f"{past}.csv",
            _table(past, "short_eur_mwh,long_eur_mwh", ["120,60"] * 100),
        )
        stamps = _stamps(past)
        with (folder / "metered" / f"{past}.csv").open("w") as file:
            file.write("meter_id,start,energy_kwh\n")
            for number in range(meters):
                cells = _CELLS[
                    random.integers(0, 500, len(stamps)) * (random.random(len(stamps)) < 0.2)
                ]
                rows = zip(stamps, cells, strict=True)
                file.write("".join([f"M{number:05},{stamp},{cell}\n" for stamp, cell in rows]))


def _publish_like(folder: Path, day: date, model: date) -> None:
    """A copy of another day's run, signed. It spares hundreds of jobs that are not measured."""
    run = shutil.copytree(folder / "runs" / str(model), folder / "runs" / str(day))
    (run / STATE_FILE).unlink()  # the tanks of another day
    header, *lines = (run / "prices.csv").read_text().splitlines()
    rest = [line.partition(",")[2] for line in lines + lines]
    write_file(run / "prices.csv", _table(day, header.partition(",")[2], rest))
    JobRecord(DayState.REPLAYED, mean_price=30).write(run)
    tauheat.publish(run, folder / "keys", folder / "public" / "prices.jws")


def _table(day: date, header: str, cells: Sequence[str] | np.ndarray) -> str:
    rows = (f"{stamp},{cell}\n" for stamp, cell in zip(_stamps(day), cells, strict=False))
    return f"start,{header}\n" + "".join(rows)


def _stamps(day: date) -> list[str]:
    return [iso_time(start_s, _LOCAL) for start_s in range(*day_span_s(day, _LOCAL), 900)]


def _daily(folder: Path, day: date) -> None:
    logging.getLogger("tauheat").setLevel(logging.ERROR)
    tauheat.run_daily(folder, day)


def _bill(folder: Path, days: int) -> None:
    logging.getLogger("tauheat").setLevel(logging.ERROR)
    tauheat.bill(folder, _FIRST, days, folder / "bills.csv")

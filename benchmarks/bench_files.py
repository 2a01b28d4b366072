"""Reading synthetic files: ten times the input should take ten times the time and memory."""

import csv
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figure import Figure
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.model.fleet import generate_fleet
from tauheat.readers.inputs import fleet_csv, read_fleet
from tauheat.readers.markets import read_market

Reader = Callable[[Path], object]

_LAYOUTS = {
    "start,price_eur_mwh": "plain",
    "SMARD CSV": "smard",
    "ENTSO-E CSV": "entsoe_old",
    "ENTSO-E XML": "entsoe_xml",
    "aWATTar JSON": "awattar",
}


def run() -> Iterator[Figure]:
    exports = import_module("tests.support.exports")  # the tests' writers, which have no types
    read = partial(read_market, timezone=find_timezone(DEFAULT_TIMEZONE))
    years = [exports.slots("2015-01-01", days, minutes=15) for days in (365, 3650)]
    with TemporaryDirectory() as folder:
        small, large = Path(folder, "small"), Path(folder, "large")
        for name, writer in _LAYOUTS.items():
            for path, slots in zip((small, large), years, strict=True):
                path.write_bytes(getattr(exports, writer)(slots).encode())
            yield from _scaling(f"{name}, a year of quarter-hours", read, small, large)
        for path, rows in ((small, 100_000), (large, 1_000_000)):
            path.write_text(fleet_csv(generate_fleet(rows)))
        yield from _scaling("fleet, 100,000 rows", read_fleet, small, large)
        ratio = measured(read_fleet, small, 5)[0] / measured(_unchecked, small, 5)[0]
        yield Figure("fleet, against the csv module and float() alone", ratio, "x", at_most=1.5)


def _scaling(name: str, read: Reader, small: Path, large: Path) -> Iterator[Figure]:
    seconds, memory_mb = measured(read, small, 3)
    large_seconds, large_mb = measured(read, large, 1)
    yield Figure(f"{name}: CPU time", seconds, "s")
    yield Figure(f"{name}: memory", memory_mb, "MB")
    yield Figure("  ten times that: CPU time", large_seconds / seconds, "x", at_most=15)
    yield Figure("  ten times that: memory", large_mb / memory_mb, "x", at_most=12)


def measured(read: Reader, path: Path, repeats: int) -> tuple[float, float]:
    """CPU seconds for one reading, and the MB that it adds to a fresh process's peak."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_measure, read, path, repeats).result()


def _measure(read: Reader, path: Path, repeats: int) -> tuple[float, float]:
    before_mb, began = _peak_mb(), time.process_time()
    read(path)
    added_mb = _peak_mb() - before_mb
    for _ in range(repeats - 1):
        read(path)
    return (time.process_time() - began) / repeats, added_mb


def _peak_mb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak / 1e3


def _unchecked(path: Path) -> object:
    with path.open(newline="") as file:
        rows = csv.reader(file)
        next(rows)
        return [(row[0], *map(float, row[1:])) for row in rows]

"""Summing synthetic meter exports: ten times the rows take ten times as long, in the same memory.

TAUHEAT_BENCH_METERS sets the number of meters in the larger case; 2000 needs 6 GB of disk.
"""

import os
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.bench_files import measured
from benchmarks.figure import Figure
from tauheat import read_meters
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone

_YEAR_S = range(1_735_686_000, 1_735_686_000 + 365 * 86400, 900)  # 2025, in Berlin
_CELLS = np.array([f"{wh / 1000:.3f}".replace(".", ",") for wh in range(1500)], object)


def run() -> Iterator[Figure]:
    meters = int(os.environ.get("TAUHEAT_BENCH_METERS", "200"))
    yield from scaling("one table, time after time", write_table, meters)
    yield from scaling("a file for each, unnamed", write_files, meters)


def scaling(name: str, write: Callable[[Path, int], None], meters: int) -> Iterator[Figure]:
    results = []
    for count in (meters // 10, meters):
        with TemporaryDirectory() as folder:
            write(Path(folder), count)
            results.append(measured(read_meters, Path(folder), 1))
    (small_s, small_mb), (large_s, large_mb) = results
    yield Figure(f"a year of {meters:,} meters, {name}: CPU time", large_s, "s")
    yield Figure("  memory", large_mb, "MB")
    yield Figure("  against a tenth of the meters: CPU time", large_s / small_s, "x", at_most=12)
    yield Figure("  against a tenth of the meters: memory", large_mb / small_mb, "x", at_most=1.5)


def write_table(folder: Path, meters: int) -> None:
    """The hardest order: no meter is complete before the file ends."""
    random, names = np.random.default_rng(0), [f"M{number:05}" for number in range(meters)]
    with (folder / "all.csv").open("w", encoding="utf-8") as file:
        file.write("Zählpunkt;Beginn;Verbrauch [kWh]\n")
        for stamp in _stamps():
            rows = zip(names, random.choice(_CELLS, meters), strict=True)
            file.write("".join([f"{name};{stamp};{cell}\n" for name, cell in rows]))


def write_files(folder: Path, meters: int) -> None:
    """Without names, each file must also be compared with the others."""
    random, stamps = np.random.default_rng(0), _stamps()
    for number in range(meters):
        rows = zip(stamps, random.choice(_CELLS, len(stamps)), strict=True)
        text = "".join([f"{stamp};{cell}\n" for stamp, cell in rows])
        (folder / f"{number}.csv").write_text("Beginn;Verbrauch [kWh]\n" + text, encoding="utf-8")


def _stamps() -> list[str]:
    local = find_timezone(DEFAULT_TIMEZONE)
    return [f"{datetime.fromtimestamp(time_s, local):%d.%m.%Y %H:%M}" for time_s in _YEAR_S]

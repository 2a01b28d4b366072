"""The files in which a day is traded: the bid, what was bought, and what is left for intraday."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.daily.file_cache import FileCache
from tauheat.daily.folder import JobFolder
from tauheat.model.days import iso_time
from tauheat.model.series import Series, filled
from tauheat.readers.inputs import read_target
from tauheat.readers.tables import csv_text
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError, NotPublishedError

BID_FILE, BID_MW_FILE, INTRADAY_FILE = "bid.csv", "bid-mw.csv", "intraday.csv"


class Position(NamedTuple):
    """What was bought for a day, in advance."""

    power: Series  # in kW
    origin: str  # "bid", or "file" for the operator's own word


def read_position(
    folder: JobFolder, day: date, timezone: ZoneInfo, cache: FileCache, options: Mapping[str, Any]
) -> Position | None:
    """None if nothing was bought. The `options` are for the operator's file, and not for a bid."""

    def read(path: Path) -> Series:
        given = options if path == folder.position(day) else {}
        return cache.series(path, lambda: [read_target(path, timezone, **given)])[0]

    for origin, path in (("file", folder.position(day)), ("bid", folder.bid(day) / BID_FILE)):
        if path.exists():
            try:
                power = read(path).day(day, timezone)
            except NotPublishedError as error:  # waiting would not help
                raise InputError(str(error).partition(". Are later")[0]) from None
            return (
                Position(replace(power, unit="target_kw"), origin) if power.values.any() else None
            )
    return None


def bid_files(load: Series, timezone: ZoneInfo) -> dict[str, str]:
    starts, ends = ([iso_time(at_s, timezone) for at_s in at] for at in (load.start_s, load.end_s))
    power_kw = load.values.tolist()
    return {
        BID_FILE: csv_text(
            ["start", "power_kw"], zip(starts, (f"{kw:.6f}" for kw in power_kw), strict=True)
        ),
        BID_MW_FILE: csv_text(
            ["start", "end", "power_mw"],
            zip(starts, ends, (f"{kw / 1000:.6f}" for kw in power_kw), strict=True),
        ),
    }


def write_intraday(
    run: Path, expected: Series, position: Position | None, timezone: ZoneInfo
) -> tuple[float, float]:
    """Bring the run's intraday.csv up to date. Returns the kWh to buy, and those to sell."""
    bought_kw = filled(expected, position.power) if position else np.zeros(len(expected))
    left_kw = (expected.values - bought_kw).round(4)
    rows = (
        (iso_time(start_s, timezone), f"{kw:z.4f}", f"{kw / 1000:z.6f}")
        for start_s, kw in zip(expected.start_s, left_kw, strict=True)
    )
    path, text = run / INTRADAY_FILE, csv_text(["start", "power_kw", "power_mw"], rows).encode()
    if not path.is_file() or path.read_bytes() != text:
        write_file(path, text)
    left_kwh = left_kw * expected.length_h
    return float(left_kwh[left_kwh > 0].sum()), float(abs(left_kwh[left_kwh < 0].sum()))

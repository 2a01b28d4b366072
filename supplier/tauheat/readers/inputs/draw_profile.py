"""Draw profiles: how a day's hot water is shared among its hours."""

import re
from pathlib import Path

import numpy as np

from tauheat.model.draws import DrawProfile
from tauheat.readers.tables import Column, Layout, Table, csv_text, read_table
from tauheat.readers.tables.columns import LITRE_UNITS, refuse_misspelt
from tauheat.readers.tables.dates import clock_s
from tauheat.readers.tables.numbers import read_numbers
from tauheat.readers.tables.table import quoted
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

_DAY_MINUTES = 1440
_HOUR = Column("hour", ("hour", "hour of day", "time", "stunde", "uhrzeit"), {"h": 1.0}, 0, 24)
_SHARE = Column(
    "share", ("share", "weight", "anteil"), dict.fromkeys(("percent", *LITRE_UNITS), 1.0), 0, 1e12
)
_WEEKEND = Column("weekend_share", ("weekend share", "weekend"), _SHARE.units, 0, 1e12)
_LAYOUT = Layout(lambda cell: _HOUR.matches(cell) or _SHARE.matches(cell), "hour and share", 1440)


def read_draws(path: Path) -> DrawProfile:
    """The profile in `hour,share`: equal steps through the local day, in any order and scale."""
    table = read_table(path, _LAYOUT)
    at = _HOUR.require(table)
    refuse_misspelt(table, (_HOUR, _SHARE, _WEEKEND))
    columns = [_SHARE] if _WEEKEND.find(table) is None else [_SHARE, _WEEKEND]
    shares = [read_numbers(table, column.require(table), column) for column in columns]
    minutes = np.round(minutes_of_day(table, at))
    if sorted(minutes) == list(range(60, _DAY_MINUTES + 1, 60)):
        table.note("the hours run from 1 to 24; took hour 1 as 00:00 to 01:00")
        minutes -= 60
    _check_whole_day(table, at, minutes)
    for column, values in zip(columns, shares, strict=True):
        if not values.any():
            raise InputError(f"{table.source}: every {column.name} is zero")
    table.log_notes()
    return DrawProfile(*(values[np.argsort(minutes)] for values in shares))


def minutes_of_day(table: Table, at: int) -> FloatArray:
    """A column of hours such as 7.5, or of times such as 07:30."""
    if not re.search(r":|\d\s*[-–]\s*\d|[AaPp][Mm]", table.columns[at]):
        return read_numbers(table, at, _HOUR) * 60
    minutes = []
    for row, cell in enumerate(table.cells(at)):
        try:
            minutes.append(clock_s(cell.replace("–", "-").partition("-")[0])[0] / 60)
        except ValueError:
            raise table.error(row, at, f"{quoted(cell)} is no time of day like 07:30") from None
    return np.array(minutes)


def _check_whole_day(table: Table, at: int, minutes: FloatArray) -> None:
    step = int(np.gcd.reduce(np.append(minutes.astype(int), 60)))
    rows: dict[float, int] = {}
    for row, minute in enumerate(minutes):
        if minute >= _DAY_MINUTES:
            raise table.error(row, at, "the day's hours run from 0 to 23")
        if rows.setdefault(minute, row) != row:
            raise table.error(row, at, f"the same time as in {table.place(rows[minute])}")
    for minute in range(0, _DAY_MINUTES, step):
        if minute not in rows:
            raise InputError(
                f"{table.source}: no row for {minute // 60:02}:{minute % 60:02}; steps of {step} "
                f"minutes need {_DAY_MINUTES // step} rows, and there are {len(table)}"
            )


def draws_csv(draws: DrawProfile) -> str:
    """The text of a draws file."""
    minutes = np.arange(len(draws.shares)) * 1440 // len(draws.shares)
    hourly = len(minutes) == 24
    columns = {
        "hour": [m // 60 if hourly else f"{m // 60:02}:{m % 60:02}" for m in minutes.tolist()],
        "share": draws.shares.round(4).tolist(),
    }
    if draws.weekend_shares is not None:
        columns["weekend_share"] = draws.weekend_shares.round(4).tolist()
    return csv_text(list(columns), zip(*columns.values(), strict=True))

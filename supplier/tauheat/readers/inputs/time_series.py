"""Targets, retail prices, meter readings and other columns over time."""

import re
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.meters.options import MeterOptions
from tauheat.readers.meters.reading import sum_meters
from tauheat.readers.meters.values import MOST_KW
from tauheat.readers.tables import Column, Layout, read_table
from tauheat.readers.tables.columns import POWER_UNITS, missing
from tauheat.readers.tables.numbers import read_numbers
from tauheat.readers.tables.slots import to_series
from tauheat.readers.tables.starts import names_a_start, read_starts
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError

_OPTION = re.compile(r"[ (]--(?!timezone)[a-z]")
_PRICE = Column(
    "price_ct_kwh",
    ("price", "preis"),
    dict.fromkeys(("ctkwh", "ct", "ckwh", "centkwh", "centskwh", "pkwh"), 1.0)
    | {"eurkwh": 100.0, "eurmwh": 0.1},
    -10_000,
    10_000,
)
_CAP = Column("cap_kw", ("cap", "peak cap", "limit", "power"), POWER_UNITS, 0, MOST_KW)


def read_target(path: Path, timezone: ZoneInfo) -> Series:
    """The schedule in `start,target_kw` or in a meter export's form."""
    return _read_export(path, timezone, MeterOptions(is_target=True))


def read_prices(path: Path, timezone: ZoneInfo) -> Series:
    """The retail prices in `start,price_ct_kwh`. They may be negative."""
    return _read(path, timezone, [_PRICE], blanks=False)


def read_metered(path: Path, timezone: ZoneInfo) -> Series:
    """The summed load in `start,power_kw`, a meter export, or a folder of them."""
    return _read_export(path, timezone, MeterOptions())


def read_caps(path: Path, timezone: ZoneInfo) -> Series:
    """The highest load in `start,cap_kw`. An empty cell or a missing row is a slot without one."""
    return _read(path, timezone, [_CAP], blanks=True)


def read_series(path: Path, timezone: ZoneInfo, *columns: str) -> Series:
    """The first of these columns that the file has, with gaps, under the first one's name."""
    series = _read(path, timezone, [_column(name) for name in columns], blanks=True)
    return replace(series, unit=columns[0])


def _read_export(path: Path, timezone: ZoneInfo, options: MeterOptions) -> Series:
    """The reader's messages name options that only `tauheat meter convert` has."""
    hint = "to use these options, convert the file first with tauheat meter convert"
    try:
        series = sum_meters([path], timezone, options).power
    except InputError as error:
        if _OPTION.search(str(error)):
            raise InputError(f"{error} ({hint})") from None
        raise
    hints = [f"{series.source}: {hint}"] if any(map(_OPTION.search, series.notes)) else []
    return replace(series, notes=(*series.notes, *hints))


def _column(name: str) -> Column:
    if name.endswith("_kw"):
        return Column(name, (name.removesuffix("_kw"),), POWER_UNITS, -MOST_KW, MOST_KW)
    return Column(name)


def _read(path: Path, timezone: ZoneInfo, choices: list[Column], blanks: bool) -> Series:
    names = " or ".join(column.name for column in choices)
    layout = Layout(
        lambda cell: names_a_start(cell) or any(column.matches(cell) for column in choices),
        f"start and {names}",
    )
    table = read_table(path, layout)
    column = next((column for column in choices if column.find(table) is not None), None)
    if column is None:
        raise missing(table, names)
    at = column.require(table)
    if column.units and not column.unit(table, at):
        table.note(f"column {quoted(table.header[at])} has no unit; took it as {column.name}")
    starts = read_starts(table, timezone)
    values = read_numbers(table, at, column, blanks or np.isnan(starts.times_s))
    return to_series(starts.readings(values), column.name, table.source, timezone, table.notes)

"""Targets, retail prices, meter readings and other columns over time."""

from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.tables import Column, Layout, read_table
from tauheat.readers.tables.columns import POWER_UNITS, missing
from tauheat.readers.tables.numbers import read_numbers
from tauheat.readers.tables.slots import to_series
from tauheat.readers.tables.starts import names_a_start, read_starts
from tauheat.readers.tables.table import quoted

_MOST_KW = 1e9  # more than Europe's peak load
_TARGET = Column("target_kw", ("target", "schedule", "ziel", "soll"), POWER_UNITS, 0, _MOST_KW)
_POWER = Column("power_kw", ("power", "load", "leistung", "last"), POWER_UNITS, -_MOST_KW, _MOST_KW)
_ENERGY = Column(
    "energy_kwh",
    ("energy", "consumption", "verbrauch"),
    {"kwh": 1.0, "wh": 1e-3, "mwh": 1e3},
    -_MOST_KW,
    _MOST_KW,
)
_PRICE = Column(
    "price_ct_kwh",
    ("price", "preis"),
    dict.fromkeys(("ctkwh", "ct", "ckwh", "centkwh", "centskwh", "pkwh"), 1.0)
    | {"eurkwh": 100.0, "eurmwh": 0.1},
    -10_000,
    10_000,
)


def read_target(path: Path, timezone: ZoneInfo) -> Series:
    """The schedule in `start,target_kw`. `timezone` is for times without an offset."""
    return _read(path, timezone, [_TARGET], blanks=False)


def read_prices(path: Path, timezone: ZoneInfo) -> Series:
    """The retail prices in `start,price_ct_kwh`. They may be negative."""
    return _read(path, timezone, [_PRICE], blanks=False)


def read_metered(path: Path, timezone: ZoneInfo) -> Series:
    """The readings in `start,power_kw` or `start,energy_kwh`. An empty cell is a gap."""
    series = _read(path, timezone, [_POWER, _ENERGY], blanks=True)
    if series.unit == _POWER.name:
        return series
    note = f"{series.source}: took each energy as that of its slot, not as a meter's running total"
    power = series.with_values(series.values / series.length_h, _POWER.name)
    return replace(power, notes=(*series.notes, note))


def read_series(path: Path, timezone: ZoneInfo, *columns: str) -> Series:
    """The first of these columns that the file has, with gaps, under the first one's name."""
    series = _read(path, timezone, [_column(name) for name in columns], blanks=True)
    return replace(series, unit=columns[0])


def _column(name: str) -> Column:
    if name.endswith("_kw"):
        return Column(name, (name.removesuffix("_kw"),), POWER_UNITS, -_MOST_KW, _MOST_KW)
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

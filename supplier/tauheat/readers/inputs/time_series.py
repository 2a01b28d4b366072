"""Targets, retail prices, meter readings and other columns over time."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.meters.reading import sum_meters
from tauheat.readers.series.files import table_sheet
from tauheat.readers.series.header import Headed
from tauheat.readers.series.intake import Intake
from tauheat.readers.series.labels import read_label
from tauheat.readers.series.layout import SeriesLayout, ValueColumn
from tauheat.readers.series.options import SeriesOptions
from tauheat.readers.series.reading import open_tables, read_sheet, readings_of, with_hint
from tauheat.readers.series.time_columns import find_times
from tauheat.readers.series.values import MOST_KW
from tauheat.readers.tables import Column, Table
from tauheat.readers.tables.columns import POWER_UNITS, key, missing
from tauheat.readers.tables.sheets import Sheet
from tauheat.readers.tables.slots import merge, to_series
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError

_PRICE = Column(
    "price_ct_kwh",
    ("price", "preis"),
    dict.fromkeys(("ctkwh", "ct", "ckwh", "centkwh", "centskwh", "pkwh"), 1.0)
    | {"eurkwh": 100.0, "eurmwh": 0.1},
    -10_000,
    10_000,
)
_CAP = Column("cap_kw", ("cap", "peak cap", "limit", "power"), POWER_UNITS, 0, MOST_KW)


def read_target(path: Path, timezone: ZoneInfo, **options: str | Sequence[str] | None) -> Series:
    """The schedule in `start,target_kw`, or any table with the options of `target convert`."""
    read = partial(_summed, path, timezone, replace(SeriesOptions.checked(options), is_target=True))
    return read() if options else with_hint(read, "target")


def read_prices(path: Path, timezone: ZoneInfo) -> Series:
    """The retail prices in `start,price_ct_kwh`. They may be negative."""
    return _read(path, timezone, [_PRICE], "market", blanks=False)


def read_metered(path: Path, timezone: ZoneInfo) -> Series:
    """The summed load in `start,power_kw`, a meter export, or a folder of them."""
    return with_hint(partial(_summed, path, timezone, SeriesOptions()), "meter")


def read_caps(path: Path, timezone: ZoneInfo) -> Series:
    """The highest load in `start,cap_kw`. An empty cell or a missing row is a slot without one."""
    return _read(path, timezone, [_CAP], "meter", blanks=True)


def read_series(path: Path, timezone: ZoneInfo, *columns: str) -> Series:
    """The first of these columns that the file has, with gaps, under the first one's name."""
    series = _read(path, timezone, [_column(name) for name in columns], "meter", blanks=True)
    return replace(series, unit=columns[0])


def _summed(path: Path, timezone: ZoneInfo, options: SeriesOptions) -> Series:
    return sum_meters([Path(path)], timezone, options).power


def _column(name: str) -> Column:
    if name.endswith("_kw"):
        return Column(name, (name.removesuffix("_kw"),), POWER_UNITS, -MOST_KW, MOST_KW)
    return Column(name)


def _read(path: Path, timezone: ZoneInfo, choices: list[Column], kind: str, blanks: bool) -> Series:
    """`kind` names the command that converts such a file."""

    def one(sheets: list[Sheet]) -> Series:
        with closing(Intake(timezone, SeriesOptions())) as intake:
            export = read_sheet(sheets, intake, partial(_layout, choices, intake))
            readings, layout = readings_of(export.channels, intake), export.layout
        if not blanks and (empty := np.isnan(readings.values)).any():
            place, name = readings.place(int(empty.argmax())), export.header[layout.values[0].at]
            raise InputError(f"{export.source}: {place}, column {name}: the cell has no number")
        if layout.factor != 1:
            readings = replace(readings, values=np.round(readings.values * layout.factor, 9))
        return to_series(readings, layout.unit, str(path), timezone, intake.notes.lines())

    files = open_tables(Path(path), str(path), table_sheet)
    return with_hint(lambda: merge(list(map(one, files)), timezone), kind)


def _layout(choices: list[Column], intake: Intake, headed: Headed) -> SeriesLayout:
    header = list(map(headed.heading, headed.names))
    units = [
        name.rpartition(header[at] or name or " ")[2].strip() for at, name in headed.names.items()
    ]
    table = Table(headed.source, header, units, [], headed.sample.row_numbers, headed.separator)
    column = next((column for column in choices if column.find(table) is not None), None)
    if column is None:
        raise missing(table, " or ".join(column.name for column in choices))
    at, times = column.require(table), find_times(headed, intake.options)
    for beside in (other for other, name in enumerate(header) if key(name) == "unit"):
        units[at] = units[at] or headed.distinct(beside)[0] * (not column.unit(table, at))
    if column.units and not column.unit(table, at):
        text = f"column {quoted(header[at])} has no unit; took it as {column.name}"
        intake.notes.add(table.source, text)
    values, factor = [ValueColumn(at, read_label(""))], column.units.get(column.unit(table, at), 1)
    times = times if header[2:] == ["end"] else times.without_lengths()  # as `series_csv` adds it
    return SeriesLayout(
        times, values, intake.options, unit=column.name, number=column, factor=factor
    )

"""The column, or the pair of columns, that says when each row of a table begins."""

import re
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from tauheat.readers.tables.columns import missing, words
from tauheat.readers.tables.dates import DAY_S
from tauheat.readers.tables.periods import MOST_PERIODS, period_s, period_starts_s
from tauheat.readers.tables.slots import Readings, commonest
from tauheat.readers.tables.table import Table, quoted
from tauheat.readers.tables.times import TimeError, instants_s, range_start, wall_clock
from tauheat.readers.tables.zones import is_offset, stated_zone, without_zone
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

_START_NAMES = (
    *("start", "starttime", "startdate", "startsat", "startdatetime", "starttimestamp"),
    *("deliverystart", "intervalstart", "periodstart", "validfrom", "datumvon", "mtu", "from"),
)
# Most telling first.
_NAMES = (
    *_START_NAMES,
    *("timestamp", "datetime", "zeitstempel", "zeitpunkt", "datumuhrzeit", "date", "datum"),
    *("fecha", "data", "dato", "deliverydate", "deliveryday", "begin", "beginn", "anfang", "von"),
    *("zeitvon", "time", "timeofday", "zeit", "uhrzeit", "day", "tag"),
)
_DATE_NAMES = (
    *("date", "datum", "startdate", "deliverydate", "deliveryday"),
    *("day", "tag", "fecha", "data", "dato"),
)
_PERIOD_NAMES = (
    *("period", "periodo", "quarter", "viertelstunde"),
    *("hour", "hours", "stunde", "hora", "ora", "heure", "uur"),
)
_ZONE_NAME = re.compile("(?:zeitzone|timezone|tz|utcoffset|offset)(?:von|from|start)?")
_ONLY_CLOCK = re.compile(r"\d{1,2}:\d\d(?!.*\d{4})")
_HOUR_SPAN = re.compile(r"(\d\d?)\s*[-–]\s*\d\d?")


def names_a_start(heading: str) -> bool:
    return without_zone(heading) in _NAMES


@dataclass(frozen=True)
class Starts:
    """A table's times."""

    table: Table
    column: int
    cells: list[str]
    timezone: tzinfo
    times_s: FloatArray  # NaN where the clocks skip a local time

    def readings(self, values: FloatArray) -> Readings:
        """The rows with their values. Exports leave the row for a skipped hour empty."""
        skipped = np.isnan(self.times_s)
        wrong = skipped & ~np.isnan(values)
        row = int(wrong.argmax())
        if wrong.any() and {"cet", "cest"} <= set(words(self.table.header[self.column])):
            # The header leaves no doubt about the zone, so somebody has filled the row in.
            self.table.note(f"left out {self.table.place(row)}, whose time the clocks skip")
            values = np.where(skipped, np.nan, values)
        elif wrong.any():
            raise self.table.error(
                row,
                self.column,
                f"{quoted(self.cells[row])} does not exist in {self.timezone}, where the clocks "
                "skip it; give the times an offset, or name their zone with --timezone",
            )
        return Readings(np.nan_to_num(self.times_s).astype(np.int64), values, self.table.place)


def read_starts(table: Table, timezone: tzinfo, day_first: bool = False) -> Starts:
    """`timezone` is for times whose cell, row and header state none."""
    column, clock = _time_columns(table)
    cells = table.cells(column)
    clocks = [] if clock is None else [re.sub(r"[.,]0$", "", c) for c in table.cells(clock)]
    days = [day.removesuffix(" 00:00:00") for day in cells]  # as workbooks give a date
    if clock is not None and any(":" in day for day in days):
        clock, clocks = None, []
    offsets = _zone_cells(table)
    stated = [f"{table.header[at]} {table.units[at]}" for at in (clock, column) if at is not None]
    timezone = next(filter(None, map(stated_zone, [*offsets[:1], *stated])), timezone)
    if clocks:
        cells = [f"{day} {_clock(time)}" for day, time in zip(days, clocks, strict=True)]
    try:
        if clocks and all(re.fullmatch(r"\d{1,3}", time) for time in clocks):
            times_s = _numbered_s(table, days, clocks, timezone, day_first)
            return Starts(table, column, cells, timezone, times_s)
        if offsets and all(map(is_offset, offsets)) and not re.search(r"[a-zA-Z+]", cells[0][11:]):
            cells = [f"{cell} {offset}" for cell, offset in zip(cells, offsets, strict=True)]
        times_s = instants_s(cells, timezone, day_first)
    except TimeError as error:
        raise table.error(error.index, column, str(error)) from None
    if " 24:00" in "".join(cells) and without_zone(table.header[column]) not in _START_NAMES:
        times_s = _from_ends_s(table, cells, times_s)
    return Starts(table, column, cells, timezone, times_s)


def _time_columns(table: Table) -> tuple[int, int | None]:
    """The column with the date, and one beside it with the time of day or a period's number."""
    names = [without_zone(heading) for heading in table.header]
    found = sorted(
        (at for at, name in enumerate(names) if name in _NAMES),
        key=lambda at: _NAMES.index(names[at]),
    )
    if not found and table.header[0]:  # pandas leaves the column of its index unnamed
        raise missing(table, "start")
    found = found or [0]
    if len(found) > 1 and words(table.header[found[0]]) == words(table.header[found[1]]):
        raise InputError(f"{table.source}: two columns are named {quoted(table.header[found[0]])}")
    tops = [cells[:60].partition("\0")[0].strip() for cells in table.columns]
    clocks = [at for at in found if _ONLY_CLOCK.match(tops[at])]
    dated = [at for at in found if at not in clocks]
    if not dated or names[dated[0]] not in (*_DATE_NAMES, ""):
        return (dated or found)[0], None
    clocks += [names.index(name) for name in _PERIOD_NAMES if name in names]
    return dated[0], next((at for at in clocks if tops[at][:1].isdigit()), None)


def zone_column(table: Table) -> int | None:
    """The column that gives each row's time zone."""
    names = ("".join(words(heading)) for heading in table.header)
    return next((at for at, name in enumerate(names) if _ZONE_NAME.fullmatch(name)), None)


def _zone_cells(table: Table) -> list[str]:
    if (at := zone_column(table)) is None:
        return []
    cells = table.cells(at)
    for cell in dict.fromkeys(filter(None, cells)):
        if not is_offset(cell) and not stated_zone(cell):
            raise table.error(cells.index(cell), at, f"{quoted(cell)} is no known time zone")
    return cells


def _clock(cell: str) -> str:
    span = _HOUR_SPAN.fullmatch(cell)
    return f"{span[1]}:00" if span else range_start(cell)


def _numbered_s(
    table: Table, days: list[str], clocks: list[str], timezone: tzinfo, day_first: bool
) -> FloatArray:
    numbers = np.array(list(map(int, clocks)))
    if numbers.max() > MOST_PERIODS:
        raise TimeError(int(numbers.argmax()), f"no day has a period {numbers.max()}")
    first, length_s = min(1, int(numbers.min())), period_s(int(numbers.max()))
    if first:
        table.note(f"took number 1 as the first {length_s // 60} minutes after local midnight")
    midnights_s = wall_clock(days, day_first)[0].astype(np.int64)
    return period_starts_s(midnights_s // DAY_S, numbers - first, length_s, timezone)


def _from_ends_s(table: Table, cells: list[str], times_s: FloatArray) -> FloatArray:
    """24:00 cannot be a start, unless it stands for the midnight at which the table begins."""
    known_s = np.unique(times_s[~np.isnan(times_s)]).astype(np.int64)
    if len(known_s) < 2 or " 24:00" not in cells[int(np.nanargmax(times_s))]:
        return times_s
    table.note("took the times as the ends of their slots, since the last is 24:00")
    return times_s - commonest(np.diff(known_s))[0]

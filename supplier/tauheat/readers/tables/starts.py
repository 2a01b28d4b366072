"""The column, or the pair of columns, that says when each row of a table begins."""

import re
from dataclasses import dataclass
from datetime import UTC, timedelta, tzinfo
from datetime import timezone as fixed_offset
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.readers.tables.columns import Column, missing, words
from tauheat.readers.tables.slots import Readings
from tauheat.readers.tables.table import Table, quoted
from tauheat.readers.tables.times import TimeError, instants_s
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

CENTRAL_EUROPE = ZoneInfo("Europe/Berlin")

# Most telling first.
_NAMES = (
    *("start", "starttime", "startdate", "startsat", "startdatetime", "starttimestamp"),
    *("deliverystart", "intervalstart", "periodstart", "validfrom", "datumvon", "mtu", "from"),
    *("timestamp", "datetime", "zeitstempel", "zeitpunkt", "datumuhrzeit", "date", "datum"),
    *("begin", "beginn", "anfang", "von", "time", "timeofday", "zeit", "uhrzeit", "day", "tag"),
)
_DATE_NAMES = ("date", "datum", "startdate", "day", "tag")
_ZONES: dict[str, tzinfo] = {
    **dict.fromkeys(("cet", "cest", "mez", "mesz"), CENTRAL_EUROPE),
    **dict.fromkeys(("eet", "eest"), ZoneInfo("Europe/Athens")),
    **dict.fromkeys(("wet", "west", "bst"), ZoneInfo("Europe/London")),
    **dict.fromkeys(("utc", "gmt"), UTC),
}
_HOUR = Column("hour", ("hour", "stunde"))
_OFFSET = re.compile(r"(?:utc|gmt) ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?\b", re.IGNORECASE)
_ONLY_CLOCK = re.compile(r"\d{1,2}:\d\d(?!.*\d{4})")


def names_a_start(heading: str) -> bool:
    return _name(heading) in _NAMES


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
    """`timezone` is for times whose cell and header state none."""
    found = sorted(
        (at for at, heading in enumerate(table.header) if names_a_start(heading)),
        key=lambda at: _NAMES.index(_name(table.header[at])),
    )
    if not found and table.header[0]:  # pandas leaves the column of its index unnamed
        raise missing(table, "start")
    found = found or [0]
    if len(found) > 1 and words(table.header[found[0]]) == words(table.header[found[1]]):
        raise InputError(f"{table.source}: two columns are named {quoted(table.header[found[0]])}")
    column, cells = _joined(table, found)
    stated = " ".join(f"{table.header[at]} {table.units[at]}" for at in (found[0], column))
    timezone = _stated_zone(stated) or timezone
    try:
        return Starts(table, column, cells, timezone, instants_s(cells, timezone, day_first))
    except TimeError as error:
        raise table.error(error.index, column, str(error)) from None


def _name(heading: str) -> str:
    plain = words(_OFFSET.sub("", heading))
    return "".join(word for word in plain if word not in _ZONES and word != "local")


def _joined(table: Table, found: list[int]) -> tuple[int, list[str]]:
    """Date and time of day may have a column each."""
    tops = {at: table.columns[at][:60].partition("\0")[0].strip() for at in found}
    clock = next((at for at in found if _ONLY_CLOCK.match(tops[at])), None)
    dated = [at for at in found if not _ONLY_CLOCK.match(tops[at])]
    column = (dated or found)[0]
    cells = table.cells(column)
    clocks = _numbered_hours(table) if clock is None else table.cells(clock)
    if not dated or not clocks or _name(table.header[column]) not in _DATE_NAMES:
        return column, cells
    days = [day.removesuffix(" 00:00:00") for day in cells]  # as workbooks give a date
    if any(":" in day for day in days):
        return column, cells
    if clock is None and "0" not in clocks and "00" not in clocks:
        table.note("there is no hour 0; took hour 1 as 00:00 to 01:00")
        clocks = [str(int(hour) - 1) for hour in clocks]
    return column, [
        f"{day} {time if ':' in time else time + ':00'}"
        for day, time in zip(days, clocks, strict=True)
    ]


def _numbered_hours(table: Table) -> list[str]:
    at = _HOUR.find(table)
    cells = [] if at is None else table.cells(at)
    return cells if all(re.fullmatch("[0-9]{1,2}", cell) for cell in cells) else []


def _stated_zone(heading: str) -> tzinfo | None:
    named = [_ZONES[word] for word in words(heading) if word in _ZONES]
    if seasonal := [zone for zone in named if zone is not UTC]:
        return seasonal[0]
    if offset := _OFFSET.search(heading):
        shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return fixed_offset(-shift if offset[1] == "-" else shift)
    return UTC if named else None

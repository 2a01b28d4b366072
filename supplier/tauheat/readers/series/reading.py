"""Tables whose values hold as they stand, such as prices: from their columns to readings."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.series import clocks
from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import TIMES, Kind
from tauheat.readers.series.documents import is_time
from tauheat.readers.series.files import TextSheet, open_exports
from tauheat.readers.series.header import Headed
from tauheat.readers.series.intake import Intake
from tauheat.readers.series.labels import read_label
from tauheat.readers.series.layout import UNKNOWN, Channel, Export, SeriesLayout, ValueColumn
from tauheat.readers.series.options import SeriesOptions
from tauheat.readers.series.stamps import offsets_s, seconds_of
from tauheat.readers.series.time_columns import find_times
from tauheat.readers.tables import Column, Table
from tauheat.readers.tables.columns import key, words
from tauheat.readers.tables.dates import DAY_S
from tauheat.readers.tables.decoding import limited
from tauheat.readers.tables.limits import MAX_ROWS
from tauheat.readers.tables.sheets import RowBlock, Sheet
from tauheat.readers.tables.slots import Readings
from tauheat.readers.tables.table import quoted
from tauheat.readers.tables.zones import is_offset, stated_zone
from tauheat.support.arrays import IntArray
from tauheat.support.errors import InputError

_OPTION = re.compile(r"[ (]--(?!timezone|zone)[a-z]")


def open_tables(content: Path | bytes, source: str, text_sheet: TextSheet) -> Iterator[list[Sheet]]:
    """The sheets of each file in `content`, within the limits for tables that fill memory."""

    def within_limits(texts: Iterator[str], name: str) -> Sheet:
        blocks = limited(texts, name)
        lines = sum(block.count("\n") for block in blocks)
        # Twice, since blank lines may alternate. JSON and XML have many lines to a value.
        if lines > 2 * MAX_ROWS and blocks[0].lstrip()[0] not in "[{<":
            raise InputError(f"{name}: more rows than the limit of {MAX_ROWS:,}")
        return text_sheet(iter(blocks), name)

    return open_exports(content, source, within_limits, any_size=False)


def read_sheet(
    sheets: list[Sheet], intake: Intake, find_layout: Callable[[Headed], SeriesLayout]
) -> Export:
    """The first sheet that has the columns wanted."""

    def layouts(table: Headed, _: str) -> list[tuple[Headed, SeriesLayout]]:
        if len(table.side_by_side()) > 1:
            raise table.error("two columns of times have the same name; keep one table")
        check_zones(table, intake.options)
        return [(table, find_layout(table))]

    (export,) = intake.read(sheets, layouts, first_only=True)
    _settle_role(export, intake)
    if key(export.time_name) != "start" and not export.layout.times.known:
        intake.notes.add(export.source, export.time_note())
    return export


def check_zones(table: Headed, options: SeriesOptions, blanks: bool = True) -> None:
    """A column of time zones must have known ones, in the rows that have a date."""
    named = (at for at, name in table.names.items() if terms.ZONE(name))
    zones = [at for at in named if table.kinds[at] not in (*TIMES, Kind.TIME_NUMBER)]
    for at in () if options.file_timezone else zones[:1]:
        for written in table.distinct(at)[:50]:
            first = table.sample.columns[at].index(written)
            row, cell = table.sample.row_numbers[first], written.strip()
            dated = any(is_time(column[first]) for column in table.sample.columns)
            if dated and not (is_offset(cell) or stated_zone(cell) or (blanks and not cell)):
                cause = (
                    f"{quoted(cell)} is no known time zone" if cell else "the time zone is missing"
                )
                place = f"{table.source}: {table.row_word} {row}, column {table.name(at)}"
                raise InputError(f"{place}: {cause}; write it like UTC, or give --file-timezone")


def _settle_role(export: Export, intake: Intake) -> None:
    """Only the option, the heading or 24:00 make times ends: an exchange's day begins anywhere."""
    parts = [intake.spool.read(channel.key) for channel in export.channels]
    stamps = np.concatenate([part["stamp"] for part in parts])
    export.has_offsets = not np.isnan(offsets_s(stamps)).any()
    if export.numbered:
        clocks.settle_periods(export, stamps)
    elif not export.role:
        export.role, export.why = "start", UNKNOWN
        wall_s = np.concatenate([clocks.wall_clock_s(p, export, intake.stamps) for p in parts])
        late = seconds_of(stamps) == DAY_S
        # A table of starts may begin with 24:00 of the day before.
        if late[wall_s.argmax()] or (late.any() and not late[wall_s.argmin()]):
            export.role, export.why = "end", "since 24:00 occurs"


def readings_of(channels: list[Channel], intake: Intake) -> Readings:
    """The rows of these channels of one table, blank ones too, in the file's unit."""
    export, parts = channels[0].export, [intake.spool.read(channel.key) for channel in channels]
    # Such a heading leaves no doubt about the zone, so a skipped hour was filled in by hand.
    sure = {"cet", "cest"} <= set(words(export.time_name))
    times_s = np.concatenate([clocks.instants_s(p, export, intake.stamps, sure) for p in parts])
    records, exists = np.concatenate(parts), ~np.isnan(times_s)
    for row in records["row"][~exists & ~np.isnan(records["value"])][:1]:
        intake.notes.add(export.source, f"left out {export.place(row)}, whose time the clocks skip")
    records, start_s = records[exists], times_s[exists].astype(np.int64)
    length_s = records["minutes"].astype(np.int64) * 60 if records["minutes"].any() else None
    if length_s is not None and (endless := (length_s == 0) & ~np.isnan(records["value"])).any():
        raise export.error(records["row"][endless.argmax()], "there is no end after this start")
    grid_s = np.unique((start_s + 30) // 60 * 60)
    if export.role == "end" and not export.numbered and len(grid_s) > 1:
        steps_s = clocks.steps_s(grid_s, export, intake.timezone)
        length_s = steps_s[np.searchsorted(grid_s, (start_s + 30) // 60 * 60)]
        start_s = start_s - length_s
    rows = records["row"]
    return Readings(start_s, records["value"], lambda at: export.place(rows[at]), length_s)


def times_of(table: Table, timezone: ZoneInfo) -> IntArray:
    """The Unix time of each row in a table of events."""
    headings = [
        f"{name} {unit}".strip() for name, unit in zip(table.header, table.units, strict=True)
    ]
    cells = [*map(table.cells, range(len(headings))), ["1"] * len(table)]
    block, options = RowBlock(list(cells), table.row_numbers), SeriesOptions(stamps="start")
    headed = Headed(table.source, dict(enumerate([*headings, ""])), [], block, table.separator)
    times, mark = find_times(headed, options), ValueColumn(len(headings), read_label(""))
    layout = SeriesLayout(times.without_lengths(), [mark], options, number=Column("an event"))
    with closing(Intake(timezone, options)) as intake:
        (export,) = intake.scan(table.source, [(headed, layout)], iter([block]))
        _settle_role(export, intake)
        start_s = readings_of(export.channels, intake).start_s
    if len(start_s) < len(table):
        raise InputError(f"{table.source}: {len(table) - len(start_s)} rows have no valid time")
    return start_s


def with_hint(read: Callable[[], Series], kind: str) -> Series:
    """For commands that take a file of this kind, but not the options that its messages name."""
    hint = f"to use these options, convert the file first with tauheat {kind} convert"
    try:
        series = read()
    except InputError as error:
        if _OPTION.search(str(error)):
            raise type(error)(f"{error} ({hint})") from None
        raise
    hints = [f"{series.source}: {hint}"] if any(map(_OPTION.search, series.notes)) else []
    return replace(series, notes=(*series.notes, *hints))

"""From the rows of one table to records in the spool, each with its time and its series."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import Kind, is_amount, kind_of
from tauheat.readers.series.header import Headed
from tauheat.readers.series.labels import Label, Rank, find_obis, find_point, read_label
from tauheat.readers.series.layout import Channel, Export, SeriesLayout
from tauheat.readers.series.spool import RECORD, Spool
from tauheat.readers.series.stamps import (
    UNREADABLE,
    Memo,
    Stamps,
    date_index,
    duration_minutes,
    offsets_s,
    seconds_of,
)
from tauheat.readers.series.values import ValueReader
from tauheat.readers.tables.dates import DAY_S
from tauheat.readers.tables.reading import is_comment
from tauheat.readers.tables.sheets import RowBlock
from tauheat.readers.tables.table import quoted
from tauheat.support.arrays import IntArray


class RowScanner:
    """Takes a table's blocks in turn."""

    def __init__(self, table: Headed, export: Export, stamps: Stamps, keys: Iterator[int]) -> None:
        layout, options = export.layout, export.layout.options
        self.table, self.layout, self.export = table, layout, export
        self.values = ValueReader(table, layout)
        self._where: dict[int, set[str]] = {}
        for name, _, wanted in (test.partition("=") for test in options.where):
            self._where.setdefault(table.find(name, "--where"), set()).add(wanted.strip().lower())
        self.first_rows: dict[int, int] = {}  # of each date, by its index in `stamps`
        self.timeless_row = 0  # with a value and no time, as only a last row of totals may be
        self._times = RowTimes(table, layout, stamps)
        self._channels = RowChannels(table, layout, export, keys)
        self._stamps, self._is_target = stamps, options.is_target
        self._keys, self._has_load = np.zeros(0, np.int64), np.zeros(0, bool)  # of each channel

    def scan(self, block: RowBlock, spool: Spool) -> None:
        block = self._times.filled_down(block)
        for at, wanted in self._where.items():
            cells = block.columns[at]
            block = block.only(np.array([c.strip().lower() in wanted for c in cells], bool))
        stamps = self._times.stamps(block)
        readable, first = (stamps != UNREADABLE).any(axis=1), 0
        for row in np.flatnonzero(~readable).tolist():
            self._check_no_reading(block, row)
            text = " ".join(block.columns[at][row] for at in self.table.names)
            if self.layout.meter is None and (find_point(text) or find_obis(text)):
                self._scan_rows(block, stamps, readable, slice(first, row), spool)
                first = row
                self._channels.begin_section(find_point(text), find_obis(text))
        self._scan_rows(block, stamps, readable, slice(first, None), spool)

    def _scan_rows(
        self,
        block: RowBlock,
        stamps: IntArray,
        readable: NDArray[np.bool_],
        rows: slice,
        spool: Spool,
    ) -> None:
        if rows != slice(0, None):
            block = RowBlock([column[rows] for column in block.columns], block.row_numbers[rows])
        block, stamps = block.only(readable[rows]), stamps[rows][readable[rows]]
        if not len(stamps):
            return
        if self.timeless_row and (self._is_target or self.timeless_row < block.row_numbers[-1]):
            raise self.export.error(self.timeless_row, "the time is missing")
        values, status = self.values.read(block)
        records = np.empty(values.shape, RECORD)
        records["stamp"], records["value"], records["status"] = stamps, values, status
        records["row"] = block.row_numbers[:, None]
        records["minutes"] = self._times.lengths(block, stamps[:, 0])[:, None]
        if self._is_target:
            # Whether a blank near two o'clock is the hour that spring skips shows later.
            early = np.isin(seconds_of(stamps[:, 0]) // 3600, (1, 2, 3))
            self.values.refuse_blanks(values, ~early)
        days, firsts = np.unique(date_index(stamps), return_index=True)
        for day, row in zip(days.tolist(), (firsts // stamps.shape[1]).tolist(), strict=True):
            self.first_rows.setdefault(day, int(block.row_numbers[row]))
        timed = np.broadcast_to(stamps != UNREADABLE, values.shape).ravel()
        self._spool(
            self._channels.places(block).ravel()[timed], records.ravel().compress(timed), spool
        )

    def _spool(self, places: IntArray, records: NDArray[np.void], spool: Spool) -> None:
        channels, values = self.export.channels, records["value"]
        if new := channels[len(self._keys) :]:
            self._keys = np.append(self._keys, [channel.key for channel in new])
            self._has_load = np.append(self._has_load, [False] * len(new))
        unknown = ~self._has_load[places] & ~np.isnan(values)
        for place in np.flatnonzero(np.bincount(places[unknown])).tolist():
            channels[place].has_values = True
        for place in np.flatnonzero(np.bincount(places[unknown & (values != 0)])).tolist():
            channels[place].has_load = self._has_load[place] = True
        spool.add(self._keys[places], records)

    def _check_no_reading(self, block: RowBlock, row: int) -> None:
        """Pass over blank rows, titles, comments and totals, but not over a wrong time."""
        cells = [block.columns[at][row].strip() for at in self.table.names]
        words = [cell for cell in cells if cell and kind_of(cell) is Kind.TEXT]
        values = [block.columns[column.at][row] for column in self.layout.values]
        titles = [list(filter(None, title)) for title in self.table.titles]
        # Among prices, the header of a joined download of another zone must not pass for a title.
        telling = self.layout.number and any(kind_of(cell) is Kind.TEXT for cell in values)
        filled = list(filter(None, cells))
        if not (telling or any(map(is_amount, values))) or is_comment(tuple(filled)):
            return
        if filled in titles or filled in (list(filter(None, r)) for r in self.table.heading_rows):
            return
        if words and words[0] in (title[0] for title in titles):
            return
        if words and (terms.SUM(words[0]) or re.match("#[^A-Z]|.*:$", words[0])):
            return
        if tuple(cells) == self.export.header:
            return
        stamp = self._times.cells(RowBlock([[c[row]] for c in block.columns], block.row_numbers))[0]
        text = (stamp if isinstance(stamp, str) else " ".join(stamp)).strip()
        if not text or not stamp[-1].strip():
            if self.layout.number:
                raise self.export.error(block.row_numbers[row], "the time is missing")
            self.timeless_row = self.timeless_row or int(block.row_numbers[row])
            return
        try:
            self._stamps.parse(stamp, self.export.numbered)
        except ValueError as error:
            raise self.export.error(block.row_numbers[row], f"{quoted(text)} {error}") from None


class RowChannels:
    """Adds a channel to the export for each series that it meets."""

    def __init__(
        self, table: Headed, layout: SeriesLayout, export: Export, keys: Iterator[int]
    ) -> None:
        self.table, self.layout, self.export, self._keys = table, layout, export, keys
        self._first_channels = Memo(self._new_channels, forgets=False)
        self._section = "", ""  # the meter and the register that a title between the rows named

    def begin_section(self, point: str, obis: str) -> None:
        """Exports that follow each other in one file name their meter or register again."""
        self._section = point or self._section[0], obis
        self._first_channels.clear()

    def places(self, block: RowBlock) -> IntArray:
        """For each value, the place of its channel among the export's."""
        layout, rows = self.layout, len(block.row_numbers)
        meters = [""] * rows if layout.meter is None else block.columns[layout.meter]
        registers = [block.columns[at] for at in layout.registers]
        first = self._first_channels.array(
            zip(meters, *registers, strict=True) if registers else meters
        )
        steps = np.arange(len(layout.values)) * (not layout.times.across)
        return np.asarray(first[:, None] + steps)

    def _new_channels(self, cells: str | tuple[str, ...]) -> int:
        meter, *registers = [cells.strip()] if isinstance(cells, str) else map(str.strip, cells)
        meter = meter.lstrip("='") or self._section[0]
        first, columns = len(self.export.channels), self.layout.values
        for column in columns[:1] if self.layout.times.across else columns:
            name = (
                f"{meter} {column.meter}" if meter and column.meter != columns[0].meter else meter
            )
            label = self._label(column.label, [*registers, self._section[1]])
            channel = Channel(self.export, next(self._keys), name or column.meter, label)
            channel.at, channel.cells = column.at, registers
            self.export.channels.append(channel)
        return first

    def _label(self, column: Label, cells: list[str]) -> Label:
        """What a row's register and unit say overrules the column's heading."""
        if not any(cells):
            return column
        names = [self.table.names[at] for at in self.layout.registers]
        tariffs = [cell for name, cell in zip(names, cells, strict=False) if terms.TARIFF(name)]
        row = read_label(" ".join(cell for cell in cells if cell and cell not in tariffs))
        rank = max(column.rank, row.rank) if row.rank in (Rank.UNNAMED, Rank.QUANTITY) else row.rank
        if column.rank is Rank.FEED_IN or row.rank is Rank.CONSUMPTION:
            rank = column.rank if column.rank is Rank.FEED_IN else max(rank, column.rank)
        return replace(
            column,
            text=" ".join(filter(None, (column.text, *cells))),
            rank=rank,
            unit=row.unit or column.unit,
            part=" ".join(filter(None, (column.part, row.part, *tariffs))),
            power=row.power if row.unit else column.power,
            running_total=column.running_total or row.running_total,
        )


class RowTimes:
    def __init__(self, table: Headed, layout: SeriesLayout, stamps: Stamps) -> None:
        self.table, self.layout, self._stamps = table, layout, stamps
        self._minutes = Memo(duration_minutes)
        self._carried: dict[int, str] = {}

    def filled_down(self, block: RowBlock) -> RowBlock:
        """A meter or a date may be written once, above or beside the rows that it holds for."""
        columns, times = list(block.columns), self.layout.times.columns
        if len(times) == 2 and times[0] == times[1]:
            is_date = [kind_of(cell) is Kind.DATE for cell in columns[times[0]]]
            cells = [c if date else "" for c, date in zip(columns[times[0]], is_date, strict=True)]
            columns.append(self._carry(-1, cells))
            return RowBlock(columns, block.row_numbers).only(~np.array(is_date))
        for at in (self.layout.meter, *times[:-1]):
            if at is not None and "" in columns[at]:
                columns[at] = self._carry(at, columns[at])
            elif at is not None:
                self._carried[at] = columns[at][-1]
        return RowBlock(columns, block.row_numbers)

    def _carry(self, at: int, cells: Sequence[str]) -> list[str]:
        last = self._carried.get(at, "")
        filled = [last := cell or last for cell in cells]
        self._carried[at] = last
        return filled

    def cells(self, block: RowBlock) -> Sequence[str | tuple[str, ...]]:
        times = self.layout.times
        cells = [block.columns[at] for at in times.columns]
        if len(times.columns) == 2 and times.columns[0] == times.columns[1]:
            cells[0] = block.columns[-1]
        if times.mend:
            cells[0] = times.mend(cells[0])
        if times.across:
            pairs = list(product(cells[0], times.across.values()))
            by_clock = self.table.kinds[times.columns[0]] is Kind.CLOCK
            return [pair[::-1] for pair in pairs] if by_clock else pairs
        if times.offset is not None:
            cells += [[""] * len(cells[0])] * (2 - len(cells)) + [block.columns[times.offset]]
        return list(zip(*cells, strict=True)) if cells[1:] else cells[0]

    def stamps(self, block: RowBlock) -> IntArray:
        stamps: IntArray = self._stamps.of[self.layout.times.numbered].array(self.cells(block))
        return stamps.reshape(-1, len(self.layout.times.across) or 1)

    def lengths(self, block: RowBlock, starts: IntArray) -> IntArray:
        """Minutes, where an end or a resolution states them."""
        times = self.layout.times
        if times.resolution is not None:
            return np.asarray(self._minutes.array(block.columns[times.resolution]))
        if not times.end:
            return np.zeros(len(starts), np.int64)
        cells = [block.columns[at] for at in times.end]
        ends = self._stamps.of[False].array(zip(*cells, strict=True) if cells[1:] else cells[0])
        known = ends != UNREADABLE
        ends = np.where(known, ends, starts)
        days = np.abs(self._stamps.days(ends) - self._stamps.days(starts))
        length_s = np.nan_to_num(np.fmin(*days.T)) * DAY_S + seconds_of(ends) - seconds_of(starts)
        length_s -= np.nan_to_num(offsets_s(ends) - offsets_s(starts))
        length_s[length_s < -DAY_S / 2] += DAY_S  # it ends at midnight
        minutes = np.round(length_s / 60).clip(0).astype(np.int64)
        return np.asarray(minutes + (minutes % 5 == 4))  # 00:00 to 00:14

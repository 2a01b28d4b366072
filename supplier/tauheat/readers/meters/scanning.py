"""From the rows of one table to records in the spool."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tauheat.readers.meters import vocabulary as terms
from tauheat.readers.meters.cells import Kind, kind_of
from tauheat.readers.meters.exports import Export
from tauheat.readers.meters.header import Headed
from tauheat.readers.meters.labels import find_obis
from tauheat.readers.meters.layout import MeterLayout
from tauheat.readers.meters.meter_names import find_point
from tauheat.readers.meters.options import MeterOptions
from tauheat.readers.meters.row_channels import RowChannels
from tauheat.readers.meters.row_times import RowTimes
from tauheat.readers.meters.sheets import RowBlock
from tauheat.readers.meters.spool import RECORD, Spool
from tauheat.readers.meters.stamps import (
    UNREADABLE,
    Stamps,
    date_index,
    seconds_of,
)
from tauheat.readers.meters.values import ValueReader, has_number
from tauheat.readers.tables.table import quoted
from tauheat.support.arrays import IntArray


class RowScanner:
    """Takes a table's blocks in turn."""

    def __init__(
        self,
        table: Headed,
        layout: MeterLayout,
        export: Export,
        options: MeterOptions,
        stamps: Stamps,
        keys: Iterator[int],
    ) -> None:
        self.table, self.layout, self.export = table, layout, export
        self.values = ValueReader(table, layout.values, options)
        self.first_rows: dict[int, int] = {}  # of each date, by its index in `stamps`
        self.timeless_row = 0  # with a value and no time, as only a last row of totals may be
        self._times = RowTimes(table, layout, stamps)
        self._channels = RowChannels(table, layout, export, keys)
        self._stamps, self._is_target = stamps, options.is_target
        self._keys, self._has_load = np.zeros(0, np.int64), np.zeros(0, bool)  # of each channel

    def scan(self, block: RowBlock, spool: Spool) -> None:
        block = self._times.filled_down(block)
        for at, wanted in self.layout.where.items():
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
        if not has_number(values) or list(filter(None, cells)) in titles:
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
            self.timeless_row = self.timeless_row or int(block.row_numbers[row])
            return
        try:
            self._stamps.parse(stamp, self.export.numbered)
        except ValueError as error:
            raise self.export.error(block.row_numbers[row], f"{quoted(text)} {error}") from None

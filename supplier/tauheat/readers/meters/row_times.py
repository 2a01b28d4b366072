"""The times of a block of rows, from whichever columns hold them."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from tauheat.readers.meters.cells import Kind, kind_of
from tauheat.readers.meters.header import Headed
from tauheat.readers.meters.layout import MeterLayout
from tauheat.readers.meters.sheets import RowBlock
from tauheat.readers.meters.stamps import (
    UNREADABLE,
    Memo,
    Stamps,
    duration_minutes,
    seconds_of,
)
from tauheat.readers.tables.dates import DAY_S
from tauheat.support.arrays import IntArray

_LONGEST_MINUTES = 60_000  # that a record can hold


class RowTimes:
    def __init__(self, table: Headed, layout: MeterLayout, stamps: Stamps) -> None:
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
        length_s[length_s < -DAY_S / 2] += DAY_S  # it ends at midnight
        minutes = np.clip(np.round(length_s / 60), 0, _LONGEST_MINUTES).astype(np.int64)
        return np.asarray(minutes + (minutes % 5 == 4))  # 00:00 to 00:14

"""The numbers in a block of an export, and their status."""

import re
from contextlib import suppress
from itertools import chain, compress
from math import isfinite, nan

import numpy as np
from numpy.typing import NDArray

from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import NUMBERS, kind_of
from tauheat.readers.series.header import Headed
from tauheat.readers.series.labels import UNITS, find_unit, is_flag, is_power
from tauheat.readers.series.layout import SeriesLayout
from tauheat.readers.series.spool import ESTIMATED, MEASURED, MISSING, NOTHING_USED
from tauheat.readers.series.stamps import Memo
from tauheat.readers.tables import Column, Table
from tauheat.readers.tables.numbers import out_of_range, parse_number, proves, settle_mark
from tauheat.readers.tables.sheets import RowBlock
from tauheat.readers.tables.table import CELL_BREAK, quoted
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError

MOST_KW = 1e9  # more than Europe's peak load

_SIMPLE = {mark: re.compile(rf"-?\d+(?:[{mark}]\d+)?", re.ASCII) for mark in ".,"}


class ValueReader:
    """Reads the value columns of one table, with one decimal mark for all of it."""

    def __init__(self, table: Headed, layout: SeriesLayout) -> None:
        self._table, self._columns = table, layout.values
        columns, options = layout.values, layout.options
        self._block, self.notes = table.sample, list[str]()
        cells = list(chain.from_iterable(table.distinct(column.at) for column in columns[:50]))
        proven = [mark for mark in ".," if proves(CELL_BREAK.join(cells), mark)]
        self._mark = {"point": ".", "comma": ","}.get(options.decimal, "")
        self._mark = self._mark or (proven[0] if len(proven) == 1 else "")
        numbers = (cell for cell in cells[:20] if kind_of(cell) in NUMBERS)
        self.cell_unit = next(
            filter(None, (find_unit(c.lstrip("-0123456789.,")) for c in numbers)), ""
        )
        unit = columns[0].label.unit or self.cell_unit or "kW"
        units = {name.lower(): f for name, f in UNITS.items() if is_power(name) == is_power(unit)}
        least, name = (0, "target_kw") if options.is_target else (-1e15, "a reading")
        load = Column(name, (), units, least, MOST_KW if options.is_target else 1e15)
        self._column = layout.number or load
        self._factor = layout.factor if layout.number else UNITS[unit]
        self._numbers = Memo(self._number)
        self._statuses = {
            at: Memo(lambda cell, name=table.names[at]: _status(cell, name))  # type: ignore[misc]
            for at in {column.status for column in columns}
            if at is not None
        }

    def read(self, block: RowBlock) -> tuple[FloatArray, IntArray]:
        """Values and statuses, with a row for each of the block's and a column for each value."""
        self._block = block
        values = np.column_stack([self._values(column.at) for column in self._columns])
        status = np.zeros(values.shape, np.int64)
        known = {at: memo.array(block.columns[at]) for at, memo in self._statuses.items()}
        for place, column in enumerate(self._columns):
            if column.status is not None:
                status[:, place] = known[column.status]
                self._take_substitutes(values[:, place], known[column.status], column.status)
        values[(status == NOTHING_USED) & np.isnan(values)] = 0
        status[(status == MISSING) & np.isnan(values)] = MEASURED  # a gap like any other
        values[status == MISSING] = nan
        return values, status

    def refuse_blanks(self, values: FloatArray, needed: NDArray[np.bool_]) -> None:
        blank = np.isnan(values).all(axis=1) & needed
        if blank.any():
            row, at = int(blank.argmax()), self._columns[0].at
            cell = self._block.columns[at][row].strip()
            raise self._error(
                row, at, f"{quoted(cell)} is no number" if cell else "the cell is empty"
            )

    def _values(self, at: int) -> FloatArray:
        cells, self._at = self._block.columns[at], at
        try:
            values: FloatArray = self._numbers.array(cells, float)
        except ValueError as error:
            row = next(row for row, cell in enumerate(cells) if not self._readable(cell))
            hint = ", or give --decimal" if "may mean" in str(error) else ""
            raise self._error(row, at, f"{quoted(cells[row].strip())} {error}{hint}") from None
        outside = (values < self._column.least / self._factor) | (
            values > self._column.most / self._factor
        )
        if outside.any():
            row = int(outside.argmax())
            raise self._error(row, at, out_of_range(values[row], self._column, cells[row].strip()))
        return values

    def _take_substitutes(self, values: FloatArray, status: IntArray, at: int) -> None:
        """A column of substitute values has a number where the measured one is blank."""
        lacking = np.isnan(values) & (status == ESTIMATED)
        if lacking.any() and is_flag(self._table.names[at]):
            cells = compress(self._block.columns[at], lacking.tolist())
            values[lacking] = [
                self._numbers[c] if re.search(r"\d[.,]\d", c) else nan for c in cells
            ]

    def _readable(self, cell: str) -> bool:
        with suppress(ValueError):
            return self._numbers[cell] is not None
        return False

    def _number(self, cell: str) -> float:
        cell = cell.strip()
        if self._mark and _SIMPLE[self._mark].fullmatch(cell):
            value = float(cell.replace(",", "."))
            if isfinite(value):
                return value
        try:
            return parse_number(cell, self._column, self._factor, self._decimal_mark)
        except ValueError:
            if terms.MISSING(cell):
                return nan
            raise

    def _decimal_mark(self, cell: str) -> str:
        if not self._mark:
            block, names = self._block, [self._table.name(self._at)]
            others = [at for at in self._table.names if self._table.kinds[at] in NUMBERS]
            columns = [CELL_BREAK.join(block.columns[at]) for at in (self._at, *others)]
            table = Table("", names, [""], columns, block.row_numbers, self._table.separator)
            self._mark = settle_mark(table, 0, self._column, self._factor, cell)
            self.notes += [f"{note.removeprefix(': ')} (--decimal)" for note in table.notes]
        return self._mark

    def _error(self, row: int, at: int, cause: str) -> InputError:
        place = f"{self._table.row_word} {self._block.row_numbers[row]}"
        column = self._table.name(at)[:60]
        return InputError(f"{self._table.source}: {place}, column {column}: {cause}")


def _status(cell: str, heading: str) -> int:
    if not cell.strip(" -"):
        return MEASURED
    if is_flag(heading):
        if terms.plain(cell) in terms.NO.found(cell):
            return MEASURED
        return MISSING if terms.MISSING(heading) else ESTIMATED
    if cell.strip() in terms.ESTIMATED_CODES and terms.CODED_STATUS(heading):
        return ESTIMATED
    if terms.NOTHING_USED(cell):
        return NOTHING_USED
    if terms.MISSING(cell) and not terms.ESTIMATED(cell):
        return MISSING
    # A short code counts only on its own: "est" is also French for "is".
    found = terms.ESTIMATED.found(cell)
    coded = terms.plain(cell) in found or {"l2", "l3"} & set(found)
    return ESTIMATED if coded or any(len(word) > 3 for word in found) else MEASURED

"""The rows below a header, without those that hold no data: units, blanks, comments, totals."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from tauheat.readers.tables.limits import MAX_COLUMNS, MAX_NAME_LENGTH
from tauheat.readers.tables.table import CELL_BREAK, Table
from tauheat.support.errors import InputError

Rows = list[list[str]]

_CHUNK_ROWS = 500  # few enough to stay in the processor's cache and out of the collector's way
_UNIT = re.compile(r"\b(?:[km]?wh?|l|lit(?:re|er)s?|c|h|min|eur|ct|utc)\b|[%€℃]", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)|©|(?i:source|quelle|note|stand):")
_TOTAL = re.compile(r"\s*(?:(?:grand )?totals?|sum|summe|gesamt|gesamtsumme)\s*:?\s*", re.I)


class NoRowsError(InputError):
    """A table has a header and nothing below it."""


def collect(
    source: str, above: Rows, rows: Iterator[list[str]], separator: str, max_rows: int
) -> Table:
    """The table whose header is the last row of `above`."""
    header = _names(above[-1])
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{source}: more columns than the limit of {MAX_COLUMNS:,}")
    chunk = list(islice(rows, _CHUNK_ROWS))
    if has_units := bool(chunk) and _is_units(chunk[0]):
        above = [*above, chunk.pop(0)]
    sieve = _Sieve(source, above, len(header), separator)
    pieces: Rows = []
    numbers: list[int] = []
    while chunk:
        if kept := sieve.data_rows(chunk, numbers):
            pieces.append([CELL_BREAK.join(cells) for cells in zip(*kept, strict=True)])
        if len(numbers) > max_rows:
            raise InputError(f"{source}: more rows than the limit of {max_rows:,}")
        chunk = list(islice(rows, _CHUNK_ROWS))
    if not numbers:
        raise NoRowsError(f"{source}: there are no rows below the header")
    columns = [CELL_BREAK.join(parts) for parts in zip(*pieces, strict=True)]
    units = _fitted(_names(above[-1]) if has_units else [], len(header))
    return _without_total(Table(source, header, units, columns, np.array(numbers), separator))


class _Sieve:
    def __init__(self, source: str, above: Rows, width: int, separator: str) -> None:
        self.source, self.width, self.separator = source, width, separator
        self.rows_seen = len(above)
        # Downloads that were joined repeat their titles and headers.
        self.repeats = {_filled(row) for row in above}
        self.first_cells = {row[0] for row in above if row}

    def data_rows(self, chunk: Rows, numbers: list[int]) -> Rows:
        """The rows that hold data, at the header's width. Their numbers are added to `numbers`."""
        first, self.rows_seen = self.rows_seen + 1, self.rows_seen + len(chunk)
        if set(map(len, chunk)) == {self.width}:
            leading = [row[0] for row in chunk]
            # Rows without data begin with a blank or "#", which sort before "$", or end the file.
            usual = min(leading) >= "$" and not any(map(_COMMENT.match, leading[-3:]))
            if usual and self.first_cells.isdisjoint(leading):
                numbers.extend(range(first, first + len(chunk)))
                return chunk
        kept = []
        for number, row in enumerate(chunk, first):
            if self._holds_data(row, number):
                numbers.append(number)
                kept.append(_fitted(row, self.width))
        return kept

    def _holds_data(self, row: list[str], number: int) -> bool:
        filled = _filled(row)
        if not filled or filled in self.repeats or _is_comment(filled):
            return False
        if self.separator and any(cell.strip() for cell in row[self.width :]):
            raise InputError(
                f"{self.source}: row {number} has {len(row)} cells and the header {self.width}; "
                f"a cell that holds {self.separator!r} must be in quotation marks"
            )
        return True


def _names(row: list[str]) -> list[str]:
    return [cell.strip()[:MAX_NAME_LENGTH] for cell in row]


def _filled(row: list[str]) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, row)))


def _fitted(row: list[str], width: int) -> list[str]:
    return (row + [""] * (width - len(row)))[:width]


def _has_number(cells: tuple[str, ...]) -> bool:
    return any(re.match(r"[-+−.,]?\d", cell) for cell in cells)


def _is_comment(filled: tuple[str, ...]) -> bool:
    """An id such as "#12" has numbers beside it, and "#N/A" is a spreadsheet's error."""
    return bool(_COMMENT.match(filled[0])) and not _has_number(filled[1:])


def _is_units(row: list[str]) -> bool:
    filled = _filled(row)
    if not filled or _has_number(filled):
        return False
    # The first cell alone may be an id that looks like a unit.
    return any(map(_UNIT.search, row[1:])) or all(c == "-" or _UNIT.search(c) for c in filled)


def _without_total(table: Table) -> Table:
    last = [column[column.rfind(CELL_BREAK) + 1 :] for column in table.columns]
    if len(table) == 1 or not any(map(_TOTAL.fullmatch, _filled(last)[:1])):
        return table
    table.note(f"left out {table.place(-1)}, which holds totals")
    return table.only(np.arange(len(table)) < len(table) - 1)

"""A table that is held whole, such as a fleet: its sheet, its header, and its rows of data."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tauheat.readers.tables.decoding import load
from tauheat.readers.tables.limits import MAX_COLUMNS, MAX_NAME_LENGTH, MAX_ROWS, MAX_TITLE_ROWS
from tauheat.readers.tables.sheets import NoRowsError, Rows, Sheet, from_rows, from_text
from tauheat.readers.tables.table import CELL_BREAK, Table, quoted
from tauheat.support.errors import InputError

_BLOCK = 1 << 18
_UNIT = re.compile(r"\b(?:[km]?wh?|l|lit(?:re|er)s?|c|h|min|eur|ct|utc)\b|[%€℃]", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)|©|(?i:source|quelle|note|stand):")
_TOTAL = re.compile(r"\s*(?:(?:grand )?totals?|sum|summe|gesamt|gesamtsumme)\s*:?\s*", re.I)


@dataclass(frozen=True)
class Layout:
    """What a kind of table looks like."""

    knows: Callable[[str], int]  # how strongly a cell speaks for its row being the header
    needs: str  # its columns in words, for a file that has none of them
    max_rows: int = MAX_ROWS

    def claim(self, rows: Rows) -> tuple[int, bool, int]:
        """That of the best header among these rows. The last item is minus its place."""
        claims = (
            (sum(map(self.knows, filter(_may_be_a_name, row[:MAX_COLUMNS]))), len(row) > 1, -at)
            for at, row in enumerate(rows[: MAX_TITLE_ROWS + 1])
        )
        return max(claims, default=(0, False, 0))


def read_table(path: Path, layout: Layout) -> Table:
    document, source = load(path), str(path)
    if document.workbook:
        from tauheat.readers.tables.workbook import open_sheets

        with open_sheets(document.workbook, source) as book:
            sheets = [from_rows(source, rows, name) for name, rows in book.items()]
            empty = from_rows(source, iter([]))
            sheet = max(sheets, key=lambda sheet: layout.claim(sheet.head)[:2], default=empty)
            table = _collect(sheet, layout)
        if sum(any(map(any, sheet.head)) for sheet in sheets) > 1:
            table.note(f"took the sheet {quoted(sheet.name)}")
        return table
    if document.text.count("\n") > 2 * layout.max_rows + MAX_TITLE_ROWS:  # blanks may alternate
        raise InputError(f"{source}: more rows than the limit of {layout.max_rows:,}")
    table = _collect(from_text(source, _blocks(document.text), layout.claim, _is_data), layout)
    table.notes[:0] = document.notes
    return table


def _blocks(text: str) -> Iterator[str]:
    begin = 0
    while begin < len(text):
        end = text.find("\n", begin + _BLOCK) + 1 or len(text)
        yield text[begin:end]
        begin = end


def _collect(sheet: Sheet, layout: Layout) -> Table:
    """The rows below the header, without units, blanks, comments, repeated titles and totals."""
    source, (names, _, place) = sheet.source, layout.claim(sheet.head)
    if not names:
        first = ",".join(next(filter(any, sheet.head), []))
        cause = f"found no header row with {layout.needs}; the file begins with {quoted(first)}"
        raise InputError(f"{source}: {cause}")
    header, below = _names(sheet.head[-place]), [*sheet.head, []][1 - place]
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{source}: more columns than the limit of {MAX_COLUMNS:,}")
    above = sheet.head[: 1 - place + _is_units(below)]
    repeats, firsts = {_filled(row[: len(header)]) for row in above}, {r[0] for r in above if r}
    pieces, numbers = [], list[int]()
    for block in sheet.blocks(len(above), len(header)):
        # Rows without data begin with a blank or "#", which sort before "$", or are rare.
        leading = block.columns[0]
        if min(leading) < "$" or firsts & set(leading) or any(map(_COMMENT.match, leading)):
            rows = map(list, zip(*block.columns, strict=True))
            block = block.only(np.array([_is_data(r) and _filled(r) not in repeats for r in rows]))
        pieces += [list(map(CELL_BREAK.join, block.columns))] if len(block.row_numbers) else []
        numbers += block.row_numbers.tolist()
        if len(numbers) > layout.max_rows:
            raise InputError(f"{source}: more rows than the limit of {layout.max_rows:,}")
    if not numbers:
        raise NoRowsError(f"{source}: there are no rows below the header")
    columns = [CELL_BREAK.join(parts) for parts in zip(*pieces, strict=True)]
    units = [*_names(below) * _is_units(below), *[""] * len(header)][: len(header)]
    return _without_total(Table(source, header, units, columns, np.array(numbers), sheet.separator))


def _may_be_a_name(cell: str) -> bool:
    return 0 < len(cell) < MAX_NAME_LENGTH and not cell[0].isdigit()


def _is_data(row: list[str]) -> bool:
    return bool(filled := _filled(row)) and not is_comment(filled)


def _names(row: list[str]) -> list[str]:
    return [cell.strip()[:MAX_NAME_LENGTH] for cell in row]


def _filled(row: list[str]) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, row)))


def _has_number(cells: tuple[str, ...]) -> bool:
    return any(re.match(r"[-+−.,]?\d", cell) for cell in cells)


def is_comment(filled: tuple[str, ...]) -> bool:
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

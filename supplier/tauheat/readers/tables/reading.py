"""Finding the table in a file: its separator or sheet, and its header below any title rows."""

import csv
import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from tauheat.readers.tables.body import Rows, collect
from tauheat.readers.tables.decoding import Document, load
from tauheat.readers.tables.limits import MAX_COLUMNS, MAX_NAME_LENGTH, MAX_ROWS, MAX_TITLE_ROWS
from tauheat.readers.tables.table import Table, quoted
from tauheat.support.errors import InputError

_SEPARATORS = ",;\t|"
_BLOCK = 1 << 18


@dataclass(frozen=True)
class Layout:
    """What a kind of table looks like."""

    knows: Callable[[str], int]  # how strongly a cell speaks for its row being the header
    needs: str  # its columns in words, for a file that has none of them
    max_rows: int = MAX_ROWS


def read_table(path: Path, layout: Layout) -> Table:
    return find_table(load(path), layout)


def find_table(document: Document, layout: Layout) -> Table:
    table = (_from_workbook if document.workbook else _from_text)(document, layout)
    table.notes[:0] = document.notes
    return table


def _from_text(document: Document, layout: Layout) -> Table:
    text, source = document.text, document.source
    if text.count("\n") > 2 * layout.max_rows + MAX_TITLE_ROWS:  # twice: blank lines may alternate
        raise InputError(f"{source}: more rows than the limit of {layout.max_rows:,}")
    if any(text.find("\n", at, at + _BLOCK) < 0 for at in range(0, len(text) - _BLOCK, _BLOCK)):
        raise InputError(f"{source}: a line has more than {_BLOCK:,} characters; is it a table?")
    heads = {separator: _head(text[:_BLOCK], separator) for separator in _SEPARATORS}
    separator, at = _best_header(heads, layout, source)
    lines = _lines(text)
    # Titles may hold any quotation marks; in the table, a stray one would swallow rows.
    above = list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), at + 1))
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        table = collect(source, above, rows, separator, layout.max_rows)
    except csv.Error as error:
        raise InputError(
            f"{source}: row {_broken_row(text, separator, at)}: a quotation mark is not closed, "
            "or its cell goes on after it, or a cell is far too long"
        ) from error
    _refuse_cut_off(table, text)
    return table


def _from_workbook(document: Document, layout: Layout) -> Table:
    from tauheat.readers.tables.workbook import open_sheets

    with open_sheets(document.workbook, document.source) as sheets:
        heads = {name: list(islice(rows, MAX_TITLE_ROWS + 1)) for name, rows in sheets.items()}
        name, at = _best_header(heads, layout, document.source)
        rows = chain(heads[name][at + 1 :], sheets[name])
        table = collect(document.source, heads[name][: at + 1], rows, "", layout.max_rows)
    if sum(any(map(any, head)) for head in heads.values()) > 1:
        table.note(f"took the sheet {quoted(name)}")
    return table


def _best_header(heads: dict[str, Rows], layout: Layout, source: str) -> tuple[str, int]:
    """The first row with the best claim, among several ways to read the file's top."""
    best, most = None, (0, False)
    for way, rows in heads.items():
        for at, row in enumerate(rows):
            names = sum(map(layout.knows, filter(_may_be_a_name, row[:MAX_COLUMNS])))
            score = (names, len(row) > 1)
            if names and score > most:
                best, most = (way, at), score
    if best is None:
        first = next((row for rows in heads.values() for row in rows if any(row)), [])
        raise InputError(
            f"{source}: found no header row with {layout.needs}; "
            f"the file begins with {quoted(','.join(first))}"
        )
    return best


def _may_be_a_name(cell: str) -> bool:
    return 0 < len(cell) < MAX_NAME_LENGTH and not cell[0].isdigit()


def _head(text: str, separator: str) -> Rows:
    rows: Rows = []
    with suppress(csv.Error):  # under the wrong separator, a cell can outgrow the module's limit
        reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
        for row in islice(reader, MAX_TITLE_ROWS + 1):
            rows.append(row)
    return rows


def _lines(text: str) -> Iterator[str]:
    """Line by line, without a second copy of a large file."""

    def blocks() -> Iterator[io.StringIO]:
        begin = 0
        while begin < len(text):
            end = text.find("\n", begin + _BLOCK) + 1 or len(text)
            yield io.StringIO(text[begin:end])
            begin = end

    return chain.from_iterable(blocks())


def _broken_row(text: str, separator: str, header_at: int) -> int:
    lines = _lines(text)
    good = len(list(islice(csv.reader(lines, delimiter=separator), header_at + 1)))
    with suppress(csv.Error):
        for _ in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            good += 1
    return good + 1


def _refuse_cut_off(table: Table, text: str) -> None:
    """A last line that has no line end, and fewer cells than the one before, was not finished."""
    before, last = ["", *text[-5000:].split("\n")][-2:]
    cells = [len(row) for line in (before, last) for row in _head(line, table.separator)]
    begun = last.strip() and not last.lstrip().startswith("#")
    if begun and len(table) > 1 and len(cells) == 2 and cells[1] < cells[0] <= len(table.header):
        raise InputError(
            f"{table.source}: {table.place(-1)} ends after {cells[1]} of {cells[0]} cells; "
            "is the file cut off?"
        )

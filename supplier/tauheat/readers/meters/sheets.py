"""A table of any size, as its first rows and then as blocks of columns."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, compress, islice

import numpy as np
from numpy.typing import NDArray

from tauheat.readers.meters.cells import Kind, is_data_row, kind_of
from tauheat.readers.tables.body import Rows
from tauheat.readers.tables.limits import MAX_TITLE_ROWS
from tauheat.support.arrays import IntArray
from tauheat.support.errors import InputError

_HEAD_ROWS = MAX_TITLE_ROWS + 30
_BLOCK_CELLS = 150_000
_LONGEST_LINE = 500_000
_FORMULA = re.compile(r'="[^"\n]*"')


@dataclass(frozen=True, eq=False)
class RowBlock:
    columns: list[Sequence[str]]
    row_numbers: IntArray  # as an editor or a spreadsheet counts them

    def only(self, keep: NDArray[np.bool_]) -> "RowBlock":
        if keep.all():
            return self
        marks = keep.tolist()
        return RowBlock([list(compress(c, marks)) for c in self.columns], self.row_numbers[keep])


@dataclass(frozen=True, eq=False)
class Sheet:
    source: str
    head: Rows
    # The rows after so many, at this width. It can be called once.
    blocks: Callable[[int, int], Iterator[RowBlock]]
    separator: str = ""
    name: str = ""  # in a workbook


def from_rows(source: str, rows: Iterator[list[str]], name: str = "") -> Sheet:
    head = list(islice(rows, _HEAD_ROWS))

    def blocks(skipped: int, width: int) -> Iterator[RowBlock]:
        rest = chain(head[skipped:], rows)
        while some := list(islice(rest, _BLOCK_CELLS // width + 1)):
            yield _block(some, skipped + 1, width)
            skipped += len(some)

    return Sheet(source, head, blocks, name=name)


def from_text(source: str, texts: Iterator[str]) -> Sheet:
    """`texts` are blocks of whole lines."""
    texts = map(_without_formulas, texts)
    first = next(texts)
    heads = {separator: _head(first, separator) for separator in ";,\t|"}
    separator = max(heads, key=lambda separator: _fit(heads[separator]))

    def blocks(skipped: int, width: int) -> Iterator[RowBlock]:
        lines = io.StringIO(first)
        titles = {len(row) for row in islice(_reader(lines, separator), skipped)}
        for text in _whole_rows(chain([lines.read()], texts), source):
            block = _split(text, separator, skipped + 1, width)
            if block is None:
                rows = _parsed(text, separator, skipped + 1, source)
                _refuse_wide_rows(rows, separator, skipped + 1, width, titles, source)
                if not text.endswith("\n"):
                    _refuse_cut_off(rows, skipped + 1, width, source)
                block = _block(rows, skipped + 1, width)
            skipped += len(block.row_numbers)
            yield block

    return Sheet(source, heads[separator], blocks, separator)


def _without_formulas(text: str) -> str:
    """Exports write ="0123" to keep a spreadsheet from changing a cell."""
    guarded = '"' in text and text.count('="') == len(_FORMULA.findall(text))
    return text.replace('="', '"') if guarded else text


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _head(text: str, separator: str) -> Rows:
    rows: Rows = []
    with suppress(csv.Error):  # under the wrong separator, a cell can outgrow the module's limit
        if separator in text or separator == ";":
            rows.extend(islice(_reader(io.StringIO(text), separator), _HEAD_ROWS))
    return rows


def _fit(rows: Rows) -> tuple[int, int]:
    wide = [row for row in rows if len(row) > 1]
    return sum(map(is_data_row, wide[-20:])), len(wide)


def _whole_rows(texts: Iterator[str], source: str) -> Iterator[str]:
    for text in texts:
        if text.count('"') % 2:  # a quoted cell may go on in the next block
            text += next(texts, "")
        if len(text) - text.rfind("\n") > _LONGEST_LINE:
            raise InputError(f"{source}: a line has over {_LONGEST_LINE:,} characters")
        if text:
            yield text


def _split(text: str, separator: str, first: int, width: int) -> RowBlock | None:
    """The quick way, for lines of equal width whose quotation marks change nothing."""
    if '"' in text:
        pieces = text.split('"')
        quoted = "".join(pieces[1::2])
        if len(pieces) % 2 == 0 or separator in quoted or "\n" in quoted:
            return None
        text = "".join(pieces)
    if not text.endswith("\n"):
        return None
    lines, step = text.count("\n"), text.count(separator, 0, text.find("\n")) + 2
    cells = text.replace("\n", f"{separator}\n{separator}").split(separator)
    cells.pop()
    if len(cells) != lines * step or cells[step - 1 :: step].count("\n") != lines:
        return None
    if any(any(cells[at::step]) for at in range(width, step - 1)):
        return None
    columns = [cells[at::step] if at < step - 1 else [""] * lines for at in range(width)]
    return RowBlock(list(columns), np.arange(first, first + lines))


def _parsed(text: str, separator: str, first: int, source: str) -> Rows:
    rows: Rows = []
    if '"' in text:
        text = re.sub(rf'" +(?=[{separator}\n])', '"', text)
    try:
        rows.extend(_reader(io.StringIO(text), separator, strict=True))
    except csv.Error as error:
        raise InputError(
            f"{source}: row {first + len(rows)}: a quotation mark is not closed, or its cell goes "
            "on after it, or a cell is far too long"
        ) from error
    return rows


def _refuse_wide_rows(
    rows: Rows, separator: str, first: int, width: int, titles: set[int], source: str
) -> None:
    """`titles` are the widths of the rows above the readings, which joined files repeat."""
    for number, row in enumerate(rows, first) if max(map(len, rows)) > width else ():
        wide = any(map(str.strip, row[width:])) and is_data_row(row)
        if wide and not (len(row) in titles and kind_of(row[0]) is Kind.TEXT):
            raise InputError(
                f"{source}: row {number} has {len(row)} cells and the header {width}; "
                f"a cell that holds {separator!r} must be in quotation marks"
            )


def _refuse_cut_off(rows: Rows, first: int, width: int, source: str) -> None:
    begun = len(rows) > 1 and ("".join(rows[-1])[:1].isdigit() or is_data_row([*rows[-1], ""]))
    if begun and len(rows[-1]) < min(width, len(rows[-2])):
        raise InputError(
            f"{source}: row {first + len(rows) - 1} ends after {len(rows[-1])} of {width} cells; "
            "is the file cut off?"
        )


def _block(rows: Rows, first: int, width: int) -> RowBlock:
    if set(map(len, rows)) != {width}:
        rows = [(row + [""] * (width - len(row)))[:width] for row in rows]
    return RowBlock(list(zip(*rows, strict=True)), np.arange(first, first + len(rows)))

"""A table of any size, as its first rows and then as blocks of columns."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, compress, islice

import numpy as np
from numpy.typing import NDArray

from tauheat.readers.tables.limits import MAX_TITLE_ROWS
from tauheat.support.arrays import IntArray
from tauheat.support.errors import InputError

Rows = list[list[str]]
RowTest = Callable[[list[str]], bool]

_HEAD_ROWS = MAX_TITLE_ROWS + 30
_BLOCK_CELLS = 150_000
_LONGEST_LINE = 500_000


class NoRowsError(InputError):
    """A table has a header and nothing below it."""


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
    row_word: str = "row"  # for messages


def from_rows(source: str, rows: Iterator[list[str]], name: str = "", first: int = 1) -> Sheet:
    head = list(islice(rows, _HEAD_ROWS))

    def blocks(skipped: int, width: int) -> Iterator[RowBlock]:
        rest = chain(head[skipped:], rows)
        while some := list(islice(rest, _BLOCK_CELLS // width + 1)):
            yield _block(some, skipped + first, width)
            skipped += len(some)

    return Sheet(source, head, blocks, name=name)


def from_entries(source: str, header: list[str], entries: Iterable[list[str]]) -> Sheet:
    """For a file that has no rows of its own."""
    return replace(from_rows(source, chain([header], entries), first=0), row_word="entry")


def from_text(
    source: str, texts: Iterator[str], fit: Callable[[Rows], tuple[int, ...]], is_data: RowTest
) -> Sheet:
    """`texts` are blocks of whole lines. The separator is that whose first rows `fit` best."""
    first = next(texts)
    heads = {separator: _head(first, separator) for separator in ";,\t|"}
    separator = max(heads, key=lambda separator: fit(heads[separator]))

    def blocks(skipped: int, width: int) -> Iterator[RowBlock]:
        lines = io.StringIO(first)
        # Joined files repeat their titles, with other dates.
        titles = {len(row) for row in islice(_reader(lines, separator), skipped)}
        for text in _whole_rows(chain([lines.read()], texts), source):
            block = _split(text, separator, skipped + 1, width)
            if block is None:
                rows = _parsed(text, separator, skipped + 1, source)
                for number, row in enumerate(rows, skipped + 1):
                    wide = len(row) > width and any(map(str.strip, row[width:]))
                    if wide and is_data(row) and not (len(row) in titles and row[0][:1].isalpha()):
                        raise InputError(
                            f"{source}: row {number} has {len(row)} cells and the header {width}; "
                            f"a cell that holds {separator!r} must be in quotation marks"
                        )
                if not text.endswith("\n") and _is_cut_off(rows, width, is_data):
                    raise InputError(
                        f"{source}: row {skipped + len(rows)} ends after {len(rows[-1])} of "
                        f"{width} cells; is the file cut off?"
                    )
                block = _block(rows, skipped + 1, width)
            skipped += len(block.row_numbers)
            yield block

    return Sheet(source, heads[separator], blocks, separator)


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _head(text: str, separator: str) -> Rows:
    rows: Rows = []
    with suppress(csv.Error):  # under the wrong separator, a cell can outgrow the module's limit
        if separator in text or separator == ";":
            rows.extend(islice(_reader(io.StringIO(text), separator), _HEAD_ROWS))
    return rows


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
        opened = text.count(separator + '"') + text.count('\n"') + text.startswith('"')
        if len(pieces) != 2 * opened + 1 or separator in quoted or "\n" in quoted:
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
    try:
        rows.extend(_reader(io.StringIO(text), separator, strict=True))
    except csv.Error as error:
        if (tight := re.sub(rf'" +(?=[{separator}\n])', '"', text)) != text:
            return _parsed(tight, separator, first, source)
        raise InputError(
            f"{source}: row {first + len(rows)}: a quotation mark is not closed, or its cell goes "
            "on after it, or a cell is far too long"
        ) from error
    return rows


def _is_cut_off(rows: Rows, width: int, is_data: RowTest) -> bool:
    begun = len(rows) > 1 and ("".join(rows[-1])[:1].isdigit() or is_data([*rows[-1], ""]))
    return begun and len(rows[-1]) < min(width, len(rows[-2]))


def _block(rows: Rows, first: int, width: int) -> RowBlock:
    if set(map(len, rows)) != {width}:
        rows = [(row + [""] * (width - len(row)))[:width] for row in rows]
    return RowBlock(list(zip(*rows, strict=True)), np.arange(first, first + len(rows)))

"""The header of an export, found by the readings below it, and what stands above it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, groupby, pairwise
from unicodedata import normalize

from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import NUMBERS, TIMES, Kind, is_data_row, kind_of, usual_kind
from tauheat.readers.series.labels import find_unit
from tauheat.readers.tables.columns import key, listed
from tauheat.readers.tables.limits import MAX_NAME_LENGTH
from tauheat.readers.tables.sheets import NoRowsError, RowBlock, Rows, Sheet
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError

_PROBED_CELLS = 24


@dataclass(frozen=True, eq=False)
class Headed:
    """A table's headings, with its first block of rows as a sample."""

    source: str
    names: dict[int, str]  # by column; a row of units is part of the name
    titles: Rows
    sample: RowBlock
    separator: str
    # The rows that make up `names`: the header itself, and then any row of units.
    heading_rows: Rows = field(default_factory=list)
    row_word: str = "row"

    def heading(self, at: int) -> str:
        """Without any row of units."""
        return " ".join(
            normalize("NFKC", _cell(self.heading_rows[0], at)[:MAX_NAME_LENGTH]).split()
        )

    def distinct(self, at: int) -> list[str]:
        return self._distinct[at]

    @cached_property
    def _distinct(self) -> dict[int, list[str]]:
        return {at: list(dict.fromkeys(self.sample.columns[at])) for at in self.names}

    @cached_property
    def kinds(self) -> dict[int, Kind]:
        return {
            at: usual_kind(cells[:: len(cells) // _PROBED_CELLS + 1])
            for at, cells in self._distinct.items()
        }

    def name(self, at: int) -> str:
        return self.names[at] or str(at + 1)

    def find(self, name: str, option: str) -> int:
        """The column that an option names: by its heading, a part of it, or its number."""
        tests = (
            lambda at: key(self.names[at]) == key(name),
            lambda at: str(at + 1) == name,
            lambda at: key(name) and key(name) in key(self.names[at]),
        )
        for test in tests:
            if len(found := list(filter(test, self.names))) == 1:
                return found[0]
        raise self.error(f"{option} {quoted(name)} is not the name of one column")

    def error(self, cause: str) -> InputError:
        names = listed(self.names.values())
        return InputError(f"{self.source}: {cause}" + (names and f"; the header has {names}"))

    def side_by_side(self) -> list["Headed"]:
        """Tables that stand beside each other, each with its own times, or else this one."""
        timed = [at for at, kind in self.kinds.items() if kind in TIMES and self.names[at]]
        begins = [at for at in self.names if timed and self.names[at] == self.names[timed[0]]]
        if len(begins) < 2 or min(b - a for a, b in pairwise(begins)) < 2:
            return [self]
        edges = [*(at - begins[0] for at in begins), len(self.names)]
        return [
            replace(
                self,
                names={at: self.names[at] for at in range(begin, end)},
                titles=[[""] * begin + row[begin:end] for row in self.titles],
            )
            for begin, end in pairwise(edges)
        ]


def read_header(sheet: Sheet) -> tuple[Headed, Iterator[RowBlock]]:
    """The header, and all blocks below it."""
    sheet = _with_whole_dates(sheet)
    rows = [[cell.strip() for cell in row] for row in sheet.head]
    if sheet.row_word == "entry" and rows[1:]:  # made from a list, so the header comes first
        is_data, at = [False, True], 0
    else:
        is_data = [is_data_row(row) for row in rows]
        at = _header_row(rows, is_data, _body(rows, is_data, sheet.source))
    first = is_data.index(True, at + 1)
    # Between header and readings, a row with several cells gives units, and any other is a title.
    below = [row for row in rows[at + 1 : first] if at >= 0 and any(row[1:])]
    if any(kind_of(cell) in NUMBERS for row in below for cell in row):
        first, below = at + 1, []
    # A row above that begins with a blank heads the same columns.
    over = [row for row in rows[max(0, at - 1) : max(0, at)] if any(row) and not row[0]]
    titles = [row for row in rows[:first] if any(row) and row not in (rows[at], *below)]
    # Between commas, a cell beyond the last heading is more likely the decimals of the one before.
    width = 0 if at < 0 else _filled_width(rows[at]) if sheet.separator == "," else len(rows[at])
    if at < 0 or not sheet.separator:
        width = max(width, *map(_filled_width, rows[first:]))
    headings = [*over, rows[at], *below] if at >= 0 else [_implied_header(rows[first])]
    names = {
        column: " ".join(" ".join(_cell(row, column) for row in headings).split())[:MAX_NAME_LENGTH]
        for column in range(width)
    }
    blocks = sheet.blocks(first, width)
    sample = next(blocks)
    own = headings[len(over) :]
    table = Headed(sheet.source, names, titles, sample, sheet.separator, own, sheet.row_word)
    return table, chain([sample], blocks)


def _implied_header(row: list[str]) -> list[str]:
    """Spain's distributors send suppliers the files F5D and P5D, which have none."""
    spanish = len(row) > 3 and re.fullmatch(r"ES\d{16}\w+", row[0]) and row[2] in ("0", "1")
    return ["CUPS", "end", "summer time", "AE (Wh)", "AS (Wh)"] if spanish else []


def _body(rows: Rows, is_data: list[bool], source: str) -> int:
    """Where the longest run of rows with a time begins. Titles have dates too, but few."""
    filled = [at for at, row in enumerate(rows) if any(row)]
    runs = [list(run) for data, run in groupby(filled, is_data.__getitem__) if data]
    if not runs:
        first = ",".join(rows[filled[0]]) if filled else ""
        # A row of units begins with a blank.
        last = [rows[at] for at in filled if rows[at][0]][-1:]
        if (
            last
            and _names_a_time(last[0])
            and _only_words(last[0])
            and _only_words(rows[filled[-1]])
        ):
            raise NoRowsError(f"{source}: there are no rows below the header")
        second = f", and goes on with {quoted(','.join(rows[filled[1]]))}" if filled[1:] else ""
        raise InputError(
            f"{source}: found no rows with a time, such as 2025-01-31 14:00, and a value; "
            f"the file begins with {quoted(first)}{second}"
        )
    # A header ends the titles, even above a short table.
    return max(runs, key=lambda run: (min(len(run), 8 * _under_header(rows, run)), len(run)))[0]


def _under_header(rows: Rows, run: list[int]) -> bool:
    above = [row for row in rows[: run[0]] if any(row)][-3:]
    return any(_names_a_time(row) and not is_data_row(row) for row in above)


def _header_row(rows: Rows, is_data: list[bool], body: int) -> int:
    """The nearest row above that names a time, or else has names enough; -1 if there is none."""
    above = [at for at in reversed(range(body)) if any(rows[at]) and not is_data[at]]
    width = _filled_width(rows[body])
    named = [at for at in above if _names_a_time(rows[at]) and 2 * len(rows[at]) >= width]
    wordy = [
        at
        for at in above[:2]
        if len(rows[at]) >= width and sum(map(bool, rows[at])) >= min(width - 1, 3)
    ]
    if wordy and named and any(is_data[named[0] : wordy[0]]) and _only_words(rows[wordy[0]]):
        named = []  # that row heads a small table of facts about the export
    timed = next((at for at, cell in enumerate(rows[body]) if kind_of(cell) in TIMES), 0)
    measuring = [
        at
        for at in above[:3]
        if _cell(rows[at], timed) and sum(map(_is_heading, rows[at][:40])) > 2
    ]
    if measuring and named and named[0] < measuring[0]:
        return measuring[0]  # each column has a stack of facts above its heading
    found = named or wordy
    return rows.index(rows[found[0]]) if found else -1


def _names_a_time(row: list[str]) -> bool:
    filled = list(filter(None, row))
    return len(filled) > 1 and not re.match("#", row[0]) and any(map(terms.TIME, filled[:40]))


def _is_heading(cell: str) -> bool:
    """Whether it names a quantity with its unit, and is not a unit alone."""
    return len(cell.split()) > 1 and bool(find_unit(cell))


def _only_words(row: list[str]) -> bool:
    return not any(kind_of(cell) in NUMBERS for cell in row)


def _filled_width(row: Sequence[str]) -> int:
    return max((at + 1 for at, cell in enumerate(row) if cell), default=0)


def _cell(row: list[str], at: int) -> str:
    return row[at] if at < len(row) else ""


def _with_whole_dates(sheet: Sheet) -> Sheet:
    """Where year, month and day have a column each, the day's gets the whole date."""
    for top, names in enumerate(sheet.head[:-1]):
        found = [
            [at for at, name in enumerate(names[:12]) if term(name) and " " not in name.strip()]
            for term in (terms.YEAR, terms.MONTH, terms.DAY)
        ]
        if is_data_row(names):
            break
        if all(found) and all(
            "".join(sheet.head[top + 1][at[0] :][:1]).strip().isdigit() for at in found
        ):
            return _joined(sheet, top, [at[0] for at in found])
    return sheet


def _joined(sheet: Sheet, top: int, parts: list[int]) -> Sheet:
    def whole(cells: Sequence[str]) -> str:
        return "-".join(map(str.strip, cells))

    def blocks(skipped: int, width: int) -> Iterator[RowBlock]:
        for block in sheet.blocks(skipped, width):
            dates = zip(*(block.columns[at] for at in parts), strict=True)
            block.columns[parts[2]] = list(map(whole, dates))
            yield block

    head = [list(row) for row in sheet.head]
    for row in head[top + 1 :]:
        if len(row) > max(parts):
            row[parts[2]] = whole([row[at] for at in parts])
    return replace(sheet, head=head, blocks=blocks)

"""Numbers as any locale writes them. A doubtful 1.234 is settled by the rest of the file."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from math import isfinite, nan

import numpy as np
from numpy.typing import NDArray

from tauheat.readers.tables.columns import Column, key
from tauheat.readers.tables.table import CELL_BREAK, Table, quoted
from tauheat.support.arrays import FloatArray

NO_VALUE = frozenset({"", "-", "--", "–", "—", "n/e", "n/a", "na", "#n/a", "nan", "null", "none"})

_GROUPING = " '’"
_CELL = re.compile(
    r"(?P<open>\()?(?P<sign>[-+]?) ?(?:[€£] ?)?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,'’]| (?=\d))*)(?P<power>[eE][-+]?\d+)?"
    r"(?P<minus>-)?(?(open)\)) ?(?P<unit>[^\d\s.,].*)?"
)
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DOUBTFUL_POINT = re.compile(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?![\d.])")
_GROUPED = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{other}{_GROUPING}])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
# A whole cell that can only be read with this decimal mark.
_PROOF = {
    mark: re.compile(
        rf"\0\s*[-+−]?(?![1-9]\d{{0,2}}[{mark}]\d{{3}}(?!\d))"
        rf"(?:\d*|\d{{1,3}}([{other}\s'’])\d{{3}}(?:\1\d{{3}})*)[{mark}]\d+(?:\s*[^\d\s.,:\0][^\0]*)?\s*\0"
    )
    for mark, other in (".,", ",.")
}


def read_numbers(
    table: Table,
    at: int,
    column: Column,
    blanks: bool | NDArray[np.bool_] = False,
    factor: float | None = None,
) -> FloatArray:
    """A column in the unit of `column.name`, within its bounds.

    `blanks` says whether rows, or which rows, may be without a value. Those are NaN.
    `factor` converts the file's unit, if that is not to be found from the header.
    """
    factor = factor or column.units.get(column.unit(table, at), 1.0)
    values = _plain(table, at)
    if values is None:
        values = _spelled(table, at, column, factor)
    with np.errstate(over="ignore"):
        values = values if factor == 1 else np.round(values * factor, 9)
    if (lacking := np.isnan(values) & np.logical_not(blanks)).any():
        row = int(lacking.argmax())
        cell = table.cells(at)[row]
        raise table.error(row, at, f"{quoted(cell)} is no number" if cell else "the cell is empty")
    outside = (values < column.least) | (values > column.most)
    if outside.any():
        row = int(outside.argmax())
        raise table.error(row, at, out_of_range(values[row], column, table.cells(at)[row]))
    return values


def unambiguous(number: str) -> str:
    """A number whose mark is known to be decimal. A fourth digit keeps 1.125 from being 1125."""
    return number + "0" if _DOUBTFUL.fullmatch(number.lstrip("-")) else number


def out_of_range(value: float, column: Column, cell: str) -> str:
    cause = f"{quoted(cell)} is outside {column.least:,.10g} to {column.most:,.10g}"
    smaller = {"wh": "Wh", "w": "watts", "percent": "a percentage"}
    for unit, meaning in smaller.items():
        scaled = value * column.units.get(unit, nan)
        if value > column.most and column.least <= scaled <= column.most:
            return f"{cause} for {column.name}; if it is {meaning}, write {scaled:g}"
    return f"{cause} for {column.name}"


def _plain(table: Table, at: int) -> FloatArray | None:
    """The quick way, for a column of nothing but numbers whose marks are beyond doubt."""
    text = table.columns[at]
    if "_" in text:  # float() would read 1_0 as 10
        return None
    if "," in text:
        if "." in text or not proves(text, ","):
            return None
        text = text.replace(",", ".")
    elif not _points_are_decimal(table, text):
        return None
    first = text[:40].partition(CELL_BREAK)[0] + CELL_BREAK
    with suppress(ValueError):
        if first * len(table) == text + CELL_BREAK:  # as most of a fleet's columns are
            values = np.full(len(table), float(first[:-1]))
        else:
            values = np.fromiter(map(float, text.split(CELL_BREAK)), float, len(table))
        if np.isfinite(values).all():
            return values
    return None


def _points_are_decimal(table: Table, text: str) -> bool:
    if "." not in text or proves(text, ".") or not _DOUBTFUL_POINT.search(text):
        return True
    return table.separator == "," and not any(proves(other, ",") for other in table.columns)


def proves(text: str, mark: str) -> bool:
    """Whether a column has a cell that can only be read with this decimal mark."""
    return mark in text and bool(_PROOF[mark].search(f"\0{text}\0"))


def _marks(table: Table) -> set[str]:
    return {mark for mark in ".," if any(proves(text, mark) for text in table.columns)}


def _spelled(table: Table, at: int, column: Column, factor: float) -> FloatArray:
    cells = table.cells(at)
    settled = ""

    def decimal_mark(cell: str) -> str:
        nonlocal settled
        settled = settled or settle_mark(table, at, column, factor, cell)
        return settled

    known: dict[str, float] = {}
    for cell in dict.fromkeys(cells):
        try:
            known[cell] = parse_number(cell, column, factor, decimal_mark)
        except ValueError as error:
            raise table.error(cells.index(cell), at, f"{quoted(cell)} {error}") from None
    return np.fromiter(map(known.__getitem__, cells), float, len(cells))


def _parts(cell: str) -> re.Match[str] | None:
    return _CELL.fullmatch(unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-"))


def parse_number(
    cell: str, column: Column, factor: float, decimal_mark: Callable[[str], str]
) -> float:
    """NaN for no value, and ValueError for no number. `decimal_mark` settles a doubtful cell."""
    if cell.lower() in NO_VALUE:
        return nan
    parts = _parts(cell) if len(cell) < 100 else None
    if not parts:
        raise ValueError("is no number")
    digits = parts["digits"]
    marks = decimal_mark(cell) if _DOUBTFUL.fullmatch(digits) else ".,"
    mark = next((mark for mark in marks if _GROUPED[mark].fullmatch(digits)), None)
    signs = [parts[name] for name in ("open", "sign", "late_sign", "minus") if parts[name]]
    if mark is None or len(signs) > 1:
        raise ValueError("is no number")
    value = float(re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + (parts["power"] or ""))
    if parts["unit"]:
        if key(parts["unit"]) not in column.units:
            raise ValueError(f"is no number, or is in a unit that does not fit {column.name}")
        value *= column.units[key(parts["unit"])] / factor
    if not isfinite(value):
        raise ValueError("is too large")
    return -value if signs and signs != ["+"] else value


def settle_mark(table: Table, at: int, column: Column, factor: float, cell: str) -> str:
    """The decimal mark for cells like this one, which has three digits after its only mark."""
    own = {mark for mark in ".," if proves(table.columns[at], mark)}
    proven = own or _marks(table)
    if len(proven) == 1:
        return proven.pop()
    digits = [parts["digits"] for parts in map(_parts, set(table.cells(at))) if parts]
    doubtful = [text for text in digits if _DOUBTFUL.fullmatch(text)]
    mark, other = (",", ".") if "," in cell else (".", ",")
    if not own and all(mark in text for text in doubtful):
        whole = np.array([float(text.replace(mark, "")) for text in doubtful]) * factor
        as_decimals, as_thousands = (
            bool(((values >= column.least) & (values <= column.most)).all())
            for values in (whole / 1000, whole)
        )
        if as_decimals != as_thousands:
            return mark if as_decimals else other
        if mark == "." and table.separator == ",":
            return mark
        if len(doubtful) == len(digits) and len(table) > 3 and mark != table.separator:
            table.note(f"read {quoted(cell)} and the like as decimals, not as thousands")
            return mark
    number = _DOUBTFUL.search(unicodedata.normalize("NFKC", cell))
    text = number[0] if number else cell
    raise ValueError(
        f"may mean {text.replace(',', '.')} or {re.sub('[.,]', '', text)}, and the file does not "
        "show which; write numbers without thousands marks, or with a fourth decimal"
    )

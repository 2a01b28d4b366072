"""Catching a column that was meant as a known one, before its default silently takes its place."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from tauheat.readers.tables import Column, Table
from tauheat.readers.tables.columns import key, listed, words
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError

_HOLDS_NUMBERS = re.compile(r"[\s\0]*[-+−]?[.,]?\d")
_OTHER_WORDS = ("account", "amount", "country", "county", "discount")  # close to "count"


def refuse_misspelt(table: Table, columns: Sequence[Column]) -> None:
    """Refuse an unknown column of numbers that resembles an absent one, and name the others."""
    absent = [column for column in columns if column.stems and column.find(table) is None]
    unknown = {
        heading: cells
        for heading, cells in zip(table.header, table.columns, strict=True)
        if heading and not any(column.matches(heading) for column in columns)
    }
    for heading in (name for name, cells in unknown.items() if _HOLDS_NUMBERS.match(cells)):
        scores = [_likeness(heading, column) for column in absent]
        if max(scores, default=0) >= 0.8 and key(heading) not in _OTHER_WORDS:
            meant = absent[scores.index(max(scores))].name
            raise InputError(
                f"{table.source}: unknown column {quoted(heading)}; if it is {meant}, give it "
                "that name and unit, and if not, a name that is less like it"
            )
    if unsaid := [name for name in unknown if quoted(name) not in "".join(table.notes)]:
        table.note(f"ignored the unknown columns {listed(unsaid)}")


def _likeness(heading: str, column: Column) -> float:
    name, meant = key(heading), key(column.name)
    stem = key(column.stems[0])
    in_another_unit = column.units and "".join(words(heading)[:-1]) == stem
    if sorted(name) == sorted(meant) or (in_another_unit and len(words(heading)[-1]) <= 3):
        return 1.0
    return max(SequenceMatcher(None, name, known).ratio() for known in (meant, stem))

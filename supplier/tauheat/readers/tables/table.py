"""A table's cells as text, with what is needed to name a place in it."""

import logging
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from tauheat.support.arrays import IntArray
from tauheat.support.errors import InputError

CELL_BREAK = "\0"  # decoding removes it from the text


@dataclass(frozen=True, eq=False)
class Table:
    """At least one row. A column is one string: ten million separate cells would fill memory."""

    source: str
    header: list[str]
    units: list[str]  # from a row below the header; empty strings without one
    columns: list[str]
    row_numbers: IntArray  # as an editor or a spreadsheet counts them
    separator: str  # empty for a workbook
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def cells(self, column: int) -> list[str]:
        return list(map(str.strip, self.columns[column].split(CELL_BREAK)))

    def only(self, keep: NDArray[np.bool_]) -> "Table":
        """The rows marked, of which there must be one. Notes stay shared with this table."""
        if keep.all():
            return self
        marks = keep.tolist()
        columns = [CELL_BREAK.join(compress(c.split(CELL_BREAK), marks)) for c in self.columns]
        return replace(self, columns=columns, row_numbers=self.row_numbers[keep])

    def place(self, row: int) -> str:
        return f"row {self.row_numbers[row]}"

    def error(self, row: int, column: int, cause: str) -> InputError:
        name = " ".join(self.header[column].split())[:60] or column + 1
        return InputError(f"{self.source}: {self.place(row)}, column {name}: {cause}")

    def note(self, text: str) -> None:
        if (line := f"{self.source}: {text}") not in self.notes:
            self.notes.append(line)

    def log_notes(self) -> None:
        """For readers whose result has no place for notes. By default they go to standard error."""
        for note in self.notes:
            logging.getLogger("tauheat").warning("Note: %s", note)


def quoted(value: object) -> str:
    """Users' text for a message: short, and without control characters."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")

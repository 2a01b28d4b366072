"""CSV that a spreadsheet opens without running any of it, and that reads back the same."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import iso_time
from tauheat.model.series import Series
from tauheat.readers.tables.slots import Readings, commonest, slot_lengths_s, subdivided

_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[-+=@＝＋－＠])")
_NUMBER = re.compile(r"-\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    """A table as CSV. Text that looks like a formula gets a leading apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_guarded, header))
    writer.writerows([_guarded(c) if isinstance(c, str) else c for c in row] for row in rows)
    return text.getvalue()


def unguarded(cell: str) -> str:
    """The text that `csv_text` was given for this cell."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _guarded(cell: str) -> str:
    # With "\n" as the line end, the csv module would leave a lone "\r" unquoted.
    cell = cell.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def series_csv(columns: dict[str, Series], timezone: ZoneInfo) -> str:
    """The text of a file with `start` and these columns, which all have the same slots.

    Mixed slot lengths go on the finer grid. Where gaps hide even its length, `end` is added.
    """
    step_s = int(np.gcd.reduce(np.concatenate([one.length_s for one in columns.values()])))
    fine = [
        subdivided(Readings(one.start_s, one.values, str), one.length_s, step_s, one.source)
        for one in columns.values()
    ]
    start_s = fine[0].start_s
    cells = {"start": [iso_time(at_s, timezone) for at_s in start_s.tolist()]}
    cells |= {name: one.values.tolist() for name, one in zip(columns, fine, strict=True)}
    shown = len(start_s) > 1 and commonest(np.diff(start_s))[0] == step_s
    if not (shown and (slot_lengths_s(start_s, timezone) == step_s).all()):
        cells["end"] = [iso_time(at_s + step_s, timezone) for at_s in start_s.tolist()]
    return csv_text(list(cells), zip(*cells.values(), strict=True))

"""NEM12, the interval data of Australia's market (AEMO, Meter Data File Format Specification)."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from tauheat.readers.series.files import with_head
from tauheat.readers.tables.dates import day_numbers
from tauheat.readers.tables.numbers import unambiguous
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError

# Some retailers leave the 100 record out.
BEGINS = re.compile(
    r'(?im)^\W*(?:100(?:\.0)?"? *([,;\t|])\W*NEM12|200"? *([,;\t|]).*\s+\W*300\W+\d{8}\b)'
)
# The market's time is that of Brisbane, all year and in every state.
HEADER = [
    *("NMI", "direction", "tariff", "date", "start (UTC+10)"),
    *("resolution", "value", "unit", "status"),
]
# By a suffix's first letter. The others are reactive energy, check meters and their means.
_DIRECTIONS = {"E": "consumption", "B": "feed-in", "N": "net"}
# By a quality's first letter: actual, forward estimate, substitute, final substitute and null.
_STATUS = {"A": "", **dict.fromkeys("ESF", "estimated"), "N": "missing"}


@dataclass
class _Day:
    channel: list[str]  # the 200 record
    date: str
    values: list[str]
    qualities: list[str]


def rows(texts: Iterator[str], source: str) -> Iterator[list[str]]:
    """A row for each interval of active energy."""
    empty = True
    for day in _days(texts, source):
        nmi, suffix, unit, minutes = (day.channel[at] for at in (1, 4, 7, 8))
        if direction := _DIRECTIONS.get(suffix[:1].upper()):
            empty, about = False, [nmi, direction, suffix.upper(), day.date]
            for at, (value, quality) in enumerate(zip(day.values, day.qualities, strict=True)):
                start = "{:02}:{:02}".format(*divmod(at * int(minutes), 60))
                status = _STATUS.get(quality[:1].upper(), "")
                yield [*about, start, f"{minutes} min", unambiguous(value), unit, status]
    if empty:
        raise InputError(f"{source}: the NEM12 file has no day of active energy")


def _days(texts: Iterator[str], source: str) -> Iterator[_Day]:
    """A 300 record is a day. The 400 records after it give the quality of its parts."""
    head, texts = with_head(texts)
    separator = "".join(BEGINS.findall(head)[0])
    lines = chain.from_iterable(text.splitlines() for text in texts)
    channel: list[str] = []
    day, closed, number = None, True, 0
    try:
        for number, cells in enumerate(csv.reader(lines, delimiter=separator), 1):  # noqa: B007
            kind, *_ = cells = [cell.strip().removesuffix(".0") for cell in cells or [""]]
            if day and kind in ("200", "300"):
                yield day
                day = None
            if kind in ("100", "900"):
                closed = kind == "900"
            elif kind == "200":
                if len(cells) < 9 or cells[8] not in ("1", "5", "10", "15", "30", "60"):
                    raise ValueError("the 200 record has no interval length, such as 30")
                channel = cells
            elif kind == "300":
                day = _day(cells, channel)
            elif kind == "400":
                first, last = (int(c) if c.isdecimal() else 0 for c in [*cells, "", ""][1:3])
                if not (day and cells[3:] and 1 <= first <= last <= len(day.values)):
                    raise ValueError("the 400 record names no intervals of a day before it")
                day.qualities[first - 1 : last] = [cells[3]] * (last - first + 1)
    except (ValueError, csv.Error) as error:
        raise InputError(f"{source}: row {number}: {error}") from None
    if not closed:
        raise InputError(f"{source}: the NEM12 file has no closing 900; is it cut off?")
    yield from [day] if day else []


def _day(cells: list[str], channel: list[str]) -> _Day:
    if not channel:
        raise ValueError("a 300 record comes before any 200 record")
    count = 1440 // int(channel[8])
    found = next((at for at, cell in enumerate(cells[2:]) if cell[:1].isalpha()), len(cells) - 2)
    if found != count or not cells[2 + count :]:
        raise ValueError(f"{count} values and their quality are due, but there are {found} values")
    try:
        day_numbers(cells[1])
    except ValueError:
        raise ValueError(f"{quoted(cells[1])} is no date like 20250131") from None
    date = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cells[1])
    return _Day(channel, date, cells[2 : 2 + count], [cells[2 + count]] * count)

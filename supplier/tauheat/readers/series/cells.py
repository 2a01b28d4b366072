"""Telling what kind of thing a cell holds."""

import re
from collections import Counter
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache

from tauheat.readers.series import vocabulary as terms
from tauheat.readers.tables import dates
from tauheat.readers.tables.dates import parse_clock, range_start, split_time
from tauheat.readers.tables.numbers import NO_VALUE

_NUMBER = re.compile(
    r"\(?[-+−–]?[.,]?\d[\d.,'’\s]*(?:e[-+]?\d+)?[-)]?\s?(?:[kmg]?wh?)?", re.IGNORECASE
)
# Unix seconds or milliseconds, 20250131 with or without a time, or a spreadsheet's days.
_TIME_NUMBER = re.compile(
    r"(?:1\d{9}|2[01]\d{8})(?:\d{3}|\.\d+)?|1\.\d+[eE]\+?(?:0?9|12)|[345]\d{4}(?:[.,]\d+)?"
    r"|20\d\d[01]\d[0-3]\d(?:[0-2]\d[0-5]\d(?:\d\d)?)?"
)
_DATE = re.compile(r"\d[-./] ?\d\d?[-./] ?\d|\d\W*[^\W\d]{3}|[^\W\d]{3}\W+\d|^\d{8}[ T]")
_CLOCK = re.compile(r"\d\d?(?:[:hu]\d\d|\.\d\d ?[-–]| ?[ap]\.?m)", re.IGNORECASE)
_MONEY = re.compile(r"\(?[-−]?(?:[€£] ?[-−]?\d[\d.,\s]*|\d[\d.,\s]*(?:[€£]|[A-Z]{3}|\w+/[kM]Wh))")


class Kind(Enum):
    EMPTY = 0
    TEXT = 1
    NUMBER = 2
    TIME_NUMBER = 3  # a number that may be a time
    CLOCK = 4
    DATE = 5
    DATE_TIME = 6


TIMES = (Kind.CLOCK, Kind.DATE, Kind.DATE_TIME)
NUMBERS = (Kind.NUMBER, Kind.TIME_NUMBER)


@lru_cache(maxsize=20_000)
def kind_of(cell: str) -> Kind:
    cell = cell.strip()
    if cell.lower() in NO_VALUE:
        return Kind.EMPTY
    if len(cell) > 100:
        return Kind.TEXT
    if _TIME_NUMBER.fullmatch(cell):
        return Kind.TIME_NUMBER
    try:
        if _CLOCK.match(cell):
            parse_clock(range_start(cell))
            return Kind.CLOCK
        if _DATE.search(cell):
            day, clock = split_time(cell)
            first, second = dates.day_numbers(day)
            parse_clock(clock)
            if dates.FIRST_S <= (first or second or 0) * dates.DAY_S < dates.LAST_S:
                return Kind.DATE if day == cell else Kind.DATE_TIME
    except ValueError:
        pass
    return Kind.NUMBER if _NUMBER.fullmatch(cell) else Kind.TEXT


def is_amount(cell: str) -> bool:
    """Whether it is a number, or one with a currency."""
    return kind_of(cell) in NUMBERS or bool(_MONEY.match(cell.strip()))


def usual_kind(cells: Iterable[str]) -> Kind:
    """The kind that most of the filled cells have."""
    counts = Counter(map(kind_of, cells))
    del counts[Kind.EMPTY]
    if counts[Kind.DATE_TIME]:  # spreadsheets leave midnight out
        counts[Kind.DATE_TIME] += counts.pop(Kind.DATE, 0)
    if counts[Kind.NUMBER] > 1:
        counts[Kind.NUMBER] += counts.pop(Kind.TIME_NUMBER, 0)
    return counts.most_common(1)[0][0] if counts else Kind.EMPTY


def is_data_row(row: list[str]) -> bool:
    """Whether a row has a time. A row with very many is the header of a column for each."""
    kinds = [kind_of(cell) for cell in (row if len(row) < 60 else row[:16] + row[-2:])]
    times = sum(kind in TIMES for kind in kinds)
    if times >= 7 and not any(kind in NUMBERS for kind in kinds):
        return False
    # A header may have the numbers of meters.
    counted = Kind.TIME_NUMBER in kinds and not terms.TIME(row[0])
    return len(row) > 1 and (times > 0 or counted)

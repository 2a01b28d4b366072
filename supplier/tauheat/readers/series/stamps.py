"""Times as written, packed into one number each until the whole file shows how to read them."""

import re
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from tauheat.readers.tables import dates
from tauheat.readers.tables.dates import parse_clock, range_start, split_time
from tauheat.support.arrays import FloatArray, IntArray

UNREADABLE = -1

_MOST_REMEMBERED = 150_000  # four years of quarter-hours
_DURATION = re.compile(r"(?:pt)?(\d{1,3}) ?(m|min\w*|h|)")
_NAMED_MINUTES = {"qh": 15, "hh": 30, "h": 60}


class Memo(dict[Any, Any]):
    """A function's results for whole columns. Cells repeat, so each is worked out once."""

    def __init__(self, function: Callable[[Any], object], forgets: bool = True) -> None:
        self._function, self._forgets = function, forgets

    def __missing__(self, cell: Hashable) -> object:
        if self._forgets and len(self) > _MOST_REMEMBERED:
            self.clear()
        result = self[cell] = self._function(cell)
        return result

    def array(self, cells: Iterable[Hashable], dtype: type = np.int64) -> Any:
        return np.fromiter(map(self.__getitem__, cells), dtype)


class Stamps:
    """A stamp has the index of its date's text, its offset from UTC, and its seconds or number.

    It is made from one cell, or from a tuple of date, time of day and offset.
    """

    def __init__(self) -> None:
        self.date_texts: list[str] = []
        self.day_numbers: list[tuple[int | None, int | None]] = []  # day first, and month first
        self._dates = Memo(self._new_date, forgets=False)
        self._days = np.empty((0, 2))
        self.of = {
            numbered: Memo(lambda cells, numbered=numbered: self._or_unreadable(cells, numbered))  # type: ignore[misc]
            for numbered in (False, True)
        }

    def parse(self, cells: str | tuple[str, ...], numbered: bool) -> int:
        """Raises ValueError with the cause."""
        first, *others = [cells.strip()] if isinstance(cells, str) else map(str.strip, cells)
        day, clock = split_time(first)
        if others and others[0]:
            clock = range_start(others[0])
            if day != first and first[:5].isdigit() and first[5:].strip(".,0") == "":
                day = str(np.datetime64("1899-12-30") + int(first[:5]))  # a spreadsheet's day
        elif others and day == first and not others[1:]:
            raise ValueError("has no time of day")
        index = self._dates[day]
        seconds, offset_s = (_number(clock), None) if numbered else _clock(clock, *others[1:])
        if seconds > dates.DAY_S and not dates.FIRST_S <= seconds < dates.LAST_S:
            raise ValueError(dates.OUT_OF_RANGE)
        quarters = 0 if offset_s is None else offset_s // 900 + 128
        return int(index << 40 | quarters << 32 | seconds)

    def days(self, stamps: IntArray) -> FloatArray:
        """Days since 1970, in two columns for the two orders; NaN where there is no such date."""
        if len(self._days) != len(self.day_numbers):
            self._days = np.array(self.day_numbers, float)
        return np.asarray(self._days[date_index(stamps)])

    def _or_unreadable(self, cells: str | tuple[str, ...], numbered: bool) -> int:
        with suppress(ValueError):
            return self.parse(cells, numbered)
        return UNREADABLE

    def _new_date(self, text: str) -> int:
        numbers = dates.day_numbers(text)
        day = numbers[0] or numbers[1]
        if day and not dates.FIRST_S <= day * dates.DAY_S < dates.LAST_S:
            raise ValueError(dates.OUT_OF_RANGE)
        self.date_texts.append(text)
        self.day_numbers.append(numbers)
        return len(self.date_texts) - 1


def date_index(stamps: IntArray) -> IntArray:
    return stamps >> 40


def seconds_of(stamps: IntArray) -> IntArray:
    return stamps & 0xFFFFFFFF


def offsets_s(stamps: IntArray) -> FloatArray:
    """NaN for a local time."""
    quarters = stamps >> 32 & 0xFF
    return np.where(quarters == 0, np.nan, (quarters - 128) * 900.0)


def duration_minutes(cell: str) -> int:
    """A resolution such as PT15M, "30 min" or QH; 0 for anything else."""
    text = cell.strip().lower()
    if found := _DURATION.fullmatch(text):
        return int(found[1]) * (60 if found[2] == "h" else 1)
    return _NAMED_MINUTES.get(text, 0)


@lru_cache(maxsize=4096)
def _clock(text: str, offset: str = "") -> tuple[int, int | None]:
    text = re.sub(r"(?<=\d) ?[AB*]$", "", text)  # marks autumn's repeated hour, as the order does
    seconds, offset_s = parse_clock(re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", text))
    return seconds, dates.clock_s(f"0:00 {offset}")[1] if offset_s is None else offset_s


def _number(text: str) -> int:
    """A period's number, or the first hour of a span such as 07-08."""
    if found := re.fullmatch(
        r"(?:[Kk]l\.? ?|[Hh])?(\d{1,3})(?:[.,]0+|[aA]|\s*[-–]\s*\d\d?)?", text
    ):
        return int(found[1])
    raise ValueError("has no number of an hour or a quarter-hour")

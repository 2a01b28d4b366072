"""A column of times as instants: the order of day and month, offsets, and clock changes."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, tzinfo
from functools import lru_cache
from typing import TypeVar

import numpy as np

from tauheat.readers.tables import dates
from tauheat.readers.tables.dates import DAY_S
from tauheat.readers.tables.table import quoted
from tauheat.support.arrays import FloatArray

Parsed = TypeVar("Parsed")

_TIGHT_RANGE = re.compile(r"((\d\d?)[:.](\d\d)(?::00)?)-(\d\d?)[:.](\d\d)(?::\d\d)?")
_RANGE = re.compile(r"(?<=\S)\s+(?:[-–]|to|bis|tot|à)\s+(?=\S*\s?\S*\d[:./])|(?<=:\d\d)–")
_CLOCK_BEGINS = re.compile(
    r"(?:(?<=\d)[Tt_]|[\s,]+)(?=\d{1,2}(?::|h\d|\.\d\d(?:\.\d\d)?(?:$| ?[-–])| ?[AaPp]\.?[Mm]))"
)
_NUMBER = re.compile(r"(?!\d{8}$)\d{5,}(?:[.,]\d+)?|\d(?:\.\d+)?[eE]\+?\d\d?", re.ASCII)
_UNIX_ZERO = datetime(1970, 1, 1)


class TimeError(Exception):
    """One entry of a list of times is at fault. The caller knows its place in the file."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


def instants_s(cells: Sequence[str], timezone: tzinfo, day_first: bool = False) -> FloatArray:
    """Unix times; NaN for a local time that the clocks skip. Of a range, the start is taken."""
    times_s = _iso_with_offsets(cells)
    if times_s is None:
        wall_s, offset_s = wall_clock(cells, day_first)
        _refuse_far_years(wall_s, cells)
        local = np.isnan(offset_s)
        offset_s[local] = local_offsets_s(wall_s[local], timezone)
        return wall_s - offset_s
    _refuse_far_years(times_s, cells)
    return times_s


def _iso_with_offsets(cells: Sequence[str]) -> FloatArray | None:
    """The quick way, for times as Tauheat writes them."""
    with suppress(ValueError, OverflowError):
        times = list(map(datetime.fromisoformat, cells))
        if all(time.tzinfo for time in times):
            return np.round(np.fromiter(map(datetime.timestamp, times), float, len(times)))
    return None


def _refuse_far_years(times_s: FloatArray, cells: Sequence[str]) -> None:
    far = (times_s < dates.FIRST_S) | (times_s >= dates.LAST_S)
    if far.any():
        at = int(far.argmax())
        raise TimeError(at, f"{quoted(cells[at])} {dates.OUT_OF_RANGE}")


def wall_clock(cells: Sequence[str], day_first: bool) -> tuple[FloatArray, FloatArray]:
    """What the clock showed, as if it were UTC, and its offset; NaN where there is none."""

    def parsed(texts: Sequence[str], parse: Callable[[str], Parsed]) -> dict[str, Parsed]:
        known = {}
        for text in dict.fromkeys(texts):  # a year has few different dates, and few times of day
            try:
                known[text] = parse(text)
            except ValueError as error:
                at = texts.index(text)
                cause = f"{quoted(cells[at])} {error}" if cells[at] else "the time is missing"
                raise TimeError(at, cause) from None
        return known

    day_texts, clock_texts = zip(*map(split_time, cells), strict=True)
    readings = parsed(day_texts, dates.day_numbers)
    order = 0 if day_first else date_order(readings, day_texts)
    clocks = parsed(clock_texts, parse_clock)
    days = np.array([readings[text][order] for text in day_texts], dtype=float)
    if np.isnan(days).any():
        at = int(np.isnan(days).argmax())
        raise TimeError(at, f"{quoted(cells[at])} has day and month in another order than the rest")
    times = np.array([clocks[text] for text in clock_texts], dtype=float)
    return days * DAY_S + times[:, 0], times[:, 1]


def parse_clock(text: str) -> tuple[int, int | None]:
    """The seconds and the offset from UTC in what `split_time` gives as the time of day."""
    return dates.number_s(text) if _NUMBER.fullmatch(text) else dates.clock_s(text)


def split_time(cell: str) -> tuple[str, str]:
    """The date and the time of day. A lone number counts as a time since 1970."""
    cell = cell[:200]
    if _NUMBER.fullmatch(cell):
        return "1970-01-01", cell
    between = _CLOCK_BEGINS.search(cell)
    if not between:
        return cell, "0:00"  # spreadsheets leave midnight out
    clock = cell[between.end() :]
    return cell[: between.start()].rstrip(" -"), range_start(clock, "T" not in between[0].upper())


def range_start(clock: str, tight: bool = True) -> str:
    """The first of two times. If `tight`, 14:00-15:00 is a range, and no offset from UTC."""
    until = _RANGE.search(clock)
    if until:
        return clock[: until.start()]
    if tight and (pair := _TIGHT_RANGE.fullmatch(clock)):
        minutes = (int(pair[4]) - int(pair[2])) * 60 + int(pair[5]) - int(pair[3])
        if 0 < minutes % 1440 <= 60 or (int(pair[2]) < 4 and -45 <= minutes <= 120):
            return pair[1]  # the second case is a change of the clocks
    return clock


def date_order(readings: dict[str, tuple[int | None, int | None]], texts: Sequence[str]) -> int:
    """0 for day first and 1 for month first: whichever gives real dates, or days in a row."""
    orders = [[days[order] for days in readings.values()] for order in (0, 1)]
    invalid = [days.count(None) for days in orders]
    if orders[0] == orders[1] or any(invalid):
        return int(invalid[1] < invalid[0])
    in_a_row = [bool((np.diff(np.unique(np.array(days))) == 1).all()) for days in orders]
    if in_a_row[0] != in_a_row[1]:
        return int(in_a_row[1])
    text, days = next((text, days) for text, days in readings.items() if days[0] != days[1])
    first, second = (f"{_UNIX_ZERO + timedelta(days=day or 0):%Y-%m-%d}" for day in days)
    raise TimeError(
        texts.index(text),
        f"the date {quoted(text)} is ambiguous: it may be {first} or {second}, and no other "
        "row shows whether day or month comes first; write it in one of these two ways",
    )


def local_offsets_s(wall_s: FloatArray, timezone: tzinfo) -> FloatArray:
    """Offsets from UTC. The hour that autumn repeats is told apart by the order of the rows."""
    days, day_of = np.unique(wall_s // DAY_S, return_inverse=True)
    at_dawn = np.array([_offset_s(timezone, day * DAY_S, 0) for day in days.tolist()])
    at_dusk = np.array([_offset_s(timezone, (day + 1) * DAY_S, 1) for day in days.tolist()])
    offsets_s = at_dawn[day_of]
    newest_first = int(np.sign(np.diff(wall_s)).sum() < 0)
    seen: Counter[float] = Counter()
    for at in np.flatnonzero((at_dawn != at_dusk)[day_of]):
        before, after = _offset_s(timezone, wall_s[at], 0), _offset_s(timezone, wall_s[at], 1)
        second_time = (seen[wall_s[at]] + newest_first) % 2
        offsets_s[at] = np.nan if before < after else after if second_time else before
        seen[wall_s[at]] += 1
    return np.asarray(offsets_s, dtype=float)


@lru_cache(maxsize=20_000)
def _offset_s(timezone: tzinfo, wall_s: float, fold: int) -> float:
    time = (_UNIX_ZERO + timedelta(seconds=float(wall_s))).replace(fold=fold)
    return (timezone.utcoffset(time) or timedelta()).total_seconds()

"""Axes with round ticks, for values and for local time."""

from collections.abc import Sequence
from datetime import date, datetime
from math import ceil, floor, log10
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import instant_s, local_day
from tauheat.report.wording import fixed
from tauheat.support.arrays import FloatArray

_MOST_STEPS = 6
_MOST_TIME_TICKS = 9
_MOST_PHONE_TICKS = 5
_CLOCK_STEPS_MIN = (5, 15, 30, 60, 120, 180)
_LONGEST_CLOCK_AXIS_S = 26 * 3600


class Tick(NamedTuple):
    percent: float
    label: str
    spare: bool = False  # a narrow screen leaves it out


class Axis(NamedTuple):
    low: float
    high: float
    ticks: list[Tick]

    def share(self, values: FloatArray) -> FloatArray:
        """How far along the axis the values lie, from 0 to 1."""
        return (values - self.low) / (self.high - self.low)


def value_axis(*columns: FloatArray, from_zero: bool = False) -> Axis:
    """From a round number below all values to one above them."""
    values = np.concatenate([*columns, np.zeros(int(from_zero))])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if high - low <= 1e-6 * max(1.0, abs(high)):
        margin = max(1.0, abs(high) / 50)
        low, high = low - margin * (not from_zero), high + margin
    least = (high - low) / _MOST_STEPS
    step = next(s for m in (1, 2, 5, 10) if (s := m * 10.0 ** floor(log10(least))) >= least)
    first, last = floor(low / step + 1e-6), ceil(high / step - 1e-6)
    decimals = max(0, -floor(log10(step) + 1e-9))
    ticks = [
        Tick(round(100 * (n - first) / (last - first), 2), fixed(n * step, decimals))
        for n in range(first, last + 1)
    ]
    return Axis(first * step, last * step, ticks)


def time_axis(start_s: int, end_s: int, timezone: ZoneInfo) -> Axis:
    """Time runs evenly, so a clock change shows as an uneven step between labels."""
    if end_s - start_s <= _LONGEST_CLOCK_AXIS_S:
        marks = _clock_marks(start_s, end_s, timezone)
    else:
        marks = _calendar_marks(start_s, end_s, timezone)
    crowded = len(marks) > _MOST_PHONE_TICKS
    ticks = [
        Tick(round(100 * (at_s - start_s) / (end_s - start_s), 2), label, crowded and n % 2 == 1)
        for n, (at_s, label) in enumerate(marks)
    ]
    return Axis(start_s, end_s, ticks)


def _clock_marks(start_s: int, end_s: int, timezone: ZoneInfo) -> list[tuple[int, str]]:
    instants_s = range(start_s + -start_s % 300, end_s + 1, 300)
    clocks = {at_s: datetime.fromtimestamp(at_s, timezone) for at_s in instants_s}
    for step_min in _CLOCK_STEPS_MIN:
        marks_s = [at_s for at_s, c in clocks.items() if (c.hour * 60 + c.minute) % step_min == 0]
        if len(marks_s) <= _MOST_TIME_TICKS:
            break
    labels = {at_s: f"{clocks[at_s]:%H:%M}" for at_s in marks_s}
    if labels.get(end_s) == "00:00":
        labels[end_s] = "24:00"
    return list(labels.items())


def _calendar_marks(start_s: int, end_s: int, timezone: ZoneInfo) -> list[tuple[int, str]]:
    first, last = (local_day(at_s, timezone).toordinal() for at_s in (start_s, end_s))
    days = [date.fromordinal(ordinal) for ordinal in range(first, last + 1)]
    days = days[instant_s(days[0], 0, timezone) < start_s :]
    months = [day for day in days if day.day == 1]
    years = [day for day in months if day.month == 1]
    if len(years) > 2:
        labels = {day: f"{day:%Y}" for day in _thinned(years)}
    elif len(months) > 3:
        labels = {day: f"{day:%b} ’{day:%y}" for day in _thinned(months)}
    else:
        labels = {day: f"{day.day} {day:%b}" for day in _thinned(days)}
    return [(instant_s(day, 0, timezone), label) for day, label in labels.items()]


def _thinned(days: Sequence[date]) -> Sequence[date]:
    return days[:: ceil(len(days) / _MOST_TIME_TICKS)]

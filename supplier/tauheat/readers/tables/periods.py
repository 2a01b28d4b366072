"""Hours, half-hours or quarter-hours that are numbered through the day."""

from datetime import datetime, timedelta, tzinfo

import numpy as np

from tauheat.readers.tables.dates import DAY_S
from tauheat.support.arrays import FloatArray, IntArray

# The highest number of a 25-hour day, and the length that it shows.
_LENGTHS_S = {25: 3600, 50: 1800, 100: 900, 150: 600, 300: 300}
MOST_PERIODS = max(_LENGTHS_S)


def period_s(highest: int) -> int:
    """The length of the periods in a file whose numbers go this high."""
    return next((length_s for most, length_s in _LENGTHS_S.items() if highest <= most), 300)


def period_starts_s(days: IntArray, index: IntArray, length_s: int, zone: tzinfo) -> FloatArray:
    """Unix times of periods that count from 0 at local midnight; NaN past the end of the day.

    `days` count from 1970. Some exports number by the clock instead, so that spring lacks a number
    in the middle and autumn has one twice. Those days go by the order of their rows.
    """
    unique, day_of = np.unique(days, return_inverse=True)
    epoch = datetime(1970, 1, 1, tzinfo=zone)
    begin_s, end_s = (
        np.array([int((epoch + timedelta(day)).timestamp()) for day in midnights.tolist()])
        for midnights in (unique, unique + 1)
    )
    index = index.copy()
    for at in np.flatnonzero(end_s - begin_s != DAY_S):
        rows = np.flatnonzero(day_of == at)
        count = (end_s[at] - begin_s[at]) // length_s
        if len(rows) == count and index[rows].max() == DAY_S // length_s - 1:
            index[rows[np.argsort(index[rows], kind="stable")]] = np.arange(count)
    start_s = begin_s[day_of] + index * length_s
    return np.where(start_s < end_s[day_of], start_s, np.nan)

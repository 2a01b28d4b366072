"""From one channel's stamps to instants, through changes of the clocks."""

from collections import Counter
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tauheat.readers.series.layout import Export
from tauheat.readers.series.spool import Records
from tauheat.readers.series.stamps import Stamps, offsets_s, seconds_of
from tauheat.readers.tables.dates import DAY_S
from tauheat.readers.tables.slots import slot_lengths_s
from tauheat.support.arrays import FloatArray, IntArray

_LATE_S = 22 * 3600
_OTHER_ZONES = ("Europe/Berlin", "Europe/London", "Europe/Helsinki", "UTC")
# The highest number of a 25-hour day, and the length that it shows.
_LENGTHS_S = {25: 3600, 50: 1800, 100: 900, 150: 600, 300: 300}


def days_of(records: Records, export: Export, stamps: Stamps) -> IntArray:
    return stamps.days(records["stamp"])[:, int(export.month_first)].astype(np.int64)


def wall_clock_s(records: Records, export: Export, stamps: Stamps) -> IntArray:
    """What the clock showed, as if it were UTC."""
    days, seconds = days_of(records, export, stamps), seconds_of(records["stamp"])
    wall_s = days * DAY_S + seconds
    if export.role != "start":
        # Some exports close a day with 00:00 under that same day's date.
        step = 1 if np.sign(np.diff(wall_s)).sum() >= 0 else -1
        days, seconds = days[::step], seconds[::step]
        closing = (days[1:] == days[:-1]) & (seconds[1:] == 0) & (seconds[:-1] >= _LATE_S)
        wall_s[::step][1:] += DAY_S * closing
    return wall_s


def settle_periods(export: Export, stamps: IntArray) -> None:
    """The number of a day's first period, and how long each is."""
    export.first_period = min(1, int(seconds_of(stamps).min()))
    highest = seconds_of(stamps).max()
    export.step_s = next(
        (length_s for most, length_s in _LENGTHS_S.items() if highest <= most), 300
    )


def steps_s(grid_s: IntArray, export: Export, zone: ZoneInfo) -> IntArray:
    """The length of the interval that each of these sorted times begins, or ends."""
    lengths_s = slot_lengths_s(grid_s, zone)
    return np.append(lengths_s[0], lengths_s[:-1]) if export.role == "end" else lengths_s


def instants_s(records: Records, export: Export, stamps: Stamps, sure: bool = False) -> FloatArray:
    """Unix times, which are NaN for a row that only pads a day of 23 hours.

    A value in such a row proves the zone wrong, unless that is `sure`.
    """
    has_load = (np.abs(records["value"]) > 0) & (not sure)
    if export.numbered:
        return _numbered_s(records, export, stamps, has_load)
    wall_s, offset_s = wall_clock_s(records, export, stamps), offsets_s(records["stamp"])
    times_s = wall_s - offset_s
    if (local := np.isnan(offset_s)).any():
        times_s[local] = _local_s(wall_s[local], export.zone, export.role, has_load[local])
    if (skipped := np.isnan(times_s) & has_load).any():
        fitting = [
            name
            for name in _OTHER_ZONES
            if not _faults(_local_s(wall_s, ZoneInfo(name), export.role, has_load), has_load)
        ]
        shown = f"{datetime.fromtimestamp(wall_s[skipped.argmax()], UTC):%Y-%m-%d %H:%M}"
        raise export.error(
            records["row"][skipped.argmax()],
            f"{shown!r} does not exist in {export.zone}, where the clocks skip it; name the zone "
            "of the times with --timezone or --file-timezone"
            + (f". They fit {' and '.join(fitting)}" if fitting else "")
            + ", or winter time all year, which in Central Europe is Etc/GMT-1"
            * ("UTC" in fitting),
        )
    return np.asarray(np.ceil(times_s / 900) * 900 if export.last_minute else times_s)


def _numbered_s(
    records: Records, export: Export, stamps: Stamps, has_load: NDArray[np.bool_]
) -> FloatArray:
    index, days = (
        seconds_of(records["stamp"]) - export.first_period,
        days_of(records, export, stamps),
    )
    times_s, filled = np.full(len(records), np.nan), ~np.isnan(records["value"])
    if filled.any():
        times_s[filled] = _period_starts_s(days[filled], index[filled], export.step_s, export.zone)
    # A spring day that runs over may be numbered by the clock, with zeros for the skipped hour.
    since_s = index * export.step_s
    over = np.isin(days, days[np.isnan(times_s) & has_load]) & (since_s < DAY_S)
    if over.any():
        times_s[over] = _local_s((days * DAY_S + since_s)[over], export.zone, "", has_load[over])
    if (past := np.isnan(times_s) & has_load).any():
        raise export.error(
            records["row"][past.argmax()],
            f"the day has no period {index[past.argmax()] + export.first_period} in "
            f"{export.zone}; if the file ignores summer time, give --file-timezone",
        )
    return times_s


def _local_s(wall_s: IntArray, zone: tzinfo, role: str, has_load: NDArray[np.bool_]) -> FloatArray:
    """At a change, some exports give an end by the new clock and others by the old one."""
    times_s: FloatArray = wall_s - _local_offsets_s(wall_s.astype(float), zone)
    if role == "end" and (faults := _faults(times_s, has_load)):
        by_old_clock_s: FloatArray = wall_s - _local_offsets_s(wall_s.astype(float) - 60, zone)
        if _faults(by_old_clock_s, has_load) < faults:
            return by_old_clock_s
        return np.where(np.isnan(times_s), by_old_clock_s, times_s)  # some give it by both
    return times_s


def _faults(times_s: FloatArray, has_load: NDArray[np.bool_]) -> int:
    """Times that do not exist, and times that come twice."""
    skipped = np.isnan(times_s)
    repeats = np.count_nonzero(np.diff(np.sort(times_s[~skipped])) == 0)
    return int(np.count_nonzero(skipped & has_load) + repeats)


def _period_starts_s(days: IntArray, index: IntArray, length_s: int, zone: tzinfo) -> FloatArray:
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


def _local_offsets_s(wall_s: FloatArray, timezone: tzinfo) -> FloatArray:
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
    time = (datetime(1970, 1, 1) + timedelta(seconds=float(wall_s))).replace(fold=fold)
    return (timezone.utcoffset(time) or timedelta()).total_seconds()

"""From one channel's stamps to instants, through changes of the clocks."""

from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tauheat.readers.meters.exports import Export
from tauheat.readers.meters.spool import Records
from tauheat.readers.meters.stamps import Stamps, offsets_s, seconds_of
from tauheat.readers.tables.dates import DAY_S
from tauheat.readers.tables.periods import period_starts_s
from tauheat.readers.tables.times import local_offsets_s
from tauheat.support.arrays import FloatArray, IntArray

_LATE_S = 22 * 3600
_OTHER_ZONES = ("Europe/Berlin", "Europe/London", "Europe/Helsinki", "UTC")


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


def instants_s(records: Records, export: Export, stamps: Stamps) -> FloatArray:
    """Unix times, which are NaN for a row that only pads a day of 23 hours."""
    has_load = np.abs(records["value"]) > 0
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
        times_s[filled] = period_starts_s(days[filled], index[filled], export.step_s, export.zone)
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
    times_s: FloatArray = wall_s - local_offsets_s(wall_s.astype(float), zone)
    if role == "end" and (faults := _faults(times_s, has_load)):
        by_old_clock_s: FloatArray = wall_s - local_offsets_s(wall_s.astype(float) - 60, zone)
        if _faults(by_old_clock_s, has_load) < faults:
            return by_old_clock_s
        return np.where(np.isnan(times_s), by_old_clock_s, times_s)  # some give it by both
    return times_s


def _faults(times_s: FloatArray, has_load: NDArray[np.bool_]) -> int:
    """Times that do not exist, and times that come twice."""
    skipped = np.isnan(times_s)
    repeats = np.count_nonzero(np.diff(np.sort(times_s[~skipped])) == 0)
    return int(np.count_nonzero(skipped & has_load) + repeats)

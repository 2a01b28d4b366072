"""One meter's readings as records: how they are stored, and which count where files overlap."""

import zlib
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tauheat.model.days import day_span_s, local_day
from tauheat.readers.meters import MeterEnergy, Quality

Records = NDArray[Any]

UWH_PER_KWH = 10**9  # energy is counted in whole microwatt-hours, so that bills add up exactly
RECORD = np.dtype([("start_s", "<i8"), ("end_s", "<i8"), ("uwh", "<i8"), ("estimated", "?")])


def records_of(meter: MeterEnergy) -> Records:
    """Intervals without a value are left out."""
    known = meter.quality != Quality.MISSING
    records = np.empty(np.count_nonzero(known), RECORD)
    records["start_s"], records["end_s"] = meter.start_s[known], meter.end_s[known]
    records["uwh"] = np.rint(meter.energy_kwh[known] * UWH_PER_KWH)
    records["estimated"] = meter.quality[known] == Quality.ESTIMATED
    return records


def by_day(records: Records, timezone: ZoneInfo) -> Iterator[tuple[date, Records]]:
    """An interval across midnight is shared between its days, by time. This alters `records`."""
    while len(records):
        day, midnight_s = _day_of(int(records["start_s"][0]), timezone)
        stop = int(np.searchsorted(records["start_s"], midnight_s))
        own = records[:stop].copy()
        start_s, end_s, uwh, _ = own[-1].item()
        if end_s > midnight_s:
            stop, before_uwh = stop - 1, uwh * (midnight_s - start_s) // (end_s - start_s)
            own["end_s"][-1], own["uwh"][-1] = midnight_s, before_uwh
            records["start_s"][stop], records["uwh"][stop] = midnight_s, uwh - before_uwh
        yield day, own
        records = records[stop:]


@lru_cache(maxsize=1024)
def _day_of(time_s: int, timezone: ZoneInfo) -> tuple[date, int]:
    day = local_day(time_s, timezone)
    return day, day_span_s(day, timezone)[1]


def packed(records: Records) -> bytes:
    """Like bytes go side by side, where they compress to a fraction."""
    return zlib.compress(records.view(np.uint8).reshape(len(records), -1).T.tobytes(), 1)


def unpacked(data: bytes) -> Records:
    table = np.frombuffer(zlib.decompress(data), np.uint8).reshape(RECORD.itemsize, -1)
    return np.frombuffer(table.T.tobytes(), RECORD)


def corrected(versions: Sequence[Records]) -> Records:
    """Of two for one time, the shorter counts, then the measured one, then the later version."""
    if len(versions) == 1:
        return versions[0]
    every = np.concatenate(versions[::-1])
    every = every[np.lexsort((every["estimated"], every["end_s"], every["start_s"]))]
    every = every[np.diff(every["start_s"], prepend=-1) != 0]
    return np.asarray(every[np.append(every["end_s"][:-1] <= every["start_s"][1:], True)])

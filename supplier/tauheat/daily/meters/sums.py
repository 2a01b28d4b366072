"""Each day's sum over the meters, and how many of them are in each of its slots."""

from collections.abc import Callable, Iterable
from datetime import date

import numpy as np

from tauheat.daily.meters.records import UWH_PER_KWH, Records
from tauheat.daily.meters.repeats import link_repeats
from tauheat.daily.meters.store import MeterStore
from tauheat.support.arrays import FloatArray

SLOT = np.dtype([("start_s", "<i8"), ("length_s", "<i8"), ("kw", "<f8"), ("meters", "<i8")])


def update_sums(store: MeterStore, progress: Callable[[float], None]) -> None:
    """Sum the stale days again."""
    database, compared = store.database, set[tuple[int, int]]()
    days = [date.fromordinal(day) for (day,) in database.execute("SELECT day FROM stale")]
    for day in days:
        link_repeats(store, day, compared)
    store.forget_cached()
    for done, day in enumerate(days, 1):
        slots, number = _summed(records for _, records in store.day(day)), day.toordinal()
        with database:
            row = number, store.is_feed_in, slots.tobytes()
            database.execute("REPLACE INTO sums VALUES (?, ?, ?)", row)
            database.execute("DELETE FROM stale WHERE day = ?", (number,))
        progress(done / len(days))


def read_sums(store: MeterStore) -> dict[date, Records]:
    """Oldest first, as records of SLOT."""
    query = "SELECT day, slots FROM sums WHERE feed_in = ? ORDER BY day"
    rows = store.database.execute(query, (store.is_feed_in,))
    return {date.fromordinal(day): np.frombuffer(data, SLOT) for day, data in rows if data}


def _summed(meters: Iterable[Records]) -> Records:
    """Long intervals are spread evenly over short ones."""
    alike: dict[bytes, tuple[Records, FloatArray, int]] = {}  # meters with the same intervals
    for records in meters:
        key = records["start_s"].tobytes() + records["end_s"].tobytes()
        _, uwh, count = alike.get(key, (None, 0.0, 0))
        alike[key] = records, records["uwh"] + uwh, count + 1
    if not alike:
        return np.zeros(0, SLOT)
    edges = [records[edge] for records, _, _ in alike.values() for edge in ("start_s", "end_s")]
    edges_s = np.unique(np.concatenate(edges))
    slots = np.zeros(len(edges_s) - 1, SLOT)
    slots["start_s"], slots["length_s"] = edges_s[:-1], np.diff(edges_s)
    for records, uwh, count in alike.values():
        holder = np.searchsorted(records["start_s"], edges_s[:-1], side="right") - 1
        covered = (holder >= 0) & (edges_s[:-1] < records["end_s"][holder])
        power_kw = uwh / UWH_PER_KWH * 3600 / (records["end_s"] - records["start_s"])
        slots["kw"] += covered * power_kw[holder]
        slots["meters"] += covered * count
    return slots[slots["meters"] > 0]

"""Finding the files that name no meter, and repeat another file's readings."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

import numpy as np

from tauheat.daily.meters.records import Records, unpacked
from tauheat.daily.meters.store import MeterStore
from tauheat.support.arrays import IntArray

_MOST_RIVALS = 3  # that a series is compared with each day; it keeps the time linear
_COMMON = 20  # a reading that more series share is full power, and tells nothing
_FEW_SERIES, _SURE_READINGS = 10, 4  # among many series, fewer readings may agree by chance
_SURE_VALUES = 8  # different ones, since heaters of one size often agree on full power
_TOLERANCE_UWH = 1000


def link_repeats(store: MeterStore, day: date, compared: set[tuple[int, int]]) -> None:
    """Record the repeats among the series that have this day. `compared` spares a second look."""
    tables = "FROM readings JOIN series ON id = series WHERE day = ? AND feed_in = ?"
    database, wanted = store.database, (day.toordinal(), store.is_feed_in)
    if not database.execute(f"SELECT 1 {tables} AND NOT named LIMIT 1", wanted).fetchone():
        return
    rows = database.execute(f"SELECT id, named, records {tables} ORDER BY id", wanted).fetchall()
    views = _views([unpacked(data) for *_, data in rows])
    for at, other in _rivals(views, [named for _, named, _ in rows]):
        one_id, other_id = sorted((rows[at][0], rows[other][0]))
        if (one_id, other_id) not in compared:
            compared.add((one_id, other_id))
            if _agree(store, one_id, other_id, len(rows) < _FEW_SERIES):
                database.execute("INSERT OR IGNORE INTO repeats VALUES (?, ?)", (one_id, other_id))


def _views(series: list[Records]) -> list[tuple[IntArray, IntArray]]:
    """Starts and energies. Where lengths differ, whole hours are compared."""
    if len({int(one["end_s"][0] - one["start_s"][0]) for one in series}) < 2:
        return [(one["start_s"], one["uwh"]) for one in series]
    views = []
    for one in series:
        hours, which = np.unique(one["start_s"] // 3600, return_inverse=True)
        whole = np.bincount(which, one["end_s"] - one["start_s"]) >= 3600
        views.append((3600 * hours[whole], np.bincount(which, one["uwh"])[whole].astype(np.int64)))
    return views


def _rivals(views: list[tuple[IntArray, IntArray]], named: list[bool]) -> Iterator[tuple[int, int]]:
    """For each series without a name, those that share most of its rare readings."""
    used = [(start_s[uwh != 0], uwh[uwh != 0] // _TOLERANCE_UWH) for start_s, uwh in views]
    owner = np.repeat(np.arange(len(used)), [len(start_s) for start_s, _ in used])
    start_s, energy = map(np.concatenate, zip(*used, strict=True))
    order = np.lexsort((energy, start_s))
    edges = np.flatnonzero((np.diff(start_s[order]) != 0) | (np.diff(energy[order]) != 0)) + 1
    firsts, stops = np.append(0, edges), np.append(edges, len(order))
    rare = (stops - firsts > 1) & (stops - firsts <= _COMMON)
    shared: dict[int, Counter[int]] = {}
    for first, stop in zip(firsts[rare], stops[rare], strict=True):
        group = owner[order[first:stop]].tolist()
        for at in (at for at in group if not named[at]):
            shared.setdefault(at, Counter()).update(group)
    for at, counts in shared.items():
        own = counts.pop(at)
        for other, hits in counts.most_common(_MOST_RIVALS):
            if 3 * hits >= min(own, len(used[other][0])):
                yield at, other


def _agree(store: MeterStore, one: int, other: int, few_series: bool) -> bool:
    """In every reading that they share, or in half of them with many different values."""
    values: list[int] = []
    telling = 0
    for both in store.database.execute(
        "SELECT a.records, b.records FROM readings a JOIN readings b USING (day) "
        "WHERE a.series = ? AND b.series = ?",
        (one, other),
    ):
        (first_s, first), (second_s, second) = _views([*map(unpacked, both)])
        _, here, there = np.intersect1d(first_s, second_s, True, return_indices=True)
        first, second = first[here], second[there]
        used = (first != 0) | (second != 0)
        telling += int(used.sum())
        values += first[used & (np.abs(first - second) < _TOLERANCE_UWH)].tolist()
    if len(values) == telling:
        return telling >= (1 if few_series else _SURE_READINGS)
    return 2 * len(values) >= telling and len(set(values)) >= _SURE_VALUES

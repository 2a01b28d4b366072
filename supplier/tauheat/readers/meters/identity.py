"""Which channels are of one meter: by its name or, where files name none, by their readings."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from tauheat.readers.meters.intervals import Intervals
from tauheat.readers.series.layout import Channel, Export
from tauheat.readers.series.notes import Notes
from tauheat.support.arrays import FloatArray

Load = Callable[[list[Channel]], Intervals | None]

_PROBES = 12  # readings from each end of a series, one of which any overlap must hold
_MOST_MISSES = 3  # comparisons that fail, for each series; it keeps the time linear
_SURE_READINGS = 4  # fewer may agree by chance among many meters
_FEW_FILES = 10
_SURE_VALUES = 8  # different ones, since heaters of one size often agree on full power


def group_by_meter(
    exports: list[Export], files: str, load: Load, notes: Notes
) -> list[list[Channel]]:
    """`files` is "sum" or "join" if the user has said whether they are of different meters."""
    groups: dict[tuple[str, int], list[Channel]] = {}
    for export in exports:
        alone = len({channel.meter for channel in export.channels}) == 1
        for channel in export.channels:
            name = "" if files == "join" and alone else "".join(channel.meter.split()).upper()
            apart = files == "sum" or not (name or files)
            groups.setdefault((name, export.number if apart else -1), []).append(channel)
    found = list(groups.values())
    if files or len(found) < 2 or all(name for name, _ in groups):
        return found
    meters = _Meters([name for name, _ in groups])
    for at, series, rivals, view in _overlaps(found, load):
        misses = 0
        for other in rivals:
            if misses == _MOST_MISSES:
                break
            if not meters.may_join(at, other):
                continue
            rival = load(found[other])
            if rival and _agree(series, view(rival), len(found) < _FEW_FILES):
                meters.join(at, other)
                text = (
                    "repeats another file's readings, so both were taken as one meter's (--files)"
                )
                notes.add(found[max(at, other)][0].export.source, text)
            else:
                misses += 1
    merged: dict[int, list[Channel]] = {}
    for at, channels in enumerate(found):
        merged.setdefault(meters.owner(at), []).extend(channels)
    return [sorted(channels, key=lambda c: c.export.number) for channels in merged.values()]


class _Meters:
    """Disjoint sets of series. Two sets that both have a name stay apart."""

    def __init__(self, names: list[str]) -> None:
        self._names, self._owners = names, list(range(len(names)))

    def owner(self, at: int) -> int:
        while self._owners[at] != at:
            self._owners[at] = self._owners[self._owners[at]]
            at = self._owners[at]
        return at

    def may_join(self, first: int, second: int) -> bool:
        one, other = self.owner(first), self.owner(second)
        return one != other and not (self._names[one] and self._names[other])

    def join(self, first: int, second: int) -> None:
        one, other = sorted((self.owner(first), self.owner(second)))
        self._owners[other], self._names[one] = one, self._names[one] or self._names[other]


def _overlaps(
    groups: list[list[Channel]], load: Load
) -> Iterator[tuple[int, Intervals, list[int], Callable[[Intervals], Intervals]]]:
    """Each series, with the others whose probes it has, the likeliest first.

    Where lengths differ, whole hours are compared; the last item gives that view of a series.
    """
    lengths_s: set[int] = set()
    native, hourly = [np.zeros((0, 3))], [np.zeros((0, 3))]
    for at, channels in enumerate(groups):
        if series := load(channels):
            lengths_s.add(int(series.length_s[0]))
            native.append(_probes(series, at))
            hourly.append(_probes(_hourly(series), at))
    view = _hourly if len(lengths_s) > 1 else lambda series: series
    probes = np.concatenate(hourly if len(lengths_s) > 1 else native)
    times_s, values, owners = probes[np.argsort(probes[:, 0], kind="stable")].T.copy()
    times_s, owners = times_s.astype(np.int64), owners.astype(np.int64)
    for at, channels in enumerate(groups):
        if not (series := load(channels)) or not (series := view(series)):
            continue
        span = slice(*np.searchsorted(times_s, [series.start_s[0], series.start_s[-1] + 1]))
        place = np.searchsorted(series.start_s, times_s[span])
        shared = (series.start_s[place] == times_s[span]) & (owners[span] != at)
        equal = shared & _equal(series.values[place], values[span])
        hits = np.bincount(owners[span], equal)
        shares = hits / np.bincount(owners[span], shared).clip(1)
        rivals = np.flatnonzero(shares >= 1 / 3)
        yield at, series, rivals[np.lexsort((-hits[rivals], -shares[rivals]))].tolist(), view


def _probes(series: Intervals, owner: int) -> FloatArray:
    at = np.flatnonzero(series.values)
    at = np.union1d(at[:_PROBES], at[-_PROBES:])
    return np.column_stack([series.start_s[at], series.values[at], np.full(len(at), owner)])


def _hourly(series: Intervals) -> Intervals:
    """The mean of each whole hour."""
    hours, inverse = np.unique(series.start_s // 3600, return_inverse=True)
    covered_s = np.bincount(inverse, series.length_s)
    means = np.bincount(inverse, series.values * series.length_s) / covered_s
    whole = Intervals(hours * 3600, np.full(len(hours), 3600), means, np.zeros(len(hours), bool))
    return whole[covered_s >= 3600]


def _equal(one: FloatArray, other: FloatArray) -> NDArray[np.bool_]:
    return np.asarray(np.abs(one - other) < 1e-6)


def _agree(one: Intervals, other: Intervals, few_files: bool) -> bool:
    _, here, there = np.intersect1d(one.start_s, other.start_s, True, return_indices=True)
    telling = (one.values[here] != 0) | (other.values[there] != 0)
    values = one.values[here][telling]
    equal = _equal(values, other.values[there][telling])
    if equal.all():
        return len(values) >= (1 if few_files else _SURE_READINGS)
    return bool(equal.mean() >= 0.5 and len(np.unique(values[equal])) >= _SURE_VALUES)

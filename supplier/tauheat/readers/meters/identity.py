"""Which channels are of one meter: by its name or, where files name none, by their readings."""

from collections.abc import Callable

import numpy as np

from tauheat.readers.meters.exports import Channel, Export
from tauheat.readers.meters.intervals import Intervals
from tauheat.readers.meters.notes import Notes

Load = Callable[[list[Channel]], Intervals | None]

_PROBES = 12  # readings from each end of a series, one of which any overlap must hold
_SURE_READINGS = 4  # fewer may agree by chance among many meters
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
    owners = list(range(len(found)))
    names = [name for name, _ in groups]

    def owner(at: int) -> int:
        while owners[at] != at:
            at = owners[at] = owners[owners[at]]
        return at

    for first, second in _same_meters(found, [not name for name in names], load):
        one, other = sorted((owner(first), owner(second)))
        if one != other and not (names[one] and names[other]):
            owners[other], names[one] = one, names[one] or names[other]
            text = "repeats another file's readings, so both were taken as one meter's (--files)"
            notes.add(found[max(first, second)][0].export.source, text)
    merged: dict[int, list[Channel]] = {}
    for at, channels in enumerate(found):
        merged.setdefault(owner(at), []).extend(channels)
    return [sorted(channels, key=lambda c: c.export.number) for channels in merged.values()]


def _same_meters(
    groups: list[list[Channel]], unnamed: list[bool], load: Load
) -> list[tuple[int, int]]:
    """Pairs that agree where they overlap. Probes spare us comparing each with every other."""
    lengths_s: set[int] = set()
    native, hourly = [], []
    for at, channels in enumerate(groups):
        if series := load(channels):
            lengths_s.add(int(series.length_s[0]))
            native.append(_probes(series, at))
            hourly.append(_probes(_hourly(series), at))
    if not native:
        return []
    view = _hourly if len(lengths_s) > 1 else lambda series: series
    probes = np.concatenate(hourly if len(lengths_s) > 1 else native)
    probes = probes[np.argsort(probes[:, 0], kind="stable")]
    pairs = set()
    for at, channels in enumerate(groups):
        if not (series := load(channels)) or not (series := view(series)):
            continue
        first, stop = np.searchsorted(probes[:, 0], [series.start_s[0], series.start_s[-1] + 1])
        times_s, values, others = probes[first:stop].T
        place = np.searchsorted(series.start_s, times_s)
        shared = (series.start_s[place] == times_s) & (others != at)
        others, equal = others[shared].astype(int), _equal(series.values[place], values)[shared]
        rivals, inverse = np.unique(others, return_inverse=True)
        likely = 3 * np.bincount(inverse, equal) >= np.bincount(inverse)
        for other in rivals[likely].tolist():
            pair = min(at, other), max(at, other)
            if pair in pairs or not (unnamed[at] or unnamed[other]):
                continue
            rival = load(groups[other])
            if rival and _agree(series, view(rival), few_rivals=len(rivals) <= 2):
                pairs.add(pair)
    return sorted(pairs)


def _probes(series: Intervals, owner: int) -> np.ndarray:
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


def _equal(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.asarray(np.abs(one - other) < 1e-6)


def _agree(one: Intervals, other: Intervals, few_rivals: bool) -> bool:
    _, here, there = np.intersect1d(one.start_s, other.start_s, True, return_indices=True)
    telling = (one.values[here] != 0) | (other.values[there] != 0)
    values = one.values[here][telling]
    equal = _equal(values, other.values[there][telling])
    if equal.all():
        return len(values) >= (1 if few_rivals else _SURE_READINGS)
    return bool(equal.mean() >= 0.5 and len(np.unique(values[equal])) >= _SURE_VALUES)

"""Readings as intervals in kW: those of one meter, each once, and the sum of many."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import groupby
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tauheat.model.days import iso_time
from tauheat.readers.series import clocks
from tauheat.readers.series.intake import Intake
from tauheat.readers.series.labels import UNITS, is_power
from tauheat.readers.series.layout import Channel, Export
from tauheat.readers.series.notes import Notes
from tauheat.readers.series.spool import ESTIMATED, MISSING, Records
from tauheat.readers.tables.limits import LONGEST_SLOT_S
from tauheat.readers.tables.slots import commonest
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError

_FEWEST_READINGS = 5
_MOST_OFF_S = 180


@dataclass(frozen=True, eq=False)
class Intervals:
    start_s: IntArray
    length_s: IntArray  # 0 for the reading of a running total
    values: FloatArray  # kW, or a running total's kWh
    estimated: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, which: NDArray[np.generic]) -> "Intervals":
        return Intervals(*(getattr(self, field.name)[which] for field in fields(self)))


def joined(parts: Sequence[Intervals]) -> Intervals:
    names = [field.name for field in fields(Intervals)]
    return Intervals(*(np.concatenate([getattr(p, name) for p in parts]) for name in names))


def read_channels(
    channels: list[Channel], intake: Intake, notes: Notes, blanks: list[Intervals] | None = None
) -> dict[str, Intervals]:
    """One meter's intervals in one table, for each tariff or phase."""
    export, zone = channels[0].export, intake.timezone
    parts: dict[str, tuple[Records, IntArray, FloatArray, NDArray[np.bool_]]] = {}
    for part, group in groupby(sorted(channels, key=_part), _part):
        pieces = [_timed(channel, intake, notes) for channel in group]
        parts[part] = tuple(map(np.concatenate, zip(*pieces, strict=True)))  # type: ignore[assignment]
    # A tariff may have rows in its own hours only, so the steps are those of all together.
    grid_s = np.sort(np.concatenate([(piece[1] + 30) // 60 * 60 for piece in parts.values()]))
    grid_s = grid_s[np.diff(grid_s, prepend=0) != 0]  # many times quicker than np.unique
    if not len(grid_s):
        return {}
    # A meter with too few readings to show a step of its own has that of its table.
    few = export.numbered or len(grid_s) < _FEWEST_READINGS
    grid_steps_s = (
        np.full(len(grid_s), export.step_s) if few else clocks.steps_s(grid_s, export, zone)
    )
    found: dict[str, Intervals] = {}
    for part, (records, exact_s, values, power) in parts.items():
        order = np.flatnonzero(~np.isnan(values))
        times_s = (exact_s + 30) // 60 * 60  # loggers stamp a few seconds off
        length_s = _lengths_s(records, grid_steps_s[np.searchsorted(grid_s, times_s)])
        estimated = records["status"] == ESTIMATED
        if export.running_total:
            # A row with a start and an end has the register as it stood at the end.
            times_s += records["minutes"].clip(0, 1) * length_s * (export.role == "start")
            length_s = np.zeros_like(length_s)
        elif len(order):
            order = _short(order, length_s, export, notes)
            values = np.where(power, values, values * 3600 / length_s.clip(1))
        start_s = times_s - length_s * (export.role == "end" and not export.numbered)
        if blanks is not None:
            blank = np.isnan(values) & (length_s > 0) & (length_s <= LONGEST_SLOT_S)
            blanks.append(Intervals(start_s, length_s, values, estimated)[blank])
        order = order[np.lexsort((estimated[order], length_s[order], start_s[order]))]
        intervals = Intervals(start_s, length_s, values, estimated)[order]
        _check(intervals, records[order], exact_s[order], export, zone)
        found |= {part: intervals} if len(intervals) else {}
    return found


def _on_grid(records: Records, times_s: IntArray, export: Export) -> tuple[IntArray, int]:
    """Times that a meter's clock put a few minutes off their grid, moved onto it, and how many."""
    step_s, minute_s = export.step_s, (times_s + 30) // 60 * 60
    if export.running_total or not 0 < step_s <= 3600 or not (np.diff(minute_s) % step_s).any():
        return times_s, 0
    phase_s = commonest(minute_s % step_s)[0]
    off_s = (minute_s - phase_s + step_s // 2) % step_s - step_s // 2
    most_s, stated_s = min(step_s // 5, _MOST_OFF_S), records["minutes"].astype(np.int64) * 60
    moved = (off_s != 0) & (np.abs(off_s) <= most_s)
    moved &= (stated_s == 0) | (np.abs(stated_s - step_s) <= 2 * most_s)
    # Readings that would meet are those of shorter intervals.
    if len(np.unique(minute_s - off_s * moved)) < len(np.unique(minute_s)):
        return times_s, 0
    return np.where(moved, minute_s - off_s, times_s), int(moved.sum())


def _part(channel: Channel) -> str:
    return channel.label.part


def _timed(
    channel: Channel, intake: Intake, notes: Notes
) -> tuple[Records, IntArray, FloatArray, NDArray[np.bool_]]:
    """A channel's records, their instants, their values in kW or kWh, and which are power."""
    export, records = channel.export, intake.spool.read(channel.key)
    times_s = clocks.instants_s(records, export, intake.stamps)
    if (skipped := np.isnan(times_s)).any():
        records, times_s = records[~skipped], times_s[~skipped]
    values, status = records["value"] * UNITS[channel.unit], records["status"]
    invalid = "readings marked as missing or invalid, and left out:"
    notes.count(export.source, invalid, np.count_nonzero(status == MISSING))
    if not channel.label.part:
        blank = np.count_nonzero(np.isnan(values) & (status != MISSING))
        notes.count(export.source, "rows without a value:", blank)
    estimated = (status == ESTIMATED) & ~np.isnan(values)
    if intake.options.estimated == "drop":
        values[estimated] = np.nan
        notes.count(export.source, "estimated values, left out:", estimated.sum())
    else:
        kept = "estimated values, kept unless a measured one replaces them (--estimated):"
        notes.count(export.source, kept, estimated.sum())
    power = np.full(len(values), is_power(channel.unit))
    exact_s, moved = _on_grid(records, times_s.astype(np.int64), export)
    text = f"times a little off the grid of {export.step_s // 60} minutes, moved onto it:"
    notes.count(export.source, text, moved)
    return records, exact_s, values, power


def _lengths_s(records: Records, steps_s: IntArray) -> IntArray:
    """The stated lengths. Across a change of the clocks they are an hour off."""
    stated_s = records["minutes"].astype(np.int64) * 60
    if not stated_s.any():
        return steps_s
    usual_s = commonest(stated_s[stated_s > 0])[0]
    late = np.abs(stated_s - usual_s) <= min(usual_s // 5, _MOST_OFF_S)
    stated_s = np.where(late & (steps_s == usual_s), usual_s, stated_s)
    if usual_s > LONGEST_SLOT_S or not steps_s.all():
        return np.where(stated_s > 0, stated_s, usual_s)
    sound = (stated_s == usual_s) | (stated_s > LONGEST_SLOT_S) | (3600 % stated_s.clip(1) == 0)
    return np.where(sound & (stated_s > 0), stated_s, steps_s)


def _short(order: IntArray, length_s: IntArray, export: Export, notes: Notes) -> IntArray:
    if not length_s.all():
        raise InputError(f"{export.source}: one value alone does not show how long a slot is")
    short = length_s[order] <= LONGEST_SLOT_S
    if not short.any() and not 0 < export.step_s <= LONGEST_SLOT_S:
        raise too_long(export.source, length_s.min())
    text = f"values for more than {LONGEST_SLOT_S // 3600} hours, left out:"
    notes.count(export.source, text, np.count_nonzero(~short))
    return order[short]


def too_long(source: str, length_s: int) -> InputError:
    return InputError(
        f"{source}: the rows are {length_s / 3600:g} hours apart, and a slot has at most "
        f"{LONGEST_SLOT_S // 3600}; export hours or quarter-hours"
    )


def _check(
    intervals: Intervals, records: Records, exact_s: IntArray, export: Export, zone: ZoneInfo
) -> None:
    """Within one table, repeats must agree and intervals of one length must not overlap."""
    steps_s, length_s = np.diff(intervals.start_s), intervals.length_s[1:]
    alike = (np.diff(intervals.length_s) == 0) & (
        intervals.estimated[1:] == intervals.estimated[:-1]
    )
    repeats = alike & (steps_s == 0)
    too_close = repeats & (np.diff(exact_s) != 0) & (length_s > 0)
    differs = repeats & (np.diff(exact_s) == 0) & (np.abs(np.diff(intervals.values)) > 1e-9)
    off_grid = alike & (steps_s > 0) & (steps_s < length_s)
    if not (wrong := too_close | differs | off_grid).any():
        return
    at = int(wrong.argmax())
    before, this = map(export.place, records["row"][at : at + 2])
    old, new = records["value"][at : at + 2]
    if differs[at]:
        cause = f"is given twice: as {new:g} here, and as {old:g} in {before}"
        layout, times = export.layout, export.layout.times
        read = {*times.columns, *times.unused, times.resolution, layout.meter, *layout.registers}
        read |= {at for value in layout.values for at in (value.at, value.status)}
        if set(range(len(export.header))) - read:
            cause += ". If these are two meters or registers, give --meter-column or --where"
        if not (export.has_offsets or times.zone):
            cause += ". If the clocks changed then, give --timezone"
    elif too_close[at]:
        cause = f"is less than a minute after {before}"
    else:
        cause = (
            f"is {steps_s[at] // 60} minutes after {before}, "
            f"but slots there are {length_s[at] // 60} minutes long"
        )
    raise InputError(f"{export.source}: {this}: {iso_time(exact_s[at + 1], zone)} {cause}")


def each_once(parts: list[Intervals], source: str, notes: Notes) -> Intervals:
    """Of two for one time, the shorter counts, then the measured one, then the later part."""
    both = joined(parts[::-1])
    if not (np.diff(both.start_s) >= both.length_s[:-1].clip(1)).all():
        both = both[np.lexsort((both.estimated, both.length_s, both.start_s))]
        first = np.append(True, np.diff(both.start_s) != 0)
        owner = np.flatnonzero(first)[np.cumsum(first) - 1]
        differs = np.abs(both.values - both.values[owner]) > 1e-9
        differs &= both.length_s == both.length_s[owner]
        notes.count(source, "readings given again, and counted once:", np.sum(~first & ~differs))
        replaced = "readings replaced by a measured one or by a later file's (--files):"
        notes.count(source, replaced, differs.sum())
        both = both[first]
        both = both[np.append(np.diff(both.start_s) >= both.length_s[:-1], True)]
    return both


class RunningSum:
    def __init__(self) -> None:
        # For each length of interval: the starts, and beside them the power, the number of
        # series, and the number of estimates.
        self._sums: dict[int, tuple[IntArray, FloatArray]] = {}

    @property
    def lengths_s(self) -> list[int]:
        return sorted(self._sums)

    def add(self, series: Intervals) -> None:
        """Its intervals must be in order, and not overlap."""
        for length_s in np.flatnonzero(np.bincount(series.length_s // 60)) * 60:
            some = series.length_s == length_s
            new_s = series.start_s[some]
            start_s, sums = self._sums.get(int(length_s), (new_s, np.zeros((3, len(new_s)))))
            at = np.searchsorted(start_s, new_s)
            if (unseen := start_s[at.clip(max=len(start_s) - 1)] != new_s).any():
                start_s = np.insert(start_s, at[unseen], new_s[unseen])
                sums = np.insert(sums, at[unseen], 0, axis=1)
                at = np.searchsorted(start_s, new_s)
            sums[0, at] += series.values[some]
            sums[1, at] += 1
            sums[2, at] += series.estimated[some]
            self._sums[int(length_s)] = start_s, sums

    def result(self) -> tuple[Intervals, IntArray]:
        """The sum, and how many series are in each interval. Long ones are cut at short ones."""
        edges = [[start_s, start_s + length_s] for length_s, (start_s, _) in self._sums.items()]
        edges_s = np.unique(np.concatenate([side for both in edges for side in both]))
        total = np.zeros((3, len(edges_s)))
        for length_s, (start_s, sums) in self._sums.items():
            first, stop = np.searchsorted(edges_s, [start_s, start_s + length_s])
            for ahead in range(int((stop - first).max())):
                within = first + ahead < stop
                total[:, first[within] + ahead] += sums[:, within]
        at = np.flatnonzero(total[1])
        summed = Intervals(edges_s[at], np.diff(edges_s)[at], total[0, at], total[2, at] > 0)
        return summed, total[1, at].astype(np.int64)

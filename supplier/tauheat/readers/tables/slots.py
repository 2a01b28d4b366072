"""From readings in any order to a series: repeats, slot lengths and gaps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import day_span_s, iso_time, local_day
from tauheat.model.series import Series, join
from tauheat.readers.tables.limits import LONGEST_SLOT_S, MAX_SLOTS
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError

_GAP_NOTE = ": no values "

_HOUR_S = 3600
_ENOUGH_STEPS = 4  # equal steps that it takes for a day to have a slot length of its own


@dataclass(frozen=True, eq=False)
class Readings:
    """Values as a file lists them. NaN is a gap."""

    start_s: IntArray
    values: FloatArray
    place: Callable[[int], str]  # where the file has a reading, by its index here
    length_s: IntArray | None = None  # if the file states it


def to_series(
    readings: Readings,
    unit: str,
    source: str,
    timezone: ZoneInfo,
    notes: Sequence[str] = (),
    if_twice: str = "",
) -> Series:
    """The readings that have a value, in order and each once. `if_twice` ends that refusal."""
    order = np.flatnonzero(~np.isnan(readings.values))
    if not len(order):
        raise InputError(f"{source}: no row has a value for {unit}")
    if len(order) > MAX_SLOTS:
        raise InputError(f"{source}: more slots than the limit of {MAX_SLOTS:,}")
    minute_s = (readings.start_s + 30) // 60 * 60  # loggers stamp a few seconds off
    order = order[np.argsort(minute_s[order], kind="stable")]

    def error(at: int, cause: str) -> InputError:
        """For the reading after `at` in time. {} in the cause is the place of the one at `at`."""
        before, this = order[at], order[at + 1]
        when = iso_time(readings.start_s[this], timezone)
        cause = cause.format(readings.place(before)) + if_twice * ("twice" in cause)
        return InputError(f"{source}: {readings.place(this)}: {when} {cause}")

    order = order[_first_of_each(readings, order, minute_s[order], error)]
    start_s = minute_s[order]
    if readings.length_s is not None:
        length_s = readings.length_s[order]
    elif len(order) == 1:
        raise InputError(f"{source}: one value alone does not show how long a slot is")
    else:
        length_s = slot_lengths_s(start_s, timezone)
    _check_grid(start_s, length_s, source, error)
    series = Series(start_s, length_s, readings.values[order], unit, source)
    notes = (*notes, *_gap_notes(series, minute_s, timezone))
    return Series(start_s, length_s, series.values, unit, source, notes)


def subdivided(readings: Readings, length_s: IntArray, step_s: int, source: str) -> Readings:
    """Slots of these lengths, cut into equal steps that each have the slot's value."""
    counts = length_s // step_s
    if counts.sum() > MAX_SLOTS:
        raise InputError(f"{source}: more slots than the limit of {MAX_SLOTS:,}")
    owners = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    return Readings(
        readings.start_s[owners] + within * step_s,
        readings.values[owners],
        lambda at: readings.place(int(owners[at])),
        np.full(len(owners), step_s),
    )


def _first_of_each(
    readings: Readings, order: IntArray, start_s: IntArray, error: Callable[[int, str], InputError]
) -> IntArray:
    """Downloads may overlap, as long as they agree."""
    repeats = np.diff(start_s) == 0
    values = readings.values[order]
    if (too_close := repeats & (np.diff(readings.start_s[order]) != 0)).any():
        raise error(int(too_close.argmax()), "is less than a minute after {}")
    if (differs := repeats & (np.abs(np.diff(values)) > 1e-9)).any():
        at = int(differs.argmax())
        raise error(
            at, f"is given twice: as {values[at + 1]:g} here, and as {values[at]:g} in {{}}"
        )
    return np.flatnonzero(np.append(True, ~repeats))


def slot_lengths_s(start_s: IntArray, timezone: ZoneInfo) -> IntArray:
    """Each day's usual step, so that a missing row is a gap and not a longer slot."""
    steps_s = np.diff(start_s)
    overall_s = usual_s = commonest(steps_s)[0]
    other = steps_s != overall_s
    if steps_s.min() == overall_s and not (other[1:] & other[:-1]).any():
        return np.full(len(start_s), overall_s)  # nothing but single gaps
    lengths_s = np.empty_like(steps_s)
    first = 0
    while first < len(steps_s):
        _, midnight_s = day_span_s(local_day(start_s[first], timezone), timezone)
        stop = int(np.searchsorted(start_s, midnight_s))
        step_s, count = commonest(steps_s[first:stop])
        if count >= _ENOUGH_STEPS and step_s <= max(overall_s, _HOUR_S):
            usual_s = step_s
        lengths_s[first:stop] = usual_s
        first = stop
    # An exchange changes its slots at its own midnight, so a run of steps may cross ours.
    run = np.cumsum(np.append(0, np.diff(steps_s) != 0))
    established = np.bincount(run, weights=steps_s == lengths_s)[run] > 0
    lengths_s = np.where(established, steps_s, lengths_s)
    return np.append(lengths_s, lengths_s[-1])


def commonest(steps_s: IntArray) -> tuple[int, int]:
    """The value that occurs most, and how often."""
    values, counts = np.unique(steps_s, return_counts=True)
    return int(values[counts.argmax()]), int(counts.max())


def _check_grid(
    start_s: IntArray, length_s: IntArray, source: str, error: Callable[[int, str], InputError]
) -> None:
    if length_s.max() > LONGEST_SLOT_S:
        raise InputError(
            f"{source}: the rows are {length_s.max() / _HOUR_S:g} hours apart, and a slot has at "
            f"most {LONGEST_SLOT_S // _HOUR_S}; are the times of day missing?"
        )
    steps_s = np.diff(start_s)
    off_grid = (steps_s < length_s[:-1]) | (steps_s % np.gcd(length_s[:-1], length_s[1:]) != 0)
    if off_grid.any():
        at = int(off_grid.argmax())
        raise error(
            at,
            f"is {steps_s[at] // 60} minutes after {{}}, "
            f"but slots there are {length_s[at] // 60} minutes long",
        )


def _gap_notes(series: Series, listed_s: IntArray, timezone: ZoneInfo) -> list[str]:
    """`listed_s` has the file's times, with a value or without."""
    spans = []
    if listed_s[listed_s > 0].min() < series.start_s[0]:
        spans.append(f"before {iso_time(series.start_s[0], timezone)}")
    gaps = np.flatnonzero(series.start_s[1:] != series.end_s[:-1])
    if len(gaps):
        begin, end = series.end_s[gaps[0]], series.start_s[gaps[0] + 1]
        more = f", and in {len(gaps) - 1:,} more gaps" if len(gaps) > 1 else ""
        spans.append(f"from {iso_time(begin, timezone)} to {iso_time(end, timezone)}{more}")
    if listed_s.max() >= series.end_s[-1]:
        spans.append(f"from {iso_time(series.end_s[-1], timezone)} on; not published yet?")
    return [f"{series.source}{_GAP_NOTE}{span}" for span in spans]


def merge(parts: list[Series], timezone: ZoneInfo) -> Series:
    """The parts may come in any order, and overlap where they agree."""
    if len(parts) == 1:
        return parts[0]
    for part in parts:
        if part.unit != parts[0].unit:
            raise InputError(
                f"{part.source} has {part.unit}, and {parts[0].source} {parts[0].unit}"
            )
    sources = list(dict.fromkeys(part.source for part in parts))
    names = [part.source if sources[1:] else f"answer {at}" for at, part in enumerate(parts, 1)]
    owners = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    whole = join(parts)
    source = sources[0] + (f" and {len(sources) - 1} more" if sources[1:] else "")
    readings = Readings(whole.start_s, whole.values, lambda at: names[owners[at]], whole.length_s)
    slots = np.unique(np.stack([whole.start_s, whole.length_s]), axis=1)
    if (slots[0, 1:] < slots.sum(axis=0)[:-1]).any():  # the same time, in hours and in quarters
        readings = subdivided(readings, whole.length_s, int(np.gcd.reduce(whole.length_s)), source)
    notes = dict.fromkeys(note for part in parts for note in part.notes if _GAP_NOTE not in note)
    return to_series(readings, whole.unit, source, timezone, list(notes))

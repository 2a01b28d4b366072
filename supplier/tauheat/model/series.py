"""Values over time slots: market prices, targets, retail prices and meter readings."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tauheat.model.days import day_span_s, iso_time, local_day
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError, NotPublishedError


@dataclass(frozen=True, eq=False)
class Series:
    """At least one slot, in order and without overlap. Gaps are slots that are left out."""

    start_s: IntArray  # Unix time
    length_s: IntArray
    values: FloatArray
    unit: str  # the column's name in a file, such as price_eur_mwh or target_kw
    source: str = ""  # the file, for messages
    notes: tuple[str, ...] = ()  # choices made in reading it, which the user should hear of

    def __len__(self) -> int:
        return len(self.start_s)

    @property
    def end_s(self) -> IntArray:
        return self.start_s + self.length_s

    @property
    def length_h(self) -> FloatArray:
        return self.length_s / 3600

    def with_values(self, values: FloatArray, unit: str) -> "Series":
        """Other values for the same slots."""
        return replace(self, values=values, unit=unit)

    def days(self, timezone: ZoneInfo) -> list[date]:
        """Every local day from the first slot's to the last slot's."""
        first, last = (local_day(self.start_s[at], timezone) for at in (0, -1))
        return [first + timedelta(days=ahead) for ahead in range((last - first).days + 1)]

    def day(self, day: date, timezone: ZoneInfo, slot_minutes: int | None = None) -> "Series":
        """One whole local day in equal slots: by default the shortest that the day has."""
        begin_s, end_s = day_span_s(day, timezone)
        part = self._covering(begin_s, end_s, day, timezone)
        own_s = int(np.gcd.reduce(np.append(part.length_s, part.start_s[0] - begin_s)))
        slot_s = slot_minutes * 60 if slot_minutes else own_s
        if (end_s - begin_s) % slot_s:
            raise InputError(
                f"{self.source}: {day} has {(end_s - begin_s) / 3600:g} hours, which slots of "
                f"{slot_s / 60:g} minutes do not fill; choose another length with --slot"
            )
        start_s = np.arange(begin_s, end_s, slot_s)
        return part._averaged(start_s, np.full(len(start_s), slot_s))

    def on_slots_of(self, other: "Series", timezone: ZoneInfo) -> "Series":
        """The mean of these values over each slot of another series."""
        return join(
            [
                self._covering(run.start_s[0], run.end_s[-1], None, timezone)._averaged(
                    run.start_s, run.length_s
                )
                for run in other.unbroken_runs()
            ]
        )

    def unbroken_runs(self) -> list["Series"]:
        """The stretches between gaps."""
        breaks = np.flatnonzero(self.start_s[1:] != self.end_s[:-1]) + 1
        edges = [0, *breaks.tolist(), len(self)]
        return [self.slots(first, stop) for first, stop in pairwise(edges)]

    def slots(self, first: int, stop: int) -> "Series":
        return replace(
            self,
            start_s=self.start_s[first:stop],
            length_s=self.length_s[first:stop],
            values=self.values[first:stop],
        )

    def where(self, keep: NDArray[np.bool_]) -> "Series | None":
        """The slots that `keep` marks, if there are any."""
        kept = {name: getattr(self, name)[keep] for name in ("start_s", "length_s", "values")}
        return replace(self, **kept) if keep.any() else None

    def within(self, begin_s: int, end_s: int) -> "Series | None":
        """The slots inside a span, if they fill it."""
        part = self.slots(*np.searchsorted(self.start_s, [begin_s, end_s]))
        return part if part.length_s.sum() == end_s - begin_s and part.end_s[-1] == end_s else None

    def _covering(self, begin_s: int, end_s: int, day: date | None, timezone: ZoneInfo) -> "Series":
        """The slots that touch a span, which they must cover without a gap."""
        first = max(0, int(np.searchsorted(self.start_s, begin_s, side="right")) - 1)
        first += int(self.start_s[first] + self.length_s[first] <= begin_s)
        part = self.slots(first, int(np.searchsorted(self.start_s, end_s)))
        reached_s = np.append(begin_s, part.end_s)
        gaps = np.flatnonzero(np.append(part.start_s, end_s) > reached_s)
        if not len(gaps):
            return part
        missing_s, last_s = int(reached_s[gaps[0]]), int(self.end_s[-1])
        day = day or local_day(missing_s, timezone)
        problem = f"{self.source}: no values for {day}"
        if len(part):
            problem = f"{self.source}: {day} has no value for {iso_time(missing_s, timezone)}"
        held = f"it runs from {iso_time(self.start_s[0], timezone)} to {iso_time(last_s, timezone)}"
        if missing_s >= last_s:
            raise NotPublishedError(f"{problem}; {held}. Are later values not published yet?")
        raise InputError(f"{problem}; {held}")

    def _averaged(self, start_s: IntArray, length_s: IntArray) -> "Series":
        holder = np.searchsorted(self.start_s, start_s, side="right") - 1
        values = self.values[holder]  # exact, wherever a new slot lies within an old one
        spanning = start_s + length_s > self.end_s[holder]
        if spanning.any():
            edges_s = np.append(self.start_s, self.end_s[-1])
            total = np.append(0.0, np.cumsum(self.values * self.length_s))
            sums = np.interp(start_s + length_s, edges_s, total) - np.interp(
                start_s, edges_s, total
            )
            values = np.where(spanning, sums / length_s, values)
        return replace(self, start_s=start_s, length_s=length_s, values=values)


def join(parts: list[Series]) -> Series:
    """Series that follow each other, as one."""
    return replace(
        parts[0],
        start_s=np.concatenate([part.start_s for part in parts]),
        length_s=np.concatenate([part.length_s for part in parts]),
        values=np.concatenate([part.values for part in parts]),
    )


def local_minutes(times_s: IntArray, timezone: ZoneInfo) -> IntArray:
    """Minutes since 1970 by the local clock."""
    offsets = (datetime.fromtimestamp(at_s, timezone).utcoffset() for at_s in times_s.tolist())
    offsets_s = np.array([offset.total_seconds() if offset else 0 for offset in offsets], np.int64)
    return (times_s + offsets_s) // 60


def filled(slots: Series, given: Series) -> FloatArray:
    """The mean of the given values in each slot; NaN where they cover less than half of it."""
    covered_s = integral(given.with_values(np.ones(len(given)), ""), slots)
    mean = integral(given, slots) / np.maximum(covered_s, 1.0)
    return np.where(2 * covered_s >= slots.length_s, mean, np.nan)


def integral(given: Series, slots: Series) -> FloatArray:
    """The given values times seconds, within each slot. Gaps count as zero."""
    edges_s = np.column_stack([given.start_s, given.end_s]).ravel()
    total = np.repeat(np.append(0.0, np.cumsum(given.values * given.length_s)), 2)[1:-1]
    by_end = np.interp(slots.end_s, edges_s, total)
    return np.asarray(by_end - np.interp(slots.start_s, edges_s, total))

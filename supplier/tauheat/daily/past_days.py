"""The runs that a job's folder holds, with the prices and the state that the archive proves."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property, partial
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.daily.day_prices import DayPrices
from tauheat.daily.file_cache import FileCache
from tauheat.daily.folder import DayState, JobFolder, JobRecord
from tauheat.daily.notices import warn
from tauheat.model.days import day_span_s
from tauheat.model.series import Series, filled, join
from tauheat.publishing.runs import read_summary
from tauheat.publishing.signed_prices import SignedPrices, Standing
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

_REQUIRED = ("price_ct_kwh", "target_kw", "expected_kw")
_OPTIONAL = ("expected_low_kw", "expected_high_kw", "thermostat_kw", "cap_kw")


@dataclass(frozen=True, eq=False)
class PastDay:
    day: date
    folder: Path
    record: JobRecord
    columns: dict[str, Series]  # of prices.csv, but with the signed prices
    prices: DayPrices

    @property
    def span_s(self) -> tuple[int, int]:
        return self.prices.slots[0].start_s, self.prices.slots[-1].end_s

    def metered_kw(self, metered: Series | None) -> FloatArray:
        """On the day's slots; NaN where there are no readings."""
        slots = self.columns["price_ct_kwh"]
        part = metered and metered.slots(*np.searchsorted(metered.start_s, self.span_s))
        return filled(slots, part) if part else np.full(len(slots), np.nan)

    def figure(self, name: str) -> float | None:
        """A positive number from summary.json, if that has one."""
        value = self._summary.get(name)
        return float(value) if isinstance(value, int | float) and 0 < value < np.inf else None

    @cached_property
    def _summary(self) -> dict[str, object]:
        try:
            return read_summary(self.folder)
        except InputError as error:
            warn(f"{error}; this file was left out")
            return {}


def read_past_days(
    folder: JobFolder, timezone: ZoneInfo, signed: SignedPrices, cache: FileCache, trust: bool
) -> list[PastDay]:
    """Oldest first. A damaged run is left out with a warning: it must not stop tomorrow's.

    With `trust`, a run's own prices count where the archive is damaged.
    """
    days = []
    for day in folder.run_days():
        run = folder.run(day)
        try:
            columns = cache.series(run / "prices.csv", partial(_each_column, run, day, timezone))
            proven = signed.slots(*day_span_s(day, timezone), int(columns[0].length_s[0]))
            named = {column.unit: column for column in columns}
            days.append(_past_day(run, named, DayPrices(day, proven), trust))
        except InputError as error:
            warn(f"{error}; the run of {day} is left out")
    return days


def _each_column(run: Path, day: date, timezone: ZoneInfo) -> list[Series]:
    return [*run_columns(run, day, timezone).values()]


def _past_day(run: Path, columns: dict[str, Series], proven: DayPrices, trust: bool) -> PastDay:
    day, record, own = proven.day, JobRecord.read(run), columns["price_ct_kwh"]
    was_sent, was_withdrawn = (
        record.state != DayState.UNPUBLISHED,
        record.state == DayState.WITHDRAWN,
    )
    prices = proven.with_unsigned(own if was_sent else None, was_withdrawn, trust)
    known = np.array([slot.price_ct_kwh for slot in prices.slots], float).reshape(len(own), -1)
    if not np.isnan(known).any() and (known != own.values[:, None]).any():
        warn(f"{run / 'prices.csv'} has other prices than were signed; the signed ones count")
        columns["price_ct_kwh"] = own.with_values(known.mean(axis=1), own.unit)
    return PastDay(day, run, replace(record, state=_state(record.state, prices)), columns, prices)


def _state(recorded: DayState, prices: DayPrices) -> DayState:
    if Standing.UNPROVEN in prices.standings:
        return recorded
    if Standing.MISSED in prices.standings:
        return DayState.UNPUBLISHED
    if Standing.WITHDRAWN in prices.standings:
        return DayState.WITHDRAWN
    last = prices.slots[-1]
    if last.message and last.message.signed_s < last.end_s:
        return DayState.PUBLISHED
    if last.message and last.message.previous:
        return DayState.REPLAYED
    # The first message of a released folder may be younger than the day's own.
    return recorded if recorded == DayState.PUBLISHED else DayState.REPLAYED


def followed_before(days: Iterable[PastDay], day: date, replay: bool) -> list[PastDay]:
    """The earlier days whose prices reached the heaters. Replays count for a replay alone."""
    states = {DayState.PUBLISHED, DayState.WITHDRAWN, *[DayState.REPLAYED] * replay}
    return [past for past in days if past.day < day and past.record.state in states]


def heaters_by_day(days: Iterable[PastDay]) -> dict[date, float]:
    """A fleet grows, so an earlier day's readings cover fewer homes than today's."""
    return {past.day: heaters for past in days if (heaters := past.figure("heaters"))}


def joined_column(days: Iterable[PastDay], name: str) -> Series | None:
    parts = [past.columns[name] for past in days if name in past.columns]
    return join(parts) if parts else None


def run_columns(run: Path, day: date, timezone: ZoneInfo) -> dict[str, Series]:
    """Tauheat's own file needs no guessing, and a season of them is read on every call."""
    path, (begin_s, end_s) = run / "prices.csv", day_span_s(day, timezone)
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
        start_s = np.array([datetime.fromisoformat(row["start"]).timestamp() for row in rows], int)
        own = (start_s >= begin_s) & (start_s < end_s)
        length_s = np.diff(start_s[own], append=end_s)
        names = [*_REQUIRED, *(name for name in _OPTIONAL if name in rows[0])]
        table = np.array([[row[name] for row in rows] for name in names], float)[:, own]
        if start_s[own][0] != begin_s or np.ptp(length_s) or not np.isfinite(table).all():
            raise ValueError("not a whole day")
    except (OSError, ValueError, KeyError, TypeError, IndexError, csv.Error) as error:
        raise InputError(f"{path} is damaged, or is not for {day} in {timezone.key}") from error
    return {
        name: Series(start_s[own], length_s, values, name, str(path))
        for name, values in zip(names, table, strict=True)
    }

"""The runs that a job's folder holds."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.daily.folder import DayState, JobFolder, JobRecord
from tauheat.daily.notices import warn
from tauheat.model.days import day_span_s
from tauheat.model.series import Series, join
from tauheat.support.errors import InputError

_REQUIRED = ("price_ct_kwh", "target_kw", "expected_kw")
_OPTIONAL = ("expected_low_kw", "expected_high_kw", "thermostat_kw", "cap_kw")


@dataclass(frozen=True, eq=False)
class ArchivedDay:
    day: date
    folder: Path
    record: JobRecord
    columns: dict[str, Series]  # of prices.csv


def read_archive(folder: JobFolder, timezone: ZoneInfo) -> list[ArchivedDay]:
    """Oldest first. A damaged run is left out with a warning: it must not stop tomorrow's."""
    archive = []
    for day in folder.run_days():
        run = folder.run(day)
        try:
            archive.append(
                ArchivedDay(day, run, JobRecord.read(run), run_columns(run, day, timezone))
            )
        except InputError as error:
            warn(f"{error}; {day} counts as a missed day")
    return archive


def followed_before(archive: Iterable[ArchivedDay], day: date, replay: bool) -> list[ArchivedDay]:
    """The earlier days whose prices reached the heaters. Replays count for a replay alone."""
    states = {DayState.PUBLISHED, DayState.WITHDRAWN, *[DayState.REPLAYED] * replay}
    return [past for past in archive if past.day < day and past.record.state in states]


def joined_column(days: Iterable[ArchivedDay], name: str) -> Series | None:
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

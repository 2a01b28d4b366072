"""The sampled weeks: choosing them, simulating each, and keeping those that are done."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zoneinfo import ZoneInfo

from tauheat import InputError
from tauheat.model.series import Series
from tauheat.support.atomic import write_file, write_files
from tauheat.support.cluster import runner
from tauheat_hil.fleet import saved_days
from tauheat_hil.fleet.operations import simulate_fleet
from tauheat_hil.fleet.simulation import THERMOSTATS

FILE = "simulated-weeks.json"
DAYS, LEARNING_DAYS = 7, 7
_UNPRICED_DAYS = 7  # new controllers hold a larger reserve, which most of a year does not have
Summary = dict[str, Any]  # of `simulate_fleet`


@dataclass(frozen=True)
class WeekJob:
    """All that a worker needs. `files` holds the content of each file option."""

    first_day: date
    files: dict[str, bytes]
    options: dict[str, Any]

    @property
    def digest(self) -> str:
        options = self.first_day, sorted(self.files), sorted(self.options.items())
        return saved_days.digest_of(options, self.files.values())

    def simulated(
        self, resume_in: Path | None = None, on_day: Callable[[], object] = lambda: None
    ) -> Summary:
        with TemporaryDirectory() as folder:
            write_files(Path(folder), self.files)
            paths: dict[str, Any] = {name: Path(folder, name) for name in self.files}
            return simulate_fleet(
                first_day=self.first_day,
                days=DAYS,
                learning_days=LEARNING_DAYS,
                unpriced_days=_UNPRICED_DAYS,
                strange=True,
                against=(THERMOSTATS, "exchange"),
                trade=True,
                resume_in=resume_in,
                on_day=on_day,
                **paths | self.options,
            ).summary()


def first_days(market: Series, weeks: int, timezone: ZoneInfo) -> list[date]:
    """One week from the middle of each of so many equal parts of the file."""
    days = market.days(timezone)[1:-1]  # the first and the last may be partial
    free = len(days) - LEARNING_DAYS - 1
    if free < weeks * DAYS:
        raise InputError(
            f"{market.source}: {weeks} weeks need {weeks * DAYS + LEARNING_DAYS + 3} days of "
            f"prices, and it has {len(days) + 2}; give a year of them, or fewer --weeks"
        )
    firsts = [
        days[LEARNING_DAYS + int((at + 0.5) * free / weeks - DAYS / 2)] for at in range(weeks)
    ]
    for first in firsts:
        for ahead in range(-LEARNING_DAYS, DAYS + 1):  # refuses a gap before any work
            market.day(first + timedelta(days=ahead), timezone)
    return firsts


def simulated_weeks(
    jobs: Sequence[WeekJob],
    scheduler: str | None,
    folder: Path | None,
    on_day: Callable[[], object],
) -> list[Summary]:
    """Here an interruption loses a day at most. On a cluster it loses the weeks under way."""
    done = _kept(folder)
    waiting = [job for job in jobs if job.digest not in done]

    def count(weeks: int) -> None:
        for _ in range(weeks * (LEARNING_DAYS + DAYS)):
            on_day()

    def results() -> Iterator[Summary]:
        if not scheduler:
            yield from (job.simulated(folder, on_day) for job in waiting)
        elif waiting:
            with runner(scheduler) as run:
                for summary in run(WeekJob.simulated, waiting):
                    yield summary
                    count(1)

    count(len(jobs) - len(waiting))
    for job, summary in zip(waiting, results(), strict=True):
        done[job.digest] = summary
        if folder:
            write_file(folder / FILE, json.dumps({"format": 1, "weeks": done}))
    return [done[job.digest] for job in jobs]


def _kept(folder: Path | None) -> dict[str, Summary]:
    with suppress(OSError, ValueError, KeyError, TypeError):  # it only saves time
        if folder and (stored := json.loads((folder / FILE).read_bytes()))["format"] == 1:
            return dict(stored["weeks"])
    return {}

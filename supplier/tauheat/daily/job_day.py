"""What `bid` and `daily` have in common: a day's files, and pricing it into a pending folder."""

import time
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from tauheat.daily.archive import followed_before, read_archive
from tauheat.daily.folder import RECORD_FILE, DayState, JobFolder, JobRecord, discard
from tauheat.daily.holds import Hold, tariff_holds
from tauheat.daily.level import band_around
from tauheat.daily.market_day import JobMarket
from tauheat.daily.notices import note, warn
from tauheat.daily.positions import Position
from tauheat.daily.pricing import DayInputs
from tauheat.daily.readings import JobReadings, read_readings
from tauheat.daily.settings import JobSettings
from tauheat.model.days import day_span_s
from tauheat.model.plausibility import implausible_prices
from tauheat.model.scenario import Scenario
from tauheat.runs.loading import load
from tauheat.runs.run import Run


class JobDay:
    def __init__(self, root: Path, settings: JobSettings, day: date) -> None:
        self.folder, self.settings, self.day = JobFolder(root), settings, day
        self.market = JobMarket(self.folder, settings)
        self.end_s = day_span_s(day, settings.timezone)[1]
        self.is_replay = self.end_s <= time.time()

    @cached_property
    def scenario(self) -> Scenario:
        """Without a schedule."""
        files = self.settings.scenario
        return load(**{name: files[name] for name in files.keys() - {"target", "base_load"}})

    def scheduled(self) -> Scenario:
        """With the settings' own target, if they name one."""
        files: dict[str, Any] = dict(self.settings.scenario)
        if not (target := files.get("target")):
            return self.scenario
        return load(**files | {"target": target / f"{self.day}.csv" if target.is_dir() else target})

    @cached_property
    def readings(self) -> JobReadings | None:
        return read_readings(self.folder, self.settings, self.scenario.fleet)

    def band_holds(self) -> list[Hold]:
        tariff, level = self.settings.tariff, self.settings.mean_price_ct_kwh
        return [
            *tariff_holds(band_around(level, tariff) if level else tariff, self.settings.limits)
        ]

    def inputs(self, scenario: Scenario, position: Position | None = None) -> DayInputs:
        archive = read_archive(self.folder, self.settings.timezone)
        earlier = followed_before(archive, self.day, self.is_replay)
        metered = self.readings.heaters(earlier, before=self.day) if self.readings else None
        bid = self.folder.bid(self.day)
        return DayInputs(self.day, scenario, earlier, metered, self.settings, position, bid)

    def is_priced(self, pending: Path, inputs: DayInputs) -> bool:
        """Whether the folder holds a whole run from these very inputs."""
        is_whole = (pending / RECORD_FILE).exists()
        return is_whole and JobRecord.read(pending).inputs == inputs.digest()

    def save(self, pending: Path, run: Run, inputs: DayInputs, overruled: Sequence[str]) -> None:
        discard(pending)
        run.save(pending)
        level, checks = self.settings.mean_price_ct_kwh, tuple(sorted({*overruled}))
        record = JobRecord(DayState.UNPUBLISHED, inputs.digest(), checks, level, inputs.basis())
        record.write(pending)
        band = run.tariff or self.settings.tariff
        judged = implausible_prices(band.min_price, band.max_price)  # by the job's own limits
        for text in run.warnings:
            if text != judged:
                (note if text in run.scenario.notes else warn)(text)

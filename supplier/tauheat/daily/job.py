"""One call of the daily job: fetch, price, check, publish, and keep up the season's page."""

import time
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from tauheat.daily.archive import ArchivedDay, followed_before, read_archive
from tauheat.daily.folder import RECORD_FILE, DayState, JobFolder, JobRecord
from tauheat.daily.holds import enforce, run_holds, tariff_holds
from tauheat.daily.level import band_around
from tauheat.daily.market_day import market_day
from tauheat.daily.notices import note, warn, without_repeats
from tauheat.daily.outlet import Outlet
from tauheat.daily.readings import JobReadings, read_readings
from tauheat.daily.season import SEASON_FILE, write_season
from tauheat.daily.settings import JobSettings
from tauheat.model.days import day_span_s
from tauheat.model.plausibility import implausible_prices
from tauheat.model.scenario import Scenario
from tauheat.publishing.runs import read_summary
from tauheat.runs.loading import load
from tauheat.support.errors import HeldError, TauheatError


@dataclass(frozen=True)
class DailyResult:
    """What a call of the daily job did.

    Attributes
    ----------
    day : datetime.date
    run : pathlib.Path
        The day's run folder.
    summary : dict
        Its summary.json.
    status : str
        What was published, in words.
    season : pathlib.Path
        The season's page.
    """

    day: date
    run: Path
    summary: dict[str, Any]
    status: str
    season: Path


class DailyJob:
    def __init__(self, root: Path, settings: JobSettings, day: date) -> None:
        self.folder, self.settings, self.day = JobFolder(root), settings, day
        self.outlet = Outlet(settings)
        self.end_s = day_span_s(day, settings.timezone)[1]
        self.is_replay = self.end_s <= time.time()

    def run(self) -> DailyResult:
        with self.folder.alone(), without_repeats():
            self.outlet.settle(self.folder)
            try:
                status = self._publish(self._priced())
            except TauheatError as error:
                self._update_season(str(error) if isinstance(error, HeldError) else None)
                raise
            self._update_season(None)
            run = self.folder.run(self.day)
            season = self.folder.root / SEASON_FILE
            return DailyResult(self.day, run, read_summary(run), status, season)

    @cached_property
    def scenario(self) -> Scenario:
        files = dict(self.settings.scenario)
        if (target := files.get("target")) and target.is_dir():
            files["target"] = target / f"{self.day}.csv"
        return load(**files)

    @cached_property
    def readings(self) -> JobReadings | None:
        return read_readings(self.folder, self.settings, self.scenario.fleet)

    def _archive(self) -> list[ArchivedDay]:
        return read_archive(self.folder, self.settings.timezone)

    def _priced(self) -> Path:
        """The day's run. It is priced only if there is none, or none from these very inputs."""
        day, folder, settings = self.day, self.folder, self.settings
        if day in folder.run_days():
            return folder.run(day)
        scenario, tariff, limits = self.scenario, settings.tariff, settings.limits
        if level := settings.mean_price_ct_kwh:
            tariff = band_around(level, tariff)
        overruled = enforce(tariff_holds(tariff, limits), limits, day)
        market, holds = market_day(folder.market(day), day, settings)
        overruled += enforce(holds, limits, day)

        from tauheat.daily.pricing import DayInputs

        earlier = followed_before(self._archive(), day, self.is_replay)
        metered = self.readings.heaters(earlier, before=day) if self.readings else None
        inputs = DayInputs(day, replace(scenario, market=market), earlier, metered, settings)
        pending, digest = folder.pending(day), inputs.digest()
        if day not in folder.pending_days() or JobRecord.read(pending).inputs != digest:
            run = inputs.priced()
            folder.discard_pending(day)
            run.save(pending)
            JobRecord(DayState.UNPUBLISHED, digest, tuple(sorted({*overruled})), level).write(
                pending
            )
            band = run.tariff or tariff
            judged = implausible_prices(band.min_price, band.max_price)  # by our own limits
            for text in run.warnings:
                if text != judged:
                    (note if text in run.scenario.notes else warn)(text)
        return pending

    def _publish(self, run: Path) -> str:
        day, limits, record = self.day, self.settings.limits, JobRecord.read(run)
        too_late = self.is_replay and self.outlet.published().end_s > self.end_s
        if not ((run / RECORD_FILE).exists() or too_late or self.outlet.holds(run)):
            record = replace(record, state=DayState.UNPUBLISHED)  # priced by hand
            record.write(run)
        if record.state == DayState.UNPUBLISHED:
            overruled = {*record.overruled, *enforce(run_holds(run, limits), limits, day)}
            if overruled != set(record.overruled):
                replace(record, overruled=tuple(sorted(overruled))).write(run)
        if too_late:
            if run == self.folder.pending(day):
                self.folder.commit(day)
            return f"Nothing published: {day} is over, and later prices are out"
        try:
            return self.outlet.publish(run)
        finally:
            self.outlet.settle(self.folder)  # also if the file is written and the broker failed

    def _update_season(self, held: str | None) -> None:
        try:
            archive = self._archive()
            if archive or held:
                write_season(self.folder, self.settings, archive, self.readings, held)
        except TauheatError as error:
            warn(f"{SEASON_FILE} is not up to date: {error}")

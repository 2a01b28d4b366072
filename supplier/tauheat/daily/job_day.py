"""What the jobs have in common: a day's files, and pricing it into a pending folder."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from tauheat.daily.day_prices import DayPrices
from tauheat.daily.file_cache import FileCache
from tauheat.daily.folder import RECORD_FILE, DayState, JobFolder, JobRecord, discard
from tauheat.daily.holds import Hold, tariff_holds
from tauheat.daily.level import band_around
from tauheat.daily.market_day import JobMarket
from tauheat.daily.notices import note, warn, without_repeats
from tauheat.daily.past_days import PastDay, followed_before, read_past_days
from tauheat.daily.positions import Position, read_position
from tauheat.daily.pricing import DayInputs
from tauheat.daily.readings import JobReadings, read_readings
from tauheat.daily.scratch import room_for_temporary_files
from tauheat.daily.settings import JobSettings
from tauheat.model.days import day_span_s
from tauheat.model.plausibility import implausible_prices
from tauheat.model.scenario import Scenario
from tauheat.publishing.keys import read_master_key, read_signer
from tauheat.publishing.signed_prices import SignedPrices
from tauheat.runs.loading import load
from tauheat.runs.run import Run
from tauheat.support.errors import TauheatError


class JobDay:
    def __init__(self, root: Path, settings: JobSettings, day: date) -> None:
        self.folder, self.settings, self.day = JobFolder(root), settings, day
        basis = [settings.timezone.key, settings.scenario["zone"], settings.reading]
        self.cache = FileCache(root, repr(basis))
        self.market = JobMarket(self.folder, settings, self.cache)
        self.progress: Callable[[float], None] = lambda _: None  # of taking in meter exports
        self.end_s = day_span_s(day, settings.timezone)[1]
        self.is_replay = self.end_s <= time.time()

    @contextmanager
    def working(self) -> Iterator[None]:
        with self.folder.alone(), without_repeats(), room_for_temporary_files(self.folder.root):
            try:
                yield
            finally:
                self.cache.save()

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
        """Raises if the database cannot be kept."""
        return read_readings(self.folder, self.settings, self.scenario.fleet, self.progress)

    @cached_property
    def any_readings(self) -> JobReadings | None:
        """No failure of the database keeps prices from going out."""
        _ = self.scenario  # a faulty fleet file is not such a failure
        try:
            return self.readings
        except TauheatError as error:
            warn(f"{error}; the job goes on without them")
            return None

    def position(self, day: date) -> Position | None:
        options = self.settings.reading.get("target", {})
        return read_position(self.folder, day, self.settings.timezone, self.cache, options)

    def signed_prices(self) -> SignedPrices:
        """A copy of the folder without its private key serves too."""
        key, out = self.settings.publish["key"], self.settings.publish["out"]
        public = key.with_name("public.pem")
        is_copy = not key.exists() and public.exists()
        master_key = read_master_key(public) if is_copy else read_signer(key).master_key
        signed = SignedPrices.beside(out, master_key)
        if faults := signed.faults:
            more = f", and {len(faults) - 1:,} more" * (len(faults) > 1)
            warn(f"{faults[0]}{more}; restore the archive from a backup")
        return signed

    def past_days(self, signed: SignedPrices | None = None) -> list[PastDay]:
        signed, trust = signed or self.signed_prices(), "archive" in self.settings.limits.accepted
        return read_past_days(self.folder, self.settings.timezone, signed, self.cache, trust)

    def day_prices(self, days: Sequence[date]) -> tuple[list[DayPrices], list[PastDay]]:
        """Those of some days, which need no run if they are signed; and all the folder's runs."""
        signed, trust = self.signed_prices(), "archive" in self.settings.limits.accepted
        runs = self.past_days(signed)
        known = {past.day: past.prices for past in runs}
        for day in (day for day in days if day not in known):
            proven = DayPrices(day, signed.slots(*day_span_s(day, self.settings.timezone)))
            known[day] = proven.with_unsigned(None, False, trust)
        return [known[day] for day in days], runs

    def band_holds(self) -> list[Hold]:
        tariff, level = self.settings.tariff, self.settings.mean_price_ct_kwh
        return [
            *tariff_holds(band_around(level, tariff) if level else tariff, self.settings.limits)
        ]

    def inputs(self, scenario: Scenario, position: Position | None = None) -> DayInputs:
        earlier, metered = followed_before(self.past_days(), self.day, self.is_replay), None
        if readings := self.any_readings:
            metered = readings.heaters(earlier, before=self.day)
            readings.note_gaps(self.day)
        bid = self.folder.bid(self.day)
        return DayInputs(self.day, scenario, earlier, metered, self.settings, position, bid)

    def coverage_holds(self, inputs: DayInputs) -> list[Hold]:
        """Ideal heaters learn nothing from the readings."""
        if not (self.any_readings and inputs.metered and self.settings.realistic):
            return []
        return [*self.any_readings.holds(inputs.metered, inputs.earlier, self.day)]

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

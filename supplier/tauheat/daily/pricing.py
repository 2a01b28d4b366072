"""Pricing the job's day from all that its folder holds."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tauheat.daily.folder import RECORD_FILE, JobRecord
from tauheat.daily.level import priced_at_level
from tauheat.daily.notices import warn
from tauheat.daily.past_days import PastDay, joined_column, run_columns
from tauheat.daily.positions import Position
from tauheat.daily.settings import JobSettings
from tauheat.model.days import instant_s
from tauheat.model.measures import is_rounded
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.model.tariff import Tariff
from tauheat.publishing.runs import read_summary
from tauheat.report.track_record import RECENT_DAYS
from tauheat.runs.ideal_state import load_chain
from tauheat.runs.operations import price, price_as_bid
from tauheat.runs.run import Run
from tauheat.runs.twin_operations import price_from_records
from tauheat.support.errors import InputError
from tauheat.twin import history
from tauheat.twin.day import BidPlan, DayRecords

# Before a folder's first run the heaters had no prices, which is not the same as unknown ones.
_NO_PRICES = Series(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), "price_ct_kwh")


class _BidRun(NamedTuple):
    """The run that a bid came from."""

    columns: dict[str, Series]  # of its prices.csv
    tariff: Tariff
    twin: history.History | None
    is_current: bool  # no file, setting or reading has changed since


@dataclass(frozen=True, eq=False)
class DayInputs:
    day: date
    scenario: Scenario
    earlier: Sequence[PastDay]
    metered: Series | None
    settings: JobSettings
    position: Position | None  # takes the place of the scenario's schedule
    bid_folder: Path

    def basis(self) -> str:
        """A digest of what the fleet is like and has done, and of the settings."""
        settings = self.settings
        given = [
            value
            for name, value in settings.scenario.items()
            if name not in ("target", "base_load")
        ]
        values = [value for value in given if not isinstance(value, Path)]
        options = [version("tauheat"), values, settings.tariff, settings.model]
        options += [settings.realistic, settings.mean_price_ct_kwh]
        files = [path.read_bytes() for path in given if isinstance(path, Path) and path.is_file()]
        # Readings of the day before teach nothing yet, so their arrival changes nothing.
        eve_s = instant_s(self.day - timedelta(days=1), 0, settings.timezone)
        metered = self.metered and self.metered.where(self.metered.end_s <= eve_s)
        prices = joined_column(self.earlier, "price_ct_kwh")
        return _digest(repr(options).encode() + b"".join(files), (metered, prices))

    def digest(self) -> str:
        """It changes with anything that could change the prices."""
        given, bought = self.scenario, self.position and self.position.power
        schedules = given.market, given.next_market, given.target, given.base_load, bought
        return _digest(self.basis().encode(), (*schedules, self.metered))

    def priced(self) -> Run:
        run = self._at_level()
        return replace(run, details=run.details | {"recent_forecast_error_percent": self._missed()})

    def _missed(self) -> float | None:
        """The error of the latest forecasts that have readings, in percent."""
        off_kwh, used_kwh = [], []
        for past in self.earlier[-history.KEPT_DAYS :] if self.metered else ():
            load_kw, forecast = past.metered_kw(self.metered), past.columns["expected_kw"]
            if not np.isnan(load_kw).all():
                off_kwh.append(np.nansum(np.abs(load_kw - forecast.values) * forecast.length_h))
                used_kwh.append(np.nansum(load_kw * forecast.length_h))
        total_kwh = sum(used_kwh[-RECENT_DAYS:])
        return float(100 * sum(off_kwh[-RECENT_DAYS:]) / total_kwh) if total_kwh > 0 else None

    def _at_level(self) -> Run:
        settings = self.settings
        in_band = self._for_real_fleets if settings.realistic else self._for_ideal_heaters
        if self._bid and self._bid.is_current:
            return in_band(self._bid.tariff)
        if settings.mean_price_ct_kwh is None:
            return in_band(settings.tariff)
        level = settings.mean_price_ct_kwh
        return priced_at_level(in_band, settings.tariff, level, self.earlier, self.metered)

    @cached_property
    def _bid(self) -> _BidRun | None:
        folder = self.bid_folder
        if not self.position or not (folder / RECORD_FILE).exists():
            return None
        try:
            summary = read_summary(folder)
            band = (summary[key] for key in ("min_price_ct_kwh", "max_price_ct_kwh", "decimals"))
            return _BidRun(
                run_columns(folder, self.day, self.settings.timezone),
                Tariff(*band),
                history.read_history(folder) if summary["method"] == "realistic" else None,
                JobRecord.read(folder).basis == self.basis(),
            )
        except (InputError, KeyError, TypeError):
            warn(f"cannot read how the bid in {folder} was priced, so the day is priced afresh")
            return None

    @cached_property
    def _followed(self) -> Scenario:
        """A position in hours is followed in the quarter-hours of its bid, or of the market."""
        if not self.position:
            return self.scenario
        slots = self._bid.columns["price_ct_kwh"] if self._bid else self.scenario.market
        slot_minutes = self.scenario.slot_minutes or (slots and int(slots.length_s[0]) // 60)
        target = self.position.power
        return replace(
            self.scenario, target=target, surplus=None, slot_minutes=slot_minutes or None
        )

    def _for_real_fleets(self, tariff: Tariff) -> Run:
        bid, plan = self._bid, None
        if bid and bid.twin:
            plan = BidPlan(bid.twin, bid.columns["thermostat_kw"].values, bid.is_current)
        prices = joined_column(self.earlier, "price_ct_kwh") or _NO_PRICES
        records, previous = DayRecords(self.metered, prices, plan), self._latest_twin()
        return price_from_records(
            self._followed, self.day, tariff, previous, records, **self.settings.model
        )

    def _latest_twin(self) -> Path | None:
        for past in reversed(self.earlier):
            if (past.folder / history.FILE).exists():
                try:
                    history.read_history(past.folder)
                    return past.folder
                except InputError:
                    warn(f"cannot read {past.folder / history.FILE}; going on from an earlier run")
        return None

    def _for_ideal_heaters(self, tariff: Tariff) -> Run:
        eve = self.day - timedelta(days=1)
        previous = next((past.folder for past in self.earlier if past.day == eve), None)
        try:
            if previous:
                load_chain(previous)
        except InputError:
            previous = None
        scenario, bid, method = self._followed, self._bid, self.settings.model["method"]
        if (
            bid
            and bid.is_current
            and self.position
            and is_rounded(self.position.power, bid.columns["expected_kw"])
        ):
            prices = bid.columns["price_ct_kwh"]
            run = price_as_bid(scenario, self.day, tariff, method, previous, prices)
        else:
            run = price(
                scenario, self.day, tariff=tariff, method=method, rolling=True, previous=previous
            )
        unused = ("ideal heaters learn nothing from the meters' readings",) * bool(self.metered)
        return replace(run, warnings=run.warnings + unused)


def _digest(head: bytes, parts: Iterable[Series | None]) -> str:
    digest = hashlib.sha256(head)
    for series in filter(None, parts):
        digest.update(series.start_s.tobytes() + series.values.tobytes())
    return digest.hexdigest()

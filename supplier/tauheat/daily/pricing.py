"""Pricing the job's day from all that its folder holds."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from importlib.metadata import version
from pathlib import Path

import numpy as np

from tauheat.daily.archive import ArchivedDay, joined_column
from tauheat.daily.level import priced_at_level
from tauheat.daily.notices import warn
from tauheat.daily.settings import JobSettings
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.model.tariff import Tariff
from tauheat.runs.ideal_state import load_chain
from tauheat.runs.operations import price
from tauheat.runs.run import Run
from tauheat.runs.twin_operations import price_realistic
from tauheat.support.errors import InputError
from tauheat.twin import history

# Before a folder's first run the heaters had no prices, which is not the same as unknown ones.
_NO_PRICES = Series(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), "price_ct_kwh")


@dataclass(frozen=True, eq=False)
class DayInputs:
    day: date
    scenario: Scenario
    earlier: Sequence[ArchivedDay]
    metered: Series | None
    settings: JobSettings

    def digest(self) -> str:
        """It changes with anything that could change the prices."""
        settings, scenario = self.settings, self.scenario
        files = [value for value in settings.scenario.values() if isinstance(value, Path)]
        values = [value for value in settings.scenario.values() if not isinstance(value, Path)]
        options = [version("tauheat"), values, settings.tariff, settings.model]
        options.append(settings.mean_price_ct_kwh)
        digest = hashlib.sha256(repr(options).encode())
        for path in filter(Path.is_file, files):
            digest.update(path.read_bytes())
        prices = joined_column(self.earlier, "price_ct_kwh")
        for series in filter(None, (scenario.market, scenario.target, self.metered, prices)):
            digest.update(series.start_s.tobytes() + series.values.tobytes())
        return digest.hexdigest()

    def priced(self) -> Run:
        settings = self.settings
        in_band = self._for_real_fleets if settings.realistic else self._for_ideal_heaters
        if settings.mean_price_ct_kwh is None:
            return in_band(settings.tariff)
        level = settings.mean_price_ct_kwh
        return priced_at_level(in_band, settings.tariff, level, self.earlier, self.metered)

    def _for_real_fleets(self, tariff: Tariff) -> Run:
        return price_realistic(
            self.scenario,
            self.day,
            tariff=tariff,
            rolling=True,
            previous=self._latest_twin(),
            metered=self.metered,
            earlier_prices=joined_column(self.earlier, "price_ct_kwh") or _NO_PRICES,
            **self.settings.model,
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
        settings = self.settings
        run = price(
            self.scenario,
            self.day,
            tariff=tariff,
            rolling=True,
            previous=previous,
            **settings.model,
        )
        unused = ("ideal heaters learn nothing from the meters' readings",) * bool(self.metered)
        return replace(run, warnings=run.warnings + unused)

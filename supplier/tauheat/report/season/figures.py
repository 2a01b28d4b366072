"""A season's days, and what any number of them add up to. NaN stands for what is not known."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class SeasonDay:
    """Each array has an entry for each slot of `prices`."""

    day: date
    remark: str
    counts: bool  # towards the totals
    heaters: float
    prices: Series
    market_per_mwh: FloatArray
    target_kw: FloatArray
    forecast_kw: FloatArray
    low_kw: FloatArray
    high_kw: FloatArray
    metered_kw: FloatArray
    thermostat_kw: FloatArray

    @property
    def is_metered(self) -> bool:
        return not np.isnan(self.metered_kw).all()


@dataclass(frozen=True)
class Season:
    days: Sequence[SeasonDay]
    timezone: ZoneInfo
    currency: str = "EUR"
    imbalance_price_per_mwh: float | None = None
    whole_homes: bool = False
    is_replay: bool = False  # throughout
    held: str | None = None  # why the latest day is held back

    @cached_property
    def counted(self) -> list[SeasonDay]:
        return [day for day in self.days if day.counts]

    @cached_property
    def level(self) -> float:
        """Metered over forecast energy. The model of thermostats shares the forecast's bias."""
        whole = Totals(self.counted, 1.0)
        metered_kw, forecast_kw = whole.column("metered_kw"), whole.column("forecast_kw")
        level = ratio(whole.kwh(metered_kw), whole.kwh(forecast_kw + 0 * metered_kw))
        return level if level > 0 else 1.0

    def totals(self, days: Sequence[SeasonDay]) -> "Totals":
        return Totals(days, self.level)


@dataclass(frozen=True)
class Totals:
    days: Sequence[SeasonDay]
    level: float

    def column(self, name: str) -> FloatArray:
        return np.concatenate([np.zeros(0), *(getattr(day, name) for day in self.days)])

    @cached_property
    def _slot_h(self) -> FloatArray:
        return np.concatenate([np.zeros(0), *(day.prices.length_h for day in self.days)])

    @cached_property
    def fleet_kw(self) -> FloatArray:
        """The readings, and the forecast where there are none."""
        metered_kw = self.column("metered_kw")
        return np.where(np.isnan(metered_kw), self.column("forecast_kw"), metered_kw)

    @cached_property
    def thermostat_kw(self) -> FloatArray:
        level = np.where(np.isnan(self.column("metered_kw")), 1.0, self.level)
        return level * self.column("thermostat_kw")

    def kwh(self, power_kw: FloatArray) -> float:
        return np.nan if np.isnan(power_kw).all() else float(np.nansum(power_kw * self._slot_h))

    def market_cost(self, load_kw: FloatArray) -> float:
        return self.kwh(load_kw * self.column("market_per_mwh")) / 1000

    def per_mwh(self, load_kw: FloatArray) -> float:
        priced_kw = load_kw + 0 * self.column("market_per_mwh")
        return 1000 * ratio(self.market_cost(load_kw), self.kwh(priced_kw))

    def off_target_kwh(self, load_kw: FloatArray) -> float:
        return self.kwh(np.abs(load_kw - self.column("target_kw")))

    @property
    def off_forecast_kwh(self) -> float:
        return self.kwh(np.abs(self.column("metered_kw") - self.column("forecast_kw")))

    @property
    def forecast_error_percent(self) -> float:
        """The paper's Eq. 18, with the readings in the target's place."""
        return 100 * ratio(self.off_forecast_kwh, self.kwh(self.column("metered_kw")))

    @property
    def in_band_percent(self) -> float:
        metered_kw, low_kw, high_kw = map(self.column, ("metered_kw", "low_kw", "high_kw"))
        inside = (low_kw <= metered_kw) & (metered_kw <= high_kw)
        return 100 * ratio(inside.sum(), np.sum(~np.isnan(metered_kw + low_kw)))

    @property
    def paid_ct(self) -> float:
        prices = np.concatenate([np.zeros(0), *(day.prices.values for day in self.days)])
        return self.kwh(self.fleet_kw * prices)

    @property
    def mean_price_ct_kwh(self) -> float:
        return ratio(self.paid_ct, self.kwh(self.fleet_kw))

    @property
    def heater_days(self) -> float:
        return sum(day.heaters for day in self.days)


def peak_kw(load_kw: FloatArray) -> float:
    return np.nan if np.isnan(load_kw).all() else float(np.nanmax(load_kw))


def ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole > 0 else np.nan

"""A season's days, and what any number of them add up to. NaN stands for what is not known."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series, filled
from tauheat.model.trading import ImbalancePrices
from tauheat.support.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class SeasonDay:
    """Each array has an entry for each slot of `prices`."""

    day: date
    remark: str
    counts: bool  # towards the totals
    heaters: float
    prices: Series
    position: Series | None
    forecast_kw: FloatArray
    low_kw: FloatArray
    high_kw: FloatArray
    cap_kw: FloatArray
    metered_kw: FloatArray
    readings: Series | None  # in their own slots, if they cover the day
    thermostat_kw: FloatArray
    exchange_kw: FloatArray  # with the exchange's price passed on
    market: Series | None = None
    imbalance: ImbalancePrices | None = None

    @property
    def is_metered(self) -> bool:
        return not np.isnan(self.metered_kw).all()

    @property
    def fleet_kw(self) -> FloatArray:
        """The readings, and the forecast where there are none."""
        return np.where(np.isnan(self.metered_kw), self.forecast_kw, self.metered_kw)

    @property
    def position_kw(self) -> FloatArray:
        return filled(self.prices, self.position) if self.position else np.nan * self.forecast_kw


@dataclass(frozen=True)
class Season:
    days: Sequence[SeasonDay]
    timezone: ZoneInfo
    element_kw: float  # of the mean heater
    currency: str = "EUR"
    imbalance_price_per_mwh: float | None = None
    whole_homes: bool = False
    is_replay: bool = False  # throughout
    held: str | None = None  # why the latest day is held back
    warnings: Sequence[str] = ()  # about the meters and the archive

    @cached_property
    def counted(self) -> list[SeasonDay]:
        return [day for day in self.days if day.counts]


@dataclass(frozen=True)
class Totals:
    days: Sequence[SeasonDay]

    def column(self, name: str) -> FloatArray:
        return np.concatenate([np.zeros(0), *(getattr(day, name) for day in self.days)])

    def kwh(self, power_kw: FloatArray) -> float:
        slot_h = np.concatenate([np.zeros(0), *(day.prices.length_h for day in self.days)])
        return np.nan if np.isnan(power_kw).all() else float(np.nansum(power_kw * slot_h))

    @property
    def forecast_error_percent(self) -> float:
        """The sum of absolute deviations over the sum of the readings."""
        metered_kw = self.column("metered_kw")
        off_kwh = self.kwh(np.abs(metered_kw - self.column("forecast_kw")))
        return 100 * ratio(off_kwh, self.kwh(metered_kw))

    @property
    def in_band_percent(self) -> float:
        metered_kw, low_kw, high_kw = map(self.column, ("metered_kw", "low_kw", "high_kw"))
        inside = (low_kw <= metered_kw) & (metered_kw <= high_kw)
        return 100 * ratio(inside.sum(), np.sum(~np.isnan(metered_kw + low_kw)))

    @property
    def mean_price_ct_kwh(self) -> float:
        prices = np.concatenate([np.zeros(0), *(day.prices.values for day in self.days)])
        return ratio(self.kwh(self.column("fleet_kw") * prices), self.kwh(self.column("fleet_kw")))


def peak_kw(load_kw: FloatArray) -> float:
    return np.nan if np.isnan(load_kw).all() else float(np.nanmax(load_kw))


def ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole > 0 else np.nan

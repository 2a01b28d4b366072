"""The supplier of a simulated fleet, who works through files and public functions alone."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

import tauheat
from tauheat import Run, Tariff
from tauheat.toolkit import FloatArray, Series, csv_text, iso_time, join, write_files
from tauheat_hil.fleet.world import World


class Supplier:
    """Prices one day after another in `folder`. `files` are further arguments of `tauheat.load`."""

    def __init__(
        self, world: World, folder: Path, tariff: Tariff, unpriced_days: int, **files: Any
    ) -> None:
        self.tariff, self.unpriced_days, self._folder = tariff, unpriced_days, folder
        self.runs: list[Run] = []
        write_files(folder, {"fleet.csv": world.fleet_csv})
        if world.survey_csv and not files.get("draws"):
            write_files(folder, {"draws.csv": world.survey_csv})
            files["draws"] = folder / "draws.csv"
        self.scenario = tauheat.load(folder / "fleet.csv", **files)
        self.timezone: ZoneInfo = self.scenario.timezone

    def price(self, day: date, metered_kw: Sequence[Series]) -> Series:
        """The next day's prices, given the fleet's load on the days that are over."""
        chain, metered = self._folder / "chain", None
        if metered_kw:
            load = join(list(metered_kw))
            metered = self._folder / "metered.csv"
            write_files(self._folder, {metered.name: self.table(load, power_kw=load.values)})
        run = tauheat.price_realistic(
            self.scenario,
            day,
            tariff=self.tariff,
            rolling=not self.runs,
            previous=chain if self.runs else None,
            metered=metered,
            learned_days=self.unpriced_days,
        )
        write_files(chain, run.files)
        self.runs.append(run)
        return run.prices

    def column(self, name: str, days: slice) -> FloatArray:
        """A column of these days' prices.csv."""
        return np.concatenate([run.table()[name] for run in self.runs[days]])

    def table(self, slots: Series, **columns: FloatArray) -> str:
        """The text of a file with these columns."""
        starts = [iso_time(start_s, self.timezone) for start_s in slots.start_s]
        rows = zip(starts, *(one.round(6).tolist() for one in columns.values()), strict=True)
        return csv_text(["start", *columns], rows)

    def market(self, slots: Series) -> Series:
        """The exchange's price in these slots, per MWh."""
        return self.scenario.schedule.on_slots_of(slots, self.timezone)

    def other_prices(self, name: str, days: Sequence[date]) -> list[Series]:
        """Another tariff, by day. A flat price is the band's middle, as is the exchange's mean."""
        scenario, middle = self.scenario, (self.tariff.low + self.tariff.high) / 2
        market = [scenario.schedule.day(day, self.timezone, scenario.slot_minutes) for day in days]
        slots = join(market)
        price = np.full(len(slots), middle)
        if name == "exchange":
            price += (slots.values - np.average(slots.values, weights=slots.length_s)) / 10
        elif name == "ideal":
            price = tauheat.backtest(scenario, days[0], len(days), tariff=self.tariff).prices.values
        by_day = np.split(price.round(9), np.cumsum([len(day) for day in market[:-1]]))
        return [
            day.with_values(own, "price_ct_kwh") for day, own in zip(market, by_day, strict=True)
        ]

"""The supplier of a simulated fleet, who knows only its files and the metered sum."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

import tauheat
from tauheat import InputError, Tariff
from tauheat.model.days import iso_time
from tauheat.model.forecast import LOOKED_BACK_DAYS, before_the_auction
from tauheat.model.series import Series, join
from tauheat.readers.tables import csv_text
from tauheat.support.arrays import FloatArray
from tauheat.support.atomic import write_files
from tauheat_hil.fleet.world import World


class Supplier:
    """Prices one day after another in `folder`. `files` are further arguments of `tauheat.load`.

    One that `trades` prices before the auction, as `tauheat bid` does, and buys its forecast.
    """

    def __init__(
        self,
        world: World,
        folder: Path,
        tariff: Tariff,
        unpriced_days: int,
        trades: bool = False,
        **files: Any,
    ) -> None:
        self.tariff, self.unpriced_days, self.trades = tariff, unpriced_days, trades
        self.folder = folder
        self.columns: list[dict[str, FloatArray]] = []  # each day's prices.csv, and `floor_kw`
        self.chain: dict[str, str | bytes] = {}  # the files that the next day goes on from
        write_files(folder, {"fleet.csv": world.fleet_csv})
        if world.survey_csv and not files.get("draws"):
            write_files(folder, {"draws.csv": world.survey_csv})
            files["draws"] = folder / "draws.csv"
        self.scenario = tauheat.load(folder / "fleet.csv", **files)
        self.timezone: ZoneInfo = self.scenario.timezone

    def price(self, day: date, metered_kw: Sequence[Series]) -> Series:
        """The next day's prices, given the fleet's load on the days that are over."""
        scenario = self.scenario
        if self.trades and (earlier := self.earlier_markets(day)):
            scenario = before_the_auction(scenario, day, earlier)
        write_files(self.folder / "chain", self.chain)
        run = tauheat.price_realistic(
            scenario,
            day,
            tariff=self.tariff,
            rolling=not self.chain,
            previous=self.folder / "chain" if self.chain else None,
            metered=join(list(metered_kw)) if metered_kw else None,
            learned_days=self.unpriced_days,
        )
        assert run.floor
        columns = {name: np.array(one) for name, one in run.table().items() if name != "start"}
        self.columns.append(columns | {"floor_kw": run.floor.load_kw})
        self.chain = run.files
        return run.prices

    def column(self, name: str, days: slice) -> FloatArray:
        """A column of these days' prices.csv."""
        return np.concatenate([columns[name] for columns in self.columns[days]])

    def table(self, slots: Series, **columns: FloatArray) -> str:
        """The text of a file with these columns."""
        starts = [iso_time(start_s, self.timezone) for start_s in slots.start_s]
        rows = zip(starts, *(one.round(6).tolist() for one in columns.values()), strict=True)
        return csv_text(["start", *columns], rows)

    def market_day(self, day: date) -> Series:
        """The exchange's prices, per MWh."""
        assert self.scenario.market
        return self.scenario.market.day(day, self.timezone, self.scenario.slot_minutes)

    def earlier_markets(self, day: date) -> dict[date, Series]:
        """There are none before the file's first day, which is therefore priced with hindsight."""
        earlier = {}
        for past in (day - timedelta(days=back + 1) for back in range(LOOKED_BACK_DAYS)):
            with suppress(InputError):
                earlier[past] = self.market_day(past)
        return earlier

    def other_prices(self, name: str, days: Sequence[date]) -> list[Series]:
        """Another tariff, by day. A flat price is the band's middle, as is the exchange's mean."""
        scenario, middle = self.scenario, (self.tariff.low + self.tariff.high) / 2
        market = [*map(self.market_day, days)]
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

"""A simulated fleet's supplier who runs the real jobs in a real folder."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

import tauheat
from tauheat import Tariff
from tauheat.daily.past_days import run_columns
from tauheat.model.forecast import model_days
from tauheat.model.series import Series
from tauheat.model.targets import availability, least_energy_kwh
from tauheat.readers.inputs import read_target
from tauheat.readers.markets import market_csv
from tauheat.support.atomic import write_file
from tauheat_hil.fleet.supplier import Supplier
from tauheat_hil.fleet.world import World

_FIRST_GUESS = 1.15  # of the least energy, until there are readings


class JobSupplier(Supplier):
    """A day's market file arrives between `bid` and `daily`, as the auction's results do.

    With `has_target` each day is given a schedule: Eq. 16's shape, with the energy metered lately.
    """

    def __init__(
        self,
        world: World,
        folder: Path,
        tariff: Tariff,
        market: Path,
        timezone: str,
        cap_kw: float,
        has_target: bool = False,
    ) -> None:
        super().__init__(
            world, folder, tariff, 1, True, market=market, timezone=timezone, peak_cap_kw=cap_kw
        )
        self._has_target = has_target
        tauheat.init_folder(folder)
        lines = [f'timezone = "{timezone}"', "[price]", f"decimals = {tariff.decimals}"]
        lines += [f"min-price = {tariff.min_price}", f"max-price = {tariff.max_price}"]
        lines += [f"peak-cap = {cap_kw}", "learned-days = 1"]
        lines += ['draws = "draws.csv"'] * bool(world.survey_csv)
        lines += ["[daily]", 'target = "targets"'] * has_target
        write_file(folder / "tauheat.toml", "\n".join(lines) + "\n")

    def price(self, day: date, metered_kw: Sequence[Series]) -> Series:
        if not self.columns:
            for past, prices in self.earlier_markets(day).items():
                self._publish_market(past, prices)
        if metered_kw:
            self.deliver(metered_kw[-1])
        if self._has_target:
            target = self._target(day, metered_kw)
            text = self.table(target, target_kw=target.values)
            write_file(self.folder / "targets" / f"{day}.csv", text)
        bid = tauheat.run_bid(self.folder, day).bid
        self._publish_market(day, self.market_day(day))
        columns = run_columns(tauheat.run_daily(self.folder, day).run, day, self.timezone)
        columns["target_kw"] = run_columns(bid.parent, day, self.timezone)["target_kw"]
        columns["expected_kw"] = read_target(bid, self.timezone)
        self.columns.append({name: column.values for name, column in columns.items()})
        return replace(columns["price_ct_kwh"], source="")

    def deliver(self, load: Series) -> None:
        """One day's readings."""
        path = self.folder / "metered" / f"{load.days(self.timezone)[0]}.csv"
        write_file(path, self.table(load, power_kw=load.values))

    def _publish_market(self, day: date, prices: Series) -> None:
        write_file(self.folder / "market" / f"{day}.csv", market_csv(prices, self.timezone))

    def _target(self, day: date, metered_kw: Sequence[Series]) -> Series:
        used_kwh = {one.days(self.timezone)[0]: one.values @ one.length_h for one in metered_kw[1:]}
        lately_kwh = [used_kwh[past] for past in model_days(day, used_kwh)]
        energy_kwh = np.mean(lately_kwh or _FIRST_GUESS * least_energy_kwh(self.scenario.fleet, 24))
        market = self.market_day(day)
        return market.with_values(availability(market.values) * energy_kwh / market.length_h, "")

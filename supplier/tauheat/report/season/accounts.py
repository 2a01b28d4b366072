"""What the season earned, beside what the same homes would have on two other tariffs.

The comparison is like for like. Each tariff delivers the same energy for the same bills, and is
bought on a forecast of its own, so the net results differ by the cost of buying alone.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from tauheat.model import trading
from tauheat.model.forecast import by_clock, usual_day
from tauheat.model.series import Series
from tauheat.model.trading import ImbalancePrices, Purchase
from tauheat.report.season.figures import Season, SeasonDay, Totals, peak_kw, ratio
from tauheat.support.arrays import FloatArray

FLEET, THERMOSTATS, EXCHANGE = "Tauheat", "Thermostats", "The exchange’s price"
_COLUMNS = {THERMOSTATS: "thermostat_kw", EXCHANGE: "exchange_kw"}


@dataclass(frozen=True)
class Account:
    """One tariff's purchases, by day."""

    purchases: dict[date, Purchase]
    peaks_kw: dict[date, float]

    @cached_property
    def total(self) -> Purchase:
        return trading.total([*self.purchases.values()])


@dataclass(frozen=True)
class Accounts:
    days: list[SeasonDay]  # that all tariffs cover
    revenue: dict[date, float]
    tariffs: dict[str, Account]  # the fleet's own comes first

    def net_result(self, name: str) -> float:
        return sum(self.revenue.values()) - self.tariffs[name].total.total_cost

    def daily_net_result(self, name: str) -> dict[date, float]:
        """Another tariff's revenue falls on the days on which its own energy does."""
        account, earned = self.tariffs[name], self.revenue
        if name != FLEET:
            per_kwh = ratio(sum(earned.values()), account.total.load_kwh)
            earned = {day: per_kwh * one.load_kwh for day, one in account.purchases.items()}
        return {day: earned[day] - one.total_cost for day, one in account.purchases.items()}


def accounts_of(season: Season) -> Accounts | None:
    """None without market prices. Days priced for ideal heaters have no other tariffs."""
    if not (days := [day for day in season.counted if day.market]):
        return None
    others = {}
    for name, column in _COLUMNS.items():
        if modelled := [day for day in days if not np.isnan(getattr(day, column)).any()]:
            days, others[name] = modelled, column
    loads = {day.day: day.readings or day.prices.with_values(day.fleet_kw, "") for day in days}
    tariffs = {FLEET: _account(season, days, loads, {day.day: day.position for day in days})}
    tariffs |= {name: _other(season, days, column) for name, column in others.items()}
    revenue = {day.day: trading.revenue(loads[day.day], day.prices) for day in days}
    return Accounts(days, revenue, tariffs)


def _other(season: Season, days: list[SeasonDay], column: str) -> Account:
    """Thermostats ignore prices, so their modelled load is their forecast. The exchange's prices
    are not known in advance, so that load is forecast as the mean of its own earlier days."""
    totals = Totals(days)
    scale = np.nan_to_num(
        ratio(*(totals.kwh(totals.column(name)) for name in ("fleet_kw", column)))
    )
    loads = {day.day: day.prices.with_values(scale * getattr(day, column), "") for day in days}
    positions: dict[date, Series | None] = {}
    for day in days:
        known = {past: load for past, load in loads.items() if past < day.day - timedelta(days=1)}
        forecast_kw = loads[day.day].values
        if known and column == _COLUMNS[EXCHANGE]:
            usual = usual_day(day.day, known, season.timezone)
            forecast_kw = by_clock(usual, day.prices, season.timezone)
        bought_kw = forecast_kw - _chance_kw(day, season.element_kw)
        positions[day.day] = day.position and day.prices.with_values(bought_kw, "")
    return _account(season, days, loads, positions)


def _chance_kw(day: SeasonDay, element_kw: float) -> FloatArray:
    """A model's load has no chance in it. So it gets the real fleet's miss, cut down to the size
    that elements give which are each on or off at random."""
    miss_kw = day.fleet_kw - day.forecast_kw
    chance_kw = np.sqrt(element_kw * np.abs(day.fleet_kw).mean())
    return miss_kw * min(1.0, chance_kw / max(np.sqrt(np.mean(miss_kw**2)), 1e-9))


def _account(
    season: Season,
    days: list[SeasonDay],
    loads: dict[date, Series],
    positions: dict[date, Series | None],
) -> Account:
    purchases = {}
    for day in days:
        assert day.market
        load, position = loads[day.day], positions[day.day]
        premium = season.imbalance_price_per_mwh if position else None
        # Without readings there is only a forecast, whose imbalance cannot be priced yet.
        prices = day.imbalance if day.is_metered else None
        prices = prices or ImbalancePrices.around(day.market, premium or 0.0)
        bought = position or load.with_values(0 * load.values, "")
        purchases[day.day] = trading.purchase(load, bought, day.market, prices)
    return Account(purchases, {day: peak_kw(load.values) for day, load in loads.items()})

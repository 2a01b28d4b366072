"""What a position and a load cost, whatever the lengths of their slots. Prices are per MWh."""

from typing import NamedTuple

import numpy as np

from tauheat.model.series import Series, integral
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError


class ImbalancePrices(NamedTuple):
    """Signed prices on the same slots, which are the periods in which imbalance is netted."""

    short: Series  # paid for what was drawn beyond the position
    long: Series  # received for what was bought and not drawn

    @classmethod
    def around(cls, market: Series, premium_per_mwh: float) -> "ImbalancePrices":
        """A stand-in for real prices: being short or long costs this much beyond the exchange's."""
        sides = (market.values + premium_per_mwh, market.values - premium_per_mwh)
        return cls(*(market.with_values(values, market.unit) for values in sides))

    def within(self, begin_s: int, end_s: int) -> "ImbalancePrices | None":
        """Those of a span, if they cover all of it."""
        short, long = (side.within(begin_s, end_s) for side in self)
        return ImbalancePrices(short, long) if short and long else None


class Purchase(NamedTuple):
    """What it took to supply a load. Costs are in the prices' currency."""

    position_kwh: float
    load_kwh: float
    short_kwh: float
    long_kwh: float
    day_ahead_cost: float
    imbalance_cost: float  # negative where selling back brought more than being short cost
    forecast_error_cost: float  # the total, less the load's cost at the exchange's prices

    @property
    def total_cost(self) -> float:
        return self.day_ahead_cost + self.imbalance_cost


def purchase(
    load: Series, position: Series, market: Series, imbalance: ImbalancePrices
) -> Purchase:
    """All four cover the same time. `load` and `position` are in kW."""
    bought_kwh, used_kwh = (energy_kwh(power, market) for power in (position, load))
    off_kwh = energy_kwh(load, imbalance.short) - energy_kwh(position, imbalance.short)
    price = np.where(off_kwh > 0, imbalance.short.values, imbalance.long.values)
    day_ahead_cost = float(bought_kwh @ market.values) / 1000
    imbalance_cost = float(off_kwh @ price) / 1000
    return Purchase(
        float(bought_kwh.sum()),
        float(used_kwh.sum()),
        float(np.maximum(0.0, off_kwh).sum()),
        float(np.maximum(0.0, -off_kwh).sum()),
        day_ahead_cost,
        imbalance_cost,
        day_ahead_cost + imbalance_cost - float(used_kwh @ market.values) / 1000,
    )


def total(purchases: list[Purchase]) -> Purchase:
    """There must be one."""
    return Purchase(*map(float, np.sum(purchases, axis=0)))


def revenue(load: Series, retail_ct_kwh: Series) -> float:
    return float(energy_kwh(load, retail_ct_kwh) @ retail_ct_kwh.values) / 100


def energy_kwh(power_kw: Series, slots: Series) -> FloatArray:
    return integral(power_kw, slots) / 3600


def currency(prices: Series) -> str:
    """The ISO code within a unit such as price_gbp_mwh."""
    return prices.unit.split("_")[1].upper()


def check_currencies(market: Series, imbalance: ImbalancePrices) -> None:
    if market.unit != imbalance.short.unit:
        raise InputError(
            f"{imbalance.short.source} is in {currency(imbalance.short)}, and "
            f"{market.source} in {currency(market)}"
        )

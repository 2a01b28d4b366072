"""The paper's target: a fleet's least need of energy, placed where the market is cheap."""

import numpy as np

from tauheat.model.fleet import Fleet
from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray


def least_energy_kwh(fleet: Fleet, day_h: float) -> float:
    """A day's draws, and its losses with every tank at its minimum (Eq. 15)."""
    loss_kw = fleet.capacity_kwh_per_k * (fleet.t_min_c - fleet.t_env_c) / fleet.tau_h
    return float((fleet.count * np.maximum(0.0, fleet.daily_draw_kwh + loss_kw * day_h)).sum())


def availability(market_price: FloatArray) -> FloatArray:
    """Shares that add up to one and fall as the price rises (Eq. 16).

    The margin above the dearest slot is |max| / n, so that it also holds for negative prices.
    """
    dearest = market_price.max()
    room = dearest - market_price + abs(dearest) / len(market_price)
    if not room.any():
        room = np.ones(len(room))
    return np.asarray(room / room.sum())


def market_target(fleet: Fleet, market_day: Series) -> Series:
    """One day's target in kW, from its market prices in equal slots (Eq. 17)."""
    energy_kwh = least_energy_kwh(fleet, market_day.length_h.sum())
    target_kw = availability(market_day.values) * energy_kwh / market_day.length_h
    return market_day.with_values(target_kw, "target_kw")

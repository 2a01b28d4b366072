"""Targets from an LP over what the fleet can do: the least market cost, or a surplus followed."""

from dataclasses import dataclass
from math import inf
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.ideal.grouping import representatives
from tauheat.ideal.lp import cheapest_lp
from tauheat.ideal.play import passive_load_kw
from tauheat.ideal.tanks import horizon_of, tanks_of
from tauheat.model.draws import DrawProfile
from tauheat.model.fleet import Fleet
from tauheat.model.series import Series
from tauheat.model.targets import least_energy_kwh
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

SURPLUS_UNIT = "surplus_kw"
_GROUPS = 60
_TOLERANCE = 1e-5
_OVER_CAP_PRICE = 1e5  # market prices are scaled to one at most
# Factors on a price that outweigh the heat lost in waiting some hours, or all day.
_TIER_RISE, _BUYING = 1.2, 3.0
_THRIFT = 1e-4  # where power is free, the least of it is taken
# The edges of the tiers on either side of a surplus, in mean loads of the fleet.
_STEPS = np.append(np.linspace(0.05, 1.5, 30), np.geomspace(1.7, 1e3, 12))


@dataclass(frozen=True, eq=False)
class ReachableTarget:
    """Shapes a day's target from its market prices or, going by the unit, from its surplus.

    The day begins and ends with the tanks at their minimum, so such days can follow each other.
    """

    draws: DrawProfile
    timezone: ZoneInfo

    def __call__(self, fleet: Fleet, day: Series, cap_kw: FloatArray | float = inf) -> Series:
        horizon = horizon_of(day, self.draws, self.timezone)
        tanks = representatives(tanks_of(fleet), _GROUPS, tau_emphasis=2.0)
        passive_kw = passive_load_kw(fleet, horizon)
        most_kw = passive_kw + np.sum(tanks.heaters * tanks.power_kw)

        def cheapest_kw(
            edges_kw: FloatArray, price: FloatArray, cap_kw: FloatArray | float
        ) -> FloatArray:
            """`price` [tier, slot] holds from one edge of the whole load to the next."""
            top_kw = np.clip(cap_kw, passive_kw, most_kw)
            edges_kw = np.vstack(
                [passive_kw, np.clip(edges_kw, passive_kw, top_kw), top_kw, most_kw]
            )
            price = np.vstack([price, np.full(len(day), _OVER_CAP_PRICE)])
            return passive_kw + cheapest_lp(tanks, horizon, np.diff(edges_kw, axis=0), price)

        day_h = day.length_h.sum()
        mean_kw = max(least_energy_kwh(fleet, day_h) / day_h, 1e-9)
        tiers = (
            _surplus_tiers(day.values, mean_kw) if day.unit == SURPLUS_UNIT else _tier(day.values)
        )
        load_kw = cheapest_kw(*tiers, cap_kw)
        if np.any(load_kw > cap_kw * (1 + _TOLERANCE)):
            flattest_kw = cheapest_kw(*_surplus_tiers(np.zeros(len(day)), mean_kw), inf)
            raise InputError(
                f"--peak-cap {np.min(cap_kw):g} is too low for {day.days(self.timezone)[0]}: the "
                f"heaters cannot stay warm under it. "
                f"{1.01 * flattest_kw.max():.4g} kW would do on that day"
            )
        return day.with_values(np.minimum(load_kw, cap_kw), "target_kw")


def _tier(market_price: FloatArray) -> tuple[FloatArray, FloatArray]:
    scaled = market_price / (np.abs(market_price).max() or 1.0)
    return np.zeros((0, len(scaled))), np.where(scaled == 0, _THRIFT, scaled)[None]


def _surplus_tiers(surplus_kw: FloatArray, mean_kw: float) -> tuple[FloatArray, FloatArray]:
    """Buying as little as can be comes first. Then what is bought, or left over, is evened out."""
    steps = np.concatenate([-_STEPS[::-1], [0.0], _STEPS])
    rank = np.arange(len(steps) + 1) - len(steps) / 2
    price = _TIER_RISE**rank * np.where(rank > 0, _BUYING, 1.0)
    return surplus_kw + mean_kw * steps[:, None], np.repeat(price[:, None], len(surplus_kw), axis=1)

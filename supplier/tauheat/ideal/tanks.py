"""Heaters and slots in the planner's terms, as tuples of arrays that numba can take."""

from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.draws import DrawProfile
from tauheat.model.fleet import Fleet
from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray, IntArray


class Tanks(NamedTuple):
    """One entry per kind of tank. Heat is counted above room temperature."""

    tau_h: FloatArray
    power_kw: FloatArray
    low_kwh: FloatArray
    high_kwh: FloatArray
    daily_draw_kwh: FloatArray
    start_kwh: FloatArray
    heaters: FloatArray  # how many there are of this kind

    @property
    def rows(self) -> int:
        return len(self.tau_h)

    def take(self, index: IntArray | slice) -> "Tanks":
        return Tanks(*(column[index] for column in self))


class Horizon(NamedTuple):
    """One entry per slot."""

    slot_h: FloatArray
    draw_share: FloatArray  # of a day's draw

    @property
    def slots(self) -> int:
        return len(self.slot_h)

    def part(self, first: int, stop: int) -> "Horizon":
        return Horizon(self.slot_h[first:stop], self.draw_share[first:stop])


def tanks_of(fleet: Fleet, start_c: FloatArray | None = None) -> Tanks:
    """The heaters that answer prices, at these temperatures or else at their minimum."""

    def heat_kwh(t_c: FloatArray) -> FloatArray:
        return fleet.capacity_kwh_per_k * (t_c - fleet.t_env_c)

    return Tanks(
        fleet.tau_h,
        np.ascontiguousarray(fleet.power_kw),
        heat_kwh(fleet.t_min_c),
        heat_kwh(fleet.t_max_c),
        fleet.daily_draw_kwh,
        heat_kwh(fleet.t_min_c if start_c is None else start_c),
        fleet.count * fleet.responsive_share,
    )


def temperatures_c(fleet: Fleet, heat_kwh: FloatArray) -> FloatArray:
    return fleet.t_env_c + heat_kwh / fleet.capacity_kwh_per_k


def horizon_of(slots: Series, draws: DrawProfile, timezone: ZoneInfo) -> Horizon:
    return Horizon(slots.length_h, draws.slot_shares(slots, timezone))

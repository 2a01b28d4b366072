"""Playing prices as heaters meet them: each day's come out at noon the day before."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.ideal.response import respond
from tauheat.ideal.tanks import Horizon, tanks_of
from tauheat.model.days import PUBLISH_HOUR, day_span_s, instant_s
from tauheat.model.fleet import Fleet
from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray, IntArray

MAX_BANDS = 50
_ROUNDING_KWH = 1e-6


@dataclass(frozen=True, eq=False)
class Outcome:
    """What the fleet does. The details are those of the heaters that answer prices."""

    load_kw: FloatArray
    # Heaters in bands by ascending τ, a row each in a small fleet: [band] or [band, slot].
    band_tau_h: FloatArray
    band_duty: FloatArray
    band_t_c: FloatArray
    band_heaters: FloatArray
    # For one heater of each row of the fleet, over the whole period.
    energy_kwh: FloatArray
    cost_ct: FloatArray
    drawn_kwh: FloatArray
    lost_kwh: FloatArray
    shortfall_kwh: FloatArray  # the furthest that it falls below its minimum

    @property
    def hot_water_price_ct_kwh(self) -> FloatArray:
        """What each row pays for a kWh of hot water (Eq. 19); NaN where none is drawn."""
        return self.cost_ct / np.where(self.drawn_kwh > 0, self.drawn_kwh, np.nan)


def noon_slot(day_slots: Series, timezone: ZoneInfo) -> int:
    """The first slot of a day that heaters plan with the next day's prices in hand."""
    noon_s = instant_s(day_slots.days(timezone)[0], PUBLISH_HOUR, timezone)
    return int(np.searchsorted(day_slots.start_s, noon_s))


def play(
    fleet: Fleet,
    prices: Series,
    horizon: Horizon,
    timezone: ZoneInfo,
    start_c: FloatArray | None = None,
) -> Outcome:
    """Follow unbroken prices from these temperatures, or else from each tank's minimum."""
    tanks = first_tanks = tanks_of(fleet, start_c)
    band = _bands(fleet)
    load_kw, heat_kwh = np.zeros((2, band.max() + 1, len(prices)))
    energy_kwh, cost_ct, shortfall_kwh = np.zeros((3, len(fleet)))
    for first, followed, known in plan_windows(prices, timezone):
        known_prices = prices.values[first:known]
        step = respond(tanks, horizon.part(first, known), known_prices, followed - first, band)
        tanks = tanks._replace(start_kwh=step.end_kwh)
        load_kw[:, first:followed] = step.band_load_kw
        heat_kwh[:, first:followed] = step.band_heat_kwh
        energy_kwh += step.energy_kwh
        cost_ct += step.cost_ct
        shortfall_kwh = np.maximum(shortfall_kwh, step.shortfall_kwh)

    def total(column: FloatArray) -> FloatArray:
        return np.bincount(band, (tanks.heaters + 1e-12) * column).astype(float)[:, None]

    capacity, heaters = fleet.capacity_kwh_per_k, total(np.ones(len(fleet)))
    drawn_kwh = fleet.daily_draw_kwh * horizon.draw_share.sum()
    return Outcome(
        load_kw.sum(axis=0) + passive_load_kw(fleet, horizon),
        (total(fleet.tau_h) / heaters)[:, 0],
        load_kw / total(fleet.power_kw),
        (heat_kwh + total(capacity * fleet.t_env_c)) / total(capacity),
        heaters[:, 0],
        energy_kwh,
        cost_ct,
        drawn_kwh,
        energy_kwh - drawn_kwh - (tanks.start_kwh - first_tanks.start_kwh),
        np.where(shortfall_kwh > _ROUNDING_KWH, shortfall_kwh, 0.0),
    )


def plan_windows(prices: Series, timezone: ZoneInfo) -> list[tuple[int, int, int]]:
    """For each plan: its first slot, where the next takes over, and the end of its view."""
    days = prices.days(timezone)
    noons = [instant_s(day, PUBLISH_HOUR, timezone) for day in days[:-1]]
    firsts = [0, *np.searchsorted(prices.start_s, noons).tolist(), len(prices)]
    known = np.searchsorted(prices.start_s, [day_span_s(day, timezone)[1] for day in days])
    windows = zip(firsts, firsts[1:], known.tolist(), strict=False)
    return [window for window in windows if window[0] < window[1]]


def passive_load_kw(fleet: Fleet, horizon: Horizon) -> FloatArray:
    """The load of the heaters that ignore prices and hold their minimum, as under a flat price."""
    passive = tanks_of(fleet)._replace(heaters=fleet.count * (1 - fleet.responsive_share))
    if not passive.heaters.any():
        return np.zeros(horizon.slots)
    # A long horizon is cut where the planner's running totals would grow too large.
    ends = np.flatnonzero(np.diff((np.cumsum(horizon.slot_h) - horizon.slot_h) // 48)) + 1
    loads_kw = []
    for first, stop in zip([0, *ends], [*ends, horizon.slots], strict=True):
        step = respond(passive, horizon.part(first, stop), np.ones(stop - first))
        passive = passive._replace(start_kwh=step.end_kwh)
        loads_kw.append(step.load_kw)
    return np.concatenate(loads_kw)


def _bands(fleet: Fleet) -> IntArray:
    rank = np.empty(len(fleet), np.int64)
    rank[np.argsort(fleet.tau_h, kind="stable")] = np.arange(len(fleet))
    return rank * min(MAX_BANDS, len(fleet)) // len(fleet)

"""The heaters' load, from meters that measure whole homes: their sum less the other load."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray
from tauheat.twin.timeline import filled, local_minutes

_LEAST_BASELINE_H = 72
_PROFILE_WIDTH_H = 0.5  # a household's other load changes little within this
_PROFILE_DAYS = 28  # and its daily shape little within these
_DAY_MINUTES = 1440


@dataclass(frozen=True, eq=False)
class Comparison:
    """Homes that get no prices, or a standard load profile."""

    load: Series
    scale: float | None  # the fleet's homes over these, if their number is known
    has_heaters: bool  # on thermostats


def heater_load_kw(
    homes: Series,
    forecast: Series | None,
    thermostats: Series | None,
    comparison: Comparison | None,
    timezone: ZoneInfo,
) -> FloatArray:
    """For each slot of `homes`; NaN where it cannot be told.

    `forecast` and `thermostats` are the twin's loads with and without prices, on the priced days.
    """

    def on_slots(series: Series | None) -> FloatArray:
        return filled(homes, series) if series else np.full(len(homes), np.nan)

    forecast_kw = on_slots(forecast)
    if not comparison:
        return homes.values - estimated_base_kw(homes, homes.values - forecast_kw, timezone)
    group_kw, scale = on_slots(comparison.load), comparison.scale
    their_heaters_kw = on_slots(thermostats) if comparison.has_heaters else np.zeros(len(homes))
    if comparison.has_heaters:
        # Before the first prices both groups had thermostats, so their ratio is the true scale.
        before = (homes.end_s <= (forecast.start_s[0] if forecast else 0)) & ~np.isnan(group_kw)
        if homes.length_h[before].sum() >= _LEAST_BASELINE_H:
            scale = _ratio(homes.values[before], group_kw[before])
    if scale is None:
        scale = _ratio(homes.values - forecast_kw + their_heaters_kw, group_kw)
    return homes.values - scale * group_kw + their_heaters_kw


def estimated_base_kw(slots: Series, rest_kw: FloatArray, timezone: ZoneInfo) -> FloatArray:
    """The part of `rest_kw` that returns each weekday or weekend, at each day's own level.

    What is left changes from day to day within the day, as the answer to prices does. A miss of
    the forecast that is the same every day cannot be told from other load, and is not learned.
    """
    base_kw, known = np.full(len(slots), np.nan), ~np.isnan(rest_kw)
    day, minute = np.divmod(local_minutes(slots.start_s, timezone), _DAY_MINUTES)
    weekend = (day + 3) % 7 >= 5  # 1970 began on a Thursday
    for number in np.unique(day[known]):
        own = known & (day == number)
        alike = known & (np.abs(day - number) <= _PROFILE_DAYS) & (weekend == weekend[own][0])
        alike &= ~own  # or a lone day would match its forecast exactly
        if not alike.any():
            continue
        times, which = np.unique(minute[alike], return_inverse=True)
        apart_h = ((minute[own, None] - times) / 60 + 12) % 24 - 12
        weight = np.exp(-((apart_h / _PROFILE_WIDTH_H) ** 2)) + 1e-12
        shape_kw = weight @ np.bincount(which, rest_kw[alike]) / (weight @ np.bincount(which))
        base_kw[own] = shape_kw * _ratio(rest_kw[own], shape_kw)
    return base_kw


def _ratio(part: FloatArray, whole: FloatArray) -> float:
    both = ~np.isnan(part + whole)
    return float(part[both].sum() / whole[both].sum()) if whole[both].sum() > 0 else np.nan

"""The heaters' load, from meters that measure whole homes: their sum less the other load."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.daily.standard_profile import standard_profile
from tauheat.model.series import Series, filled, local_minutes
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.twin.differences import DifferenceReadings
from tauheat.twin.timeline import is_weekend

_LEAST_BASELINE_DAYS = 3
_SAME_SEASON_DAYS = 45  # of any year
_SMOOTHING_H = 0.25
_LEVEL_DAYS = 7.0  # the level of the other load is taken to change little within these
_DAY_MINUTES, _YEAR_DAYS = 1440, 365


@dataclass(frozen=True, eq=False)
class Comparison:
    """Homes that get no prices, or a load profile."""

    load: Series
    scale: float | None  # the fleet's homes over these, if their number is known
    has_heaters: bool  # on thermostats


def heater_load(
    homes: Series,
    forecast: Series | None,
    thermostats: Series | None,
    comparison: Comparison | None,
    first_prices_s: int,
    timezone: ZoneInfo,
) -> DifferenceReadings:
    """On the slots of `homes`, with NaN where it cannot be told.

    `forecast` and `thermostats` are the twin's loads with and without prices, on the priced days.
    Before `first_prices_s` the homes' own heaters were on thermostats.
    """

    def on_slots(series: Series | None) -> FloatArray:
        return filled(homes, series) if series else np.full(len(homes), np.nan)

    minutes, before = local_minutes(homes.start_s, timezone), homes.end_s <= first_prices_s
    day, rest_kw = minutes // _DAY_MINUTES, homes.values - on_slots(forecast)

    def scaled(shape: FloatArray, like_kw: FloatArray) -> FloatArray:
        return shape * _local_ratio(like_kw, shape, day)

    guess_kw = on_slots(thermostats)
    if not comparison:
        usual_kw = _usual_kw(np.where(before, homes.values, np.nan), minutes)
        other_kw = scaled(usual_kw, rest_kw + guess_kw) - guess_kw
        guess_kw = np.where(np.isnan(usual_kw), np.nan, guess_kw)
        standard_kw = scaled(standard_profile(homes, timezone), rest_kw)
        other_kw = np.where(np.isnan(usual_kw), standard_kw, other_kw)
    else:
        group_kw, scale = on_slots(comparison.load), comparison.scale
        theirs_kw = guess_kw if comparison.has_heaters else np.zeros(len(homes))
        both = before & (group_kw > 0)
        if not comparison.has_heaters:
            guess_kw = np.full(len(homes), np.nan)
        elif homes.length_h[both].sum() >= 24 * _LEAST_BASELINE_DAYS:
            scale = homes.values[both].sum() / group_kw[both].sum()  # the groups were alike then
        other_kw = scale * group_kw if scale else scaled(group_kw, rest_kw + theirs_kw)
        other_kw -= theirs_kw
    guess = homes.with_values(guess_kw, "thermostat_kw").where(~np.isnan(guess_kw))
    load_kw = homes.values - other_kw
    return DifferenceReadings(
        homes.start_s, homes.length_s, load_kw, homes.unit, homes.source, guess=guess
    )


def _usual_kw(baseline_kw: FloatArray, minutes: IntArray) -> FloatArray:
    """The mean of the baseline at the same time, on days of the same kind and season."""
    usual_kw, known = np.full(len(minutes), np.nan), ~np.isnan(baseline_kw)
    (day, minute), weekend = np.divmod(minutes, _DAY_MINUTES), is_weekend(minutes)
    for number in np.unique(day):
        own = day == number
        apart_days = np.abs((day - number + _YEAR_DAYS // 2) % _YEAR_DAYS - _YEAR_DAYS // 2)
        alike = known & (apart_days <= _SAME_SEASON_DAYS) & (weekend == weekend[own][0])
        if len(np.unique(day[alike])) >= _LEAST_BASELINE_DAYS:
            times, which = np.unique(minute[alike], return_inverse=True)
            apart_h = ((minute[own, None] - times) / 60 + 12) % 24 - 12
            weight = np.exp(-((apart_h / _SMOOTHING_H) ** 2)) + 1e-12
            total_kw = weight @ np.bincount(which, baseline_kw[alike])
            usual_kw[own] = total_kw / (weight @ np.bincount(which))
    return usual_kw


def _local_ratio(part: FloatArray, whole: FloatArray, day: IntArray) -> FloatArray:
    """For each slot, the ratio of their sums over the days around it."""
    both, (days, which) = ~np.isnan(part + whole), np.unique(day, return_inverse=True)
    weight = np.exp(-np.abs(days[:, None] - days) / _LEVEL_DAYS)
    above, below = (weight @ np.bincount(which, np.where(both, kw, 0.0)) for kw in (part, whole))
    return np.asarray(np.divide(above, below, out=np.full(len(days), np.nan), where=below > 0))[
        which
    ]

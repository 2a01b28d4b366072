"""Synthetic household load other than the water heater's: about 2,800 kWh a year in each home."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray

_MEAN_KW = 0.32
_SIZE_SPREAD = 0.45  # between homes, of the logarithm
_HABIT_SPREAD_H = 1.0
_SLOT_SPREAD, _DAY_SPREAD = 0.9, 0.25  # within a home, relative
_WEATHER_SPREAD = 0.04  # for all homes at once: of the day's level, and again of each three hours
# (hour, width in hours, height) of the morning, the noon and the evening
_WEEKDAY = ((7.0, 1.3, 0.5), (12.5, 2.5, 0.55), (19.0, 2.6, 1.25))
_WEEKEND = ((9.5, 1.8, 0.7), (12.5, 2.2, 0.9), (18.8, 2.8, 1.2))
_NIGHT = 0.5


def homes_kw(day: Series, homes: int, seed: int, timezone: ZoneInfo) -> FloatArray:
    """The sum over these homes. Every group has the same weather."""
    begin_s = int(day.start_s[0])
    own, today = np.random.default_rng(seed), np.random.default_rng([seed, begin_s])
    size = own.lognormal(-(_SIZE_SPREAD**2) / 2, _SIZE_SPREAD, (homes, 1))
    usual = size * _shape(day, own.normal(0, _HABIT_SPREAD_H, (homes, 1)), timezone)
    for spread, shape in ((_SLOT_SPREAD, usual.shape), (_DAY_SPREAD, (homes, 1))):
        usual *= today.gamma(spread**-2, spread**2, shape)
    level, *spells = np.random.default_rng(begin_s).normal(1, _WEATHER_SPREAD, 10)
    weather = level * np.interp(np.linspace(0, 8, len(day)), np.arange(9), spells)
    return np.asarray(_MEAN_KW * weather * usual.sum(axis=0))


def _shape(day: Series, late_h: FloatArray, timezone: ZoneInfo) -> FloatArray:
    hour = (day.start_s + day.length_s / 2 - day.start_s[0]) / 3600 - late_h
    weekend = datetime.fromtimestamp(int(day.start_s[0]), timezone).weekday() >= 5
    peaks = _WEEKEND if weekend else _WEEKDAY
    shape = np.full(hour.shape, _NIGHT)
    for at_h, width_h, height in peaks:
        shape += height * np.exp(-((((hour - at_h + 12) % 24 - 12) / width_h) ** 2) / 2)
    return np.asarray(shape / shape.mean())

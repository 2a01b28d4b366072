"""Synthetic solar panels and appliances: all that a home's meter sees besides the heater."""

from dataclasses import replace

import numpy as np

from tauheat.support.arrays import FloatArray, IntArray
from tauheat_hil.rig.scenario import HomeScenario

_LATITUDE, _LONGITUDE_H, _TILT = np.radians(50.0), 10.0 / 15, np.radians(35.0)
_SYSTEM_YIELD = 0.85
_CLOUD_MINUTES = 12.0  # from one cloud to the next, on a half-clear day
_DAY_TO_DAY = 0.45  # correlation of the weather
# Starts a day, kW, minutes, and the UTC hours within which it starts.
_APPLIANCES = ((3.0, 2.0, 4, 5, 21), (0.8, 2.2, 35, 10, 19), (0.9, 2.0, 25, 7, 20))


def metered(
    scenario: HomeScenario, peak_kw: float, feed_in_ct_kwh: float, seed: int
) -> HomeScenario:
    """The same home with a meter, appliances, and panels of this rating."""
    times_s = scenario.times_s
    other_kw = appliances_kw(times_s, seed) - panels_kw(times_s, peak_kw, seed)
    return replace(scenario, other_kw=other_kw, feed_in_ct_kwh=feed_in_ct_kwh)


def panels_kw(times_s: IntArray, peak_kw: float, seed: int) -> FloatArray:
    """The output in each minute of a south roof in central Germany, under passing clouds."""
    random = np.random.default_rng([seed, int(times_s[0]), 1])
    season = np.cos(2 * np.pi * (times_s / 86400 - 171.5) / 365.25)  # 1 at midsummer
    declination = np.radians(23.44) * season
    hour_angle = np.radians(15 * (times_s % 86400 / 3600 + _LONGITUDE_H - 12))
    height, facing = (
        np.maximum(
            0.0,
            np.sin(latitude) * np.sin(declination)
            + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle),
        )
        for latitude in (_LATITUDE, _LATITUDE - _TILT)
    )
    # Meinel's clear-sky beam, in kW/m².
    beam = 1.353 * 0.7 ** (np.maximum(height, 0.01) ** -0.678)
    weather = _wander(random, times_s, 86400 / 2, _DAY_TO_DAY**0.5)
    clear = 1.9 * weather + 0.55 * season - 0.45
    sunny = _wander(random, times_s, 60 * _CLOUD_MINUTES / 2, 0.5) < clear
    diffuse = height * np.where(sunny, 0.12, 0.27 * np.exp(0.45 * np.minimum(clear + 0.5, 0.5)))
    return np.asarray(peak_kw * _SYSTEM_YIELD * (sunny * beam * facing + diffuse))


def appliances_kw(times_s: IntArray, seed: int) -> FloatArray:
    """A base load that rises in the evening, a fridge, a kettle, a cooker and a washer."""
    random = np.random.default_rng([seed, int(times_s[0]), 2])
    hours = times_s % 86400 / 3600
    load_kw = 0.14 + 0.08 * (hours > 5) + 0.2 * np.exp(-(((hours - 18.5) / 2.5) ** 2))
    load_kw += 0.08 * (times_s // 60 % 50 < 18) + random.uniform(0, 0.02, len(times_s))
    for per_day, power_kw, minutes, from_h, to_h in _APPLIANCES:
        likelihood = per_day / (60 * (to_h - from_h)) * ((hours >= from_h) & (hours < to_h))
        starts = random.random(len(times_s)) < likelihood
        load_kw += power_kw * (np.convolve(starts, np.ones(minutes))[: len(times_s)] > 0)
    return np.asarray(load_kw)


def _wander(
    random: np.random.Generator, times_s: IntArray, every_s: float, correlation: float
) -> FloatArray:
    """An autoregressive series of unit variance, linear between its values."""
    places = (times_s - times_s[0]) / every_s
    values = random.standard_normal(int(places[-1]) + 2)
    for at in range(1, len(values)):
        values[at] = correlation * values[at - 1] + np.sqrt(1 - correlation**2) * values[at]
    return np.asarray(np.interp(places, np.arange(len(values)), values))

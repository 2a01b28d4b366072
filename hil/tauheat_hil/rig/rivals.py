"""What the firmware is compared with, in the same tank and with the same sensors."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tauheat.support.arrays import FloatArray
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.minutes import minutes_of
from tauheat_hil.rig.scenario import STEP_S, HomeScenario, Trace
from tauheat_hil.rig.thermostat import BAND_K, THERMOSTAT_C, play_thermostat

_CHEAP_HOURS = 3
_SURPLUS_STEPS = 5
_DISINFECTION_C = 61.5
_DISINFECTION_HOURS = (11, 17)  # on every seventh day, when the sun may help


def thermostat(scenario: HomeScenario) -> Trace:
    """60 °C at the lowest sensor, within ±2.5 K."""
    steps = len(scenario.tap_l)
    off_c = np.full(steps, THERMOSTAT_C + BAND_K / 2)
    return switched(scenario, np.full(steps, min(scenario.heights)), off_c - BAND_K, off_c)


def cheapest_hours(scenario: HomeScenario) -> Trace:
    """Fill the tank in each day's three cheapest hours; otherwise keep only its top warm."""
    return switched(scenario, *_thresholds(scenario, _is_cheap(scenario)))


def surplus_switch(scenario: HomeScenario, top_up: bool = False, disinfect: bool = False) -> Trace:
    """Fill the tank while five minutes' surplus passes half the element's power.

    Otherwise it keeps only the top warm. With `top_up` it also warms the whole tank to a little
    over the comfort temperature in each day's three cheapest hours.
    """
    recent_kw = np.convolve(scenario.surplus_kw, np.full(_SURPLUS_STEPS, 1 / _SURPLUS_STEPS))
    sunny = np.roll(recent_kw, 1)[: len(scenario.tap_l)] > scenario.tank.power_kw / 2
    heights, on_c, off_c = _thresholds(scenario, sunny)
    if top_up:
        heights[_is_cheap(scenario)] = min(scenario.heights)
    for first in scenario.day_starts[6:-1:7] if disinfect else ():
        due = slice(*(first + 3600 // STEP_S * hour for hour in _DISINFECTION_HOURS))
        heights[due] = min(scenario.heights)
        off_c[due] = np.maximum(off_c[due], _DISINFECTION_C)
        on_c[due] = np.maximum(on_c[due], _DISINFECTION_C - 1.0)
    return switched(scenario, heights, on_c, off_c)


def _is_cheap(scenario: HomeScenario) -> NDArray[np.bool_]:
    cheap = np.zeros(len(scenario.tap_l), dtype=bool)
    for first, stop in pairwise(scenario.day_starts):
        hours = np.arange(stop - first) * STEP_S // 3600
        hourly = np.bincount(hours, scenario.prices_ct_kwh[first:stop]) / np.bincount(hours)
        cheap[first:stop] = np.isin(hours, np.argsort(hourly, kind="stable")[:_CHEAP_HOURS])
    return cheap


def _thresholds(
    scenario: HomeScenario, fill: NDArray[np.bool_]
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Sensor heights, and where to switch on and off, for a full tank or else a warm top."""
    heights = np.where(fill, min(scenario.heights), max(scenario.heights))
    off_c = np.where(fill, scenario.t_max_c - 0.5, scenario.t_min_c + BAND_K)
    return heights, off_c - BAND_K, off_c


def switched(
    scenario: HomeScenario, heights: FloatArray, on_c: FloatArray, off_c: FloatArray
) -> Trace:
    """Play a thermostat whose sensor, one of at most two, and thresholds are given by step."""
    trace = Trace.empty(len(scenario.tap_l))
    tank = Tank(*map(float, scenario.tank))  # one compiled version serves all
    sensors, minutes = np.unique(heights), minutes_of(scenario.tap_l, trace)
    setpoints = (heights > sensors[0], on_c, off_c)
    play_thermostat(setpoints, scenario.start_temps_c(), tank, sensors, minutes, False)
    return trace

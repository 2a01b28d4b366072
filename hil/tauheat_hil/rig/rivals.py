"""What the firmware is compared with, in the same tank and with the same sensors."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tauheat.toolkit import FloatArray, kernel
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.scenario import STEP_S, HomeScenario, Trace

THERMOSTAT_C = 60.0
_BAND_K = 5.0
_CHEAP_HOURS = 3


def thermostat(scenario: HomeScenario) -> Trace:
    """60 °C at the lowest sensor, within ±2.5 K."""
    steps = len(scenario.tap_l)
    off_c = np.full(steps, THERMOSTAT_C + _BAND_K / 2)
    return switched(scenario, np.full(steps, min(scenario.heights)), off_c - _BAND_K, off_c)


def cheapest_hours(scenario: HomeScenario) -> Trace:
    """Fill the tank in each day's three cheapest hours; otherwise keep only its top warm."""
    cheap = np.zeros(len(scenario.tap_l), dtype=bool)
    for first, stop in pairwise(scenario.day_starts):
        hours = np.arange(stop - first) * STEP_S // 3600
        hourly = np.bincount(hours, scenario.prices_ct_kwh[first:stop]) / np.bincount(hours)
        cheap[first:stop] = np.isin(hours, np.argsort(hourly, kind="stable")[:_CHEAP_HOURS])
    heights = np.where(cheap, min(scenario.heights), max(scenario.heights))
    off_c = np.where(cheap, scenario.t_max_c - 0.5, scenario.t_min_c + _BAND_K)
    return switched(scenario, heights, off_c - _BAND_K, off_c)


def switched(
    scenario: HomeScenario, heights: FloatArray, on_c: FloatArray, off_c: FloatArray
) -> Trace:
    """Play a thermostat whose sensor and thresholds are given for each step."""
    trace = Trace.empty(len(scenario.tap_l))
    tank = Tank(*map(float, scenario.tank))  # one compiled version serves all
    records = (trace.relay, trace.used_kwh, trace.unmet_kwh, trace.mean_c, trace.top_c)
    _play(scenario.start_temps_c(), tank, scenario.tap_l, heights, on_c, off_c, *records)
    return trace


@kernel(model)
def _play(
    temps_c: FloatArray,
    tank: Tank,
    tap_l: FloatArray,
    heights: FloatArray,
    on_c: FloatArray,
    off_c: FloatArray,
    relay: NDArray[np.bool_],
    used_kwh: FloatArray,
    unmet_kwh: FloatArray,
    mean_c: FloatArray,
    top_c: FloatArray,
) -> None:
    on = False
    for at in range(len(tap_l)):
        on = model.sensor_c(temps_c, heights[at]) < (off_c[at] if on else on_c[at])
        relay[at], mean_c[at], top_c[at] = on, temps_c.mean(), temps_c[-1]
        used_kwh[at], unmet_kwh[at] = model.step(temps_c, tank, STEP_S, on, tap_l[at])

"""The controller's decisions under numba: the flashed source, thousands of times faster.

Only the decisions run here. Safety, storage and the rest of the device need the virtual board.
"""

from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from tauheat.toolkit import FloatArray, kernel
from tauheat_core import (
    belief,
    disinfection,
    estimator,
    habits,
    layers,
    outlook,
    planner,
    refine,
    reserve,
    sensing,
    spread,
    tank,
)
from tauheat_core.control import decide, following, home
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.scenario import STEP_S, Scenario, Trace

CONTROL = (
    *(belief, disinfection, estimator, habits, layers, outlook, planner, refine, reserve),
    *(sensing, spread, tank, decide, following, home),
)


def new_home(scenario: Scenario, wrong: float = 0.0, phase: float = 0.3) -> home.Home:
    """A controller for this scenario, told a volume and a loss that are off by a share."""
    heater = scenario.tank
    return home.Home(
        heater.volume_l * (1 + wrong),
        heater.power_kw,
        heater.standby_kwh_per_day * (1 + wrong),
        scenario.heights,
        scenario.t_min_c,
        scenario.t_max_c,
        phase=phase,
    )


def play_compiled(scenario: Scenario, homes: NDArray[np.void], temps_c: FloatArray) -> Trace:
    """Let the one record in `homes` control a tank that starts with these layers."""
    trace = Trace.empty(len(scenario.tap_l))
    columns = (trace.used_kwh, trace.unmet_kwh, trace.mean_c, trace.top_c, trace.estimate_c)
    heater, heights = Tank(*map(float, scenario.tank)), np.sort(scenario.heights)
    first = 0
    while first < len(scenario.tap_l):
        now_s = int(scenario.times_s[first])
        prices, _, until_s = scenario.tariff.published(now_s)
        listed = np.array(prices.prices_ct_kwh if prices else [], np.float64)
        _set_prices(homes, prices.start_s if prices else 0, prices.slot_s if prices else 1, listed)
        span = slice(first, int(np.searchsorted(scenario.times_s, until_s)))
        offset = datetime.fromtimestamp(now_s, scenario.tariff.timezone).utcoffset() or timedelta()
        local_s = int(offset.total_seconds())
        on = first > 0 and bool(trace.relay[first - 1])
        tap_l, relay = scenario.tap_l[span], trace.relay[span]
        records = (column[span] for column in columns)
        _play(homes, temps_c, heater, heights, tap_l, now_s, local_s, on, relay, *records)
        first = span.stop
    return trace


@kernel(*CONTROL)
def _set_prices(homes: NDArray[np.void], start_s: int, slot_s: int, prices: FloatArray) -> None:
    home.set_prices(homes[0], start_s, slot_s, prices)


@kernel(*CONTROL, model)
def _play(
    homes: NDArray[np.void],
    temps_c: FloatArray,
    heater: Tank,
    heights: FloatArray,
    tap_l: FloatArray,
    start_s: int,
    utc_offset_s: int,
    on: bool,
    relay: NDArray[np.bool_],
    used_kwh: FloatArray,
    unmet_kwh: FloatArray,
    mean_c: FloatArray,
    top_c: FloatArray,
    estimate_c: FloatArray,
) -> None:
    own = homes[0]
    for at in range(len(tap_l)):
        low_c = model.sensor_c(temps_c, heights[0])
        high_c = model.sensor_c(temps_c, heights[1]) if len(heights) > 1 else np.nan
        on = decide.step(own, 1.0 * STEP_S, start_s + STEP_S * at, utc_offset_s, low_c, high_c, on)
        relay[at], mean_c[at], top_c[at] = on, temps_c.mean(), temps_c[-1]
        estimate_c[at] = layers.mean_c(own.belief.temps_c)
        used_kwh[at], unmet_kwh[at] = model.step(temps_c, heater, STEP_S, on, tap_l[at])

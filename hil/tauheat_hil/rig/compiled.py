"""The controller's decisions under numba: the flashed source, thousands of times faster.

Only the decisions run here. Safety, storage and the rest of the device need the virtual board.
Compiling them takes long, so it is done once, in `_decide`, which all other kernels call.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from tauheat.toolkit import FloatArray, IntArray, as_records, kernel
from tauheat_core import layers
from tauheat_core.control import decide, state
from tauheat_core.spread import device_phase
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig import minutes as loop
from tauheat_hil.rig.minutes import Minutes
from tauheat_hil.rig.scenario import STEP_S, HomeScenario, Trace

Records = NDArray[np.void]
_QUARTER_HOUR_S = 900  # clocks change only at its multiples
# Nothing here allocates, and counting references to the buffers would take much of the time.
_control_kernel = kernel(decide, _nrt=False)
_loop_kernel = kernel(decide, model, loop, inline=model, _nrt=False)


def device_id(seed: int, number: int) -> bytes:
    """An id for each simulated device."""
    return f"{seed}/{number}".encode()


def new_controller(unique_id: bytes, *settings: Any, **options: Any) -> state.ControlState:
    """A device with this id. The other arguments are those of `ControlState`."""
    return state.ControlState(*settings, phase=device_phase(unique_id), **options)


def records_of(controllers: Sequence[state.ControlState]) -> Records:
    """The controllers as the kernels take them, with the ESP32's 32-bit floats."""
    return as_records(controllers, np.float32)


def utc_offsets_s(times_s: IntArray, timezone: ZoneInfo) -> IntArray:
    """Local time minus UTC at each of these instants."""
    quarters, index = np.unique(times_s // _QUARTER_HOUR_S, return_inverse=True)
    clocks = (datetime.fromtimestamp(_QUARTER_HOUR_S * at, timezone) for at in quarters.tolist())
    offsets = (clock.utcoffset() for clock in clocks)
    return np.array([one.total_seconds() if one else 0 for one in offsets], np.int64)[index]


def new_home(scenario: HomeScenario, wrong: float = 0.0, phase: float = 0.3) -> state.ControlState:
    """A controller for this scenario, told a volume and a loss that are off by a share."""
    heater = scenario.tank
    return state.ControlState(
        heater.volume_l * (1 + wrong),
        heater.power_kw,
        heater.standby_kwh_per_day * (1 + wrong),
        scenario.heights,
        scenario.t_min_c,
        scenario.t_max_c,
        phase=phase,
    )


def play_compiled(scenario: HomeScenario, homes: Records, temps_c: FloatArray) -> Trace:
    """Let the one record in `homes` control a tank that starts with these layers."""
    times_s, trace = scenario.times_s, Trace.empty(len(scenario.tap_l))
    minutes = loop.minutes_of(scenario.tap_l, trace)
    plant = (temps_c, Tank(*map(float, scenario.tank)), np.sort(scenario.heights))
    start_s, offsets_s = int(times_s[0]), utc_offsets_s(times_s, scenario.tariff.timezone)
    first, on = 0, False
    while first < len(times_s):
        prices, _, until_s = scenario.tariff.published(int(times_s[first]))
        listed = np.array(prices.prices_ct_kwh if prices else [], np.float64)
        set_prices(homes, prices.start_s if prices else 0, prices.slot_s if prices else 1, listed)
        stop = int(np.searchsorted(times_s, until_s))
        on = play_controller(
            homes, start_s, offsets_s, trace.estimate_c, *plant, minutes, (first, stop), on
        )
        first = stop
    return trace


@_control_kernel
def set_prices(homes: Records, start_s: int, slot_s: int, prices: FloatArray) -> None:
    for number in range(len(homes)):
        state.set_prices(homes[number], start_s, slot_s, prices)


@_control_kernel
def set_away(homes: Records, number: int, until_s: int) -> None:
    if homes[number].mode != state.AWAY:
        state.set_mode(homes[number], state.AWAY, until_s)


@_control_kernel
def _decide(
    own: Any, elapsed_s: float, now_s: int, offset_s: int, low_c: float, high_c: float, on: bool
) -> bool:
    return decide.step(own, elapsed_s, now_s, offset_s, low_c, high_c, on)


@_control_kernel
def step_all(
    homes: Records,
    elapsed_s: float,
    now_s: int,
    offset_s: int,
    readings_c: FloatArray,
    columns: IntArray,
    range_c: tuple[float, float],
    relay: NDArray[np.bool_],
) -> None:
    """One decision of each device. `columns` say where its lower and upper readings are."""
    for at in range(len(homes)):
        low_c = readings_c[at, columns[at, 0]]
        high_c = readings_c[at, columns[at, 1]]
        if columns[at, 1] < 0:  # the only sensor may be given in either column
            low_c, high_c = high_c if np.isnan(low_c) else low_c, np.nan
        low_c = low_c if range_c[0] <= low_c <= range_c[1] else np.nan
        high_c = high_c if range_c[0] <= high_c <= range_c[1] else np.nan
        relay[at] = _decide(homes[at], elapsed_s, now_s, offset_s, low_c, high_c, relay[at])


@register_jitable  # type: ignore[untyped-decorator]
def _controller(context: Any, at: int, low_c: float, high_c: float, on: bool) -> bool:
    own, start_s, offsets_s, estimate_c = context
    on = _decide(own, 1.0 * STEP_S, start_s + STEP_S * at, offsets_s[at], low_c, high_c, on)
    if len(estimate_c):
        estimate_c[at] = layers.mean_c(own.belief.temps_c)
    return on


@_loop_kernel
def play_controller(
    homes: Records,
    start_s: int,
    offsets_s: IntArray,
    estimate_c: FloatArray,
    temps_c: FloatArray,
    tank: Tank,
    heights: FloatArray,
    minutes: Minutes,
    span: tuple[int, int],
    on: bool,
) -> bool:
    """`minutes.run` under the one device in `homes`. Minute 0 is at `start_s`."""
    context = (homes[0], start_s, offsets_s, estimate_c)
    return loop.run(
        _controller, context, model.sensor_c, model.step, temps_c, tank, heights, minutes, span, on
    )

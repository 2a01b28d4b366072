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

from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.jit import kernel
from tauheat.support.records import as_records
from tauheat_core import layers
from tauheat_core.control import decide, state
from tauheat_core.spread import device_phase
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig import minutes as loop
from tauheat_hil.rig.minutes import Minutes
from tauheat_hil.rig.scenario import STEP_S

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

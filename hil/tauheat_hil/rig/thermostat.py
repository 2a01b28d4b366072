"""A thermostat in the minute loop, with a sensor and thresholds for each minute."""

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from tauheat.support.arrays import FloatArray
from tauheat.support.jit import kernel
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig import minutes as loop
from tauheat_hil.rig.minutes import Minutes

THERMOSTAT_C = 60.0
BAND_K = 5.0

# In each minute: whether the upper sensor counts, if there is one, and where to switch on and off.
Setpoints = tuple[NDArray[np.bool_], FloatArray, FloatArray]


@register_jitable  # type: ignore[untyped-decorator]
def _switch(setpoints: Setpoints, at: int, low_c: float, high_c: float, on: bool) -> bool:
    upper, on_c, off_c = setpoints
    reading_c = high_c if upper[at] and not np.isnan(high_c) else low_c
    return bool(reading_c < (off_c[at] if on else on_c[at]))


@kernel(model, loop, inline=model, _nrt=False)
def play_thermostat(
    setpoints: Setpoints,
    temps_c: FloatArray,
    tank: Tank,
    heights: FloatArray,
    minutes: Minutes,
    on: bool,
) -> bool:
    """`minutes.run` under this thermostat, through all the minutes."""
    return loop.run(
        _switch,
        setpoints,
        model.sensor_c,
        model.step,
        temps_c,
        tank,
        heights,
        minutes,
        (0, len(minutes.tap_l)),
        on,
    )

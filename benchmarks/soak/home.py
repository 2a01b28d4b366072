"""The layered tank behind the board's relay, and its twin under a plain thermostat."""

import math
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.soak.scenario import Scenario
from benchmarks.soak.timeline import Timeline
from tauheat.model.days import instant_s
from tauheat.support.arrays import FloatArray
from tauheat.support.jit import kernel
from tauheat_core.tank import tap_heat_kwh
from tauheat_hil.plant import households
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.thermostat import BAND_K, THERMOSTAT_C

_ZONE = ZoneInfo("Europe/Berlin")
_LOW, _HIGH = 0.2, 0.75  # the sensors' heights, as in `rig_settings`
TANK = Tank(volume_l=80.0)  # small for its household, so that lost hours show at the taps
_STEP_MS = 10_000
_FIRST_C = 50.0
_OTHER_LOAD_W, _SOLAR_PEAK_W = 300, 3000


@kernel(model, inline=model)
def _step(temps_c: FloatArray, span_s: float, on: bool, tap_l: float) -> tuple[float, float, float]:
    """The kWh unmet, and what the two sensors then read."""
    unmet_kwh = model.step(temps_c, TANK, span_s, on, tap_l)[1]
    return unmet_kwh, model.sensor_c(temps_c, _LOW), model.sensor_c(temps_c, _HIGH)


class Home:
    """Call `advance` before changing what follows `relay`.

    The thermostat has the same power cuts, and obeys what the household has asked of the device.
    """

    def __init__(self, plan: Scenario, timeline: Timeline) -> None:
        self.relay = False
        self.powered = True
        self.absent = self.by_night_only = False
        self.max_c = THERMOSTAT_C
        self.low_c = self.high_c = _FIRST_C
        self.unmet_l = self.thermostat_unmet_l = 0.0
        self._timeline, self._done_ms = timeline, 0
        self._temps_c, self._twin_c = (np.full(model.LAYERS, _FIRST_C) for _ in range(2))
        self._twin_on = False
        day = datetime.fromtimestamp(plan.start_s, _ZONE).date()
        self._since_midnight_s = plan.start_s - instant_s(day, 0, _ZONE)
        people = households.generated(plan.occupants, plan.seed)
        self._tap_l = households.tap_litres(people, day, 3, _ZONE).tolist()

    def grid_w(self) -> float:
        hour = (self._since_midnight_s + self._timeline.now_s) / 3600 % 24
        solar_w = _SOLAR_PEAK_W * max(0.0, math.cos((hour - 13) * math.pi / 12) * 2 - 1)
        return _OTHER_LOAD_W + 1000 * TANK.power_kw * self.relay - solar_w

    def advance(self) -> None:
        while span_ms := min(self._timeline.now_ms - self._done_ms, _STEP_MS):
            minute = (self._since_midnight_s + self._done_ms // 1000) // 60
            span_s, tap_l = span_ms / 1000, self._tap_l[minute] * span_ms / 60_000
            unmet_kwh, self.low_c, self.high_c = _step(self._temps_c, span_s, self.relay, tap_l)
            self.unmet_l += unmet_kwh / tap_heat_kwh(1.0)
            supplied = not (self.by_night_only and 6 * 60 <= minute % 1440 < 22 * 60)
            heats = self._twin_on and self.powered and supplied and not self.absent
            unmet_kwh, low_c, _ = _step(self._twin_c, span_s, heats, tap_l)
            self.thermostat_unmet_l += unmet_kwh / tap_heat_kwh(1.0)
            self._twin_on = low_c < min(self.max_c, THERMOSTAT_C) - BAND_K * (not self._twin_on)
            self._done_ms += span_ms

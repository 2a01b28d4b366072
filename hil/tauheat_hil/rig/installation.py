"""What faults do to the sensors' readings, and to the heat that reaches the tank."""

from collections.abc import Sequence
from datetime import datetime
from math import exp
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.support.arrays import FloatArray
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.faults import Fault

_WALL_LAG_S = 900.0
_AIR_LAG_S = 240.0  # how fast a sensor that has slipped out cools
_DIAL_BAND_K = 5.0
_DIAL_ABOVE_ELEMENT = 0.1
_SOLAR_MINUTES = range(600, 960)
_SOLAR_K_PER_H = 10.0
_STUCK_C = {"sensor-lost": None, "sensor-85": 85.0, "sensor-0": 0.0}


class Installation:
    """Call `advance`, `read` and `heats` in turn, once for each step."""

    def __init__(self, faults: Sequence[Fault], tank: Tank, timezone: ZoneInfo, step_s: int):
        self._faults = faults
        self._tank = tank
        self._timezone = timezone
        self._step_s = step_s
        self._active: dict[str, float] = {}
        self._minute = 0
        self._shown_c: list[float] = []
        self._dial_open = False

    def advance(self, time_s: int) -> set[str]:
        """The kinds of fault that hold at this time."""
        if self._faults:
            local = datetime.fromtimestamp(time_s, self._timezone)
            self._minute = 60 * local.hour + local.minute
            active = (fault for fault in self._faults if fault.is_active(time_s, self._minute))
            self._active = {fault.kind: fault.size for fault in active}
        return set(self._active)

    def read(self, water_c: Sequence[float]) -> list[float | None]:
        """What the sensors show in water of these temperatures, lowest first."""
        active, shown_c = self._active, self._shown_c or [np.nan] * len(water_c)
        self._shown_c = [self._shown(at, shown_c, here_c) for at, here_c in enumerate(water_c)]
        if "sensors-lost" in active:
            return [None] * len(water_c)
        if max(self._shown_c) > active.get("hot-dropout", np.inf):
            return [0.0] * len(water_c)
        sensors_c: list[float | None] = [round(16 * here_c) / 16 for here_c in self._shown_c]
        for kind in active.keys() & _STUCK_C.keys():
            sensors_c[0] = _STUCK_C[kind]
        return sensors_c[::-1] if "swapped" in active else sensors_c

    def heats(self, relay: bool, temps_c: FloatArray) -> bool:
        """Whether the element runs. A collector's heat is added to `temps_c`."""
        active = self._active
        if "solar" in active and self._minute in _SOLAR_MINUTES:
            warmer_c = np.minimum(temps_c + _SOLAR_K_PER_H * self._step_s / 3600, active["solar"])
            np.maximum(temps_c, warmer_c, out=temps_c)
        if "dial" in active:
            layer = int((self._tank.element_height + _DIAL_ABOVE_ELEMENT) * len(temps_c))
            self._dial_open = temps_c[layer] >= active["dial"] - _DIAL_BAND_K * self._dial_open
            relay = relay and not self._dial_open
        return relay and "dead-element" not in active and "supply-cut" not in active

    def _shown(self, at: int, before_c: Sequence[float], water_c: float) -> float:
        active, room_c = self._active, self._tank.room_c
        share, lag_s = 1.0, 0.0
        if "wall-sensors" in active:
            share, lag_s = active["wall-sensors"] / 100, _WALL_LAG_S
        if at == 0:
            share *= active.get("sensor-low", 100) / 100
        if (at == 0 and "sensor-out" in active) or (
            at == len(before_c) - 1 and "upper-out" in active
        ):
            share, lag_s = 0.0, _AIR_LAG_S
        aim_c = room_c + share * (water_c - room_c)
        if not lag_s or np.isnan(before_c[at]):
            return aim_c
        return aim_c + (before_c[at] - aim_c) * exp(-self._step_s / lag_s)

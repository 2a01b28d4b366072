"""Noticing that heat does not arrive, or that the sensors do not show it as they should.

This much is always loaded. What to do about missing heat is in `recovery`, which a sound
installation never loads.
"""

from tauheat_core.control.home import NO_CEILING_C
from tauheat_fw import overlay
from tauheat_fw.control.budget import FAILED_TESTS
from tauheat_fw.control.placement import SensorPair

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

_LEAST_PATIENCE_S = 45 * 60
_SENSOR_LAG_S = 25 * 60
_PLATEAU_S = 20 * 60
_SLOW_SHARE = 0.93  # of the rise that the element's heat must bring at least
_SLOW_RISES = 10


class Diagnosis:
    def __init__(self, device: "Device") -> None:
        self._device = device
        self.recovery: "Any" = None
        self.pair = SensorPair(device.settings.t_env_c)
        self.lowest = device.safety.sensors[0]  # of those in use
        self.warmed = False  # this step showed that heat arrives
        self.quiet_s = 3 * _PLATEAU_S  # since the last that did
        self.waited_s = 0.0  # of heating since then
        self.plateau_c = 0.0  # where the lowest sensor stopped rising under heat
        self.reached_c = 0.0  # the most that heating has brought it to
        self.reads_slow = False
        self._slow_rises = 0
        self._heat_k = self._from_c = 0.0

    def watch(self, elapsed_s: int, was_on: bool) -> None:
        """Turn `device.sensors_c` into the readings to use, and tell the controller its limits."""
        device = self._device
        safety, settings, sensors_c = device.safety, device.settings, device.sensors_c
        home, sensors = device.controller.record, safety.sensors
        heat_k = safety.k_per_s * elapsed_s * was_on
        if len(sensors) == 2:
            self.pair.watch(sensors, heat_k, home.filled)
            self.pair.arrange(sensors_c)
        place = len(sensors) - 1 if sensors_c[0] is None else 0
        self.lowest = lowest = sensors[place ^ self.pair.swapped]
        self.warmed = home.filled or sensors[0].risen or sensors[-1].risen
        self.quiet_s += elapsed_s
        # Time off gives a little back, as making up for standby loss brings no rise.
        standby_share = safety.budget.standby_share
        self.waited_s = max(0.0, self.waited_s + elapsed_s * (was_on or -2 * standby_share))
        self._check_balance(heat_k * (1.0 - standby_share))
        low_c = sensors_c[place]
        if self.warmed:
            self.reached_c = max(self.reached_c, low_c or 0.0)
            self.quiet_s, self.waited_s, self.plateau_c = 0, 0.0, 0.0
            safety.no_rise = False
        elif low_c is not None:
            if lowest.falling and lowest.moved:  # a draw can take all that the element gives
                self.waited_s = min(self.waited_s, _PLATEAU_S)
            if self.waited_s > _PLATEAU_S and self.quiet_s < 3 * _PLATEAU_S and not self.plateau_c:
                self.plateau_c = low_c if (lowest.smooth_c or 0.0) > lowest.top_c - 1.0 else 0.0
            # The water below a sensor has to catch up with it first.
            behind_k = (settings.heights[place] + 0.1) * (low_c - settings.t_inlet_c)
            patience_s = max(_LEAST_PATIENCE_S, 1.5 * behind_k / safety.k_per_s + _SENSOR_LAG_S)
            if self.waited_s > patience_s or safety.budget.failures >= FAILED_TESTS:
                safety.no_rise = True
        home.keep_full = bool(place)  # the upper sensor alone sees a draw too late
        flawed = safety.no_rise or (was_on and low_c is None) or home.has_cuts
        if self.recovery is None and (
            flawed or settings.supply_cut or min(home.cutoff_c, settings.cutoff_c) < NO_CEILING_C
        ):
            self.recovery = overlay.call("tauheat_fw.control.recovery", "Recovery", device)
        if self.recovery:
            self.recovery.watch(self, elapsed_s, was_on)

    def restart(self) -> None:
        """Begin the wait for a rise anew."""
        self.waited_s = 0.0
        self._device.safety.no_rise = False

    def _check_balance(self, heat_k: float) -> None:
        """Hot water at the top cannot warm more slowly than the whole tank would."""
        top = self._device.safety.sensors[-1 + self.pair.swapped]
        self._heat_k += heat_k
        if not heat_k or top.falling:
            self._from_c = 0.0
        elif top.risen:
            if self._from_c > max(45.0, self.reached_c - 8.0):
                slow = top.top_c - self._from_c < _SLOW_SHARE * self._heat_k
                self._slow_rises = max(0, min(_SLOW_RISES, self._slow_rises + (1 if slow else -2)))
                self.reads_slow = self._slow_rises >= (1 if self.reads_slow else _SLOW_RISES)
            self._from_c, self._heat_k = top.top_c, 0.0

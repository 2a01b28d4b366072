"""Noticing that heat does not arrive, or that the sensors do not show it as they should.

What to do about missing heat is in `recovery`.
"""

from tauheat_core.disinfection import LIMIT_C
from tauheat_core.localtime import DAY_S
from tauheat_fw.control.budget import FAILED_TESTS
from tauheat_fw.control.placement import SensorPair
from tauheat_fw.control.wall import WallCheck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.control.state import ControlState
    from tauheat_fw.clock import Clock
    from tauheat_fw.control.safety import Safety
    from tauheat_fw.settings.values import Settings

_LEAST_PATIENCE_S = 45 * 60
_SENSOR_LAG_S = 25 * 60
_PLATEAU_S, _PLATEAU_K = 20 * 60, 5.0  # so much time, and so much heat, without a rise
_LONG_OUTAGE_S = 6 * 3600


class Diagnosis:
    def __init__(self, settings: "Settings", safety: "Safety", clock: "Clock") -> None:
        self._settings = settings
        self._safety = safety
        self._clock = clock
        self.pair = SensorPair(settings.t_env_c)
        self.wall = WallCheck(safety.k_per_s, settings.corrections[-1][0] != 1.0)
        self.lowest = safety.sensors[0]  # of those in use
        self.warmed = False  # this step showed that heat arrives
        self._plateau_s = max(_PLATEAU_S, int(_PLATEAU_K / safety.k_per_s))
        self.quiet_s = 3 * self._plateau_s  # since the last that did
        self.waited_s = 0.0  # of heating since then
        self.plateau_c = 0.0  # where the lowest sensor stopped rising under heat
        self.reached_c = 0.0  # the most that heating has brought it to
        self.keep_full_s = 0  # for so long yet, the tank is kept full in case of a cut

    def watch(
        self, state: "ControlState", sensors_c: "list[float | None]", elapsed_s: int, was_on: bool
    ) -> None:
        """Turn `sensors_c` into the readings to use, and watch for a rise."""
        safety, settings, sensors = self._safety, self._settings, self._safety.sensors
        heat_k = safety.k_per_s * elapsed_s * was_on
        if len(sensors) == 2:
            self.pair.watch(sensors, heat_k, state.filled)
            self.pair.arrange(sensors_c)
        place = len(sensors) - 1 if sensors_c[0] is None else 0
        lowest = sensors[place ^ self.pair.swapped]
        if None not in sensors_c:  # a swap may not be known yet
            lowest = sensors[int((sensors[-1].smooth_c or 0.0) < (sensors[0].smooth_c or 0.0))]
        self.lowest = lowest
        sure = safety.budget.on_tank or safety.budget.rises > 2  # it is not the room that warms
        self.warmed = state.filled or (sure and (sensors[0].risen or sensors[-1].risen))
        self.quiet_s += elapsed_s
        # Time off gives a little back, as making up for standby loss brings no rise.
        standby_share = safety.budget.standby_share
        self.waited_s = max(0.0, self.waited_s + elapsed_s * (was_on or -2 * standby_share))
        top = sensors[-1 + self.pair.swapped]
        self.wall.watch(top, heat_k * (1.0 - standby_share), elapsed_s, self.reached_c)
        low_c = sensors_c[place]
        if self.warmed:
            self.reached_c = max(self.reached_c, low_c or 0.0)
            self.quiet_s, self.waited_s, self.plateau_c = 0, 0.0, 0.0
            safety.no_rise = False
        elif low_c is not None:
            if lowest.risen or (lowest.falling and lowest.moved):  # a draw can take all the heat
                self.waited_s = min(self.waited_s, _PLATEAU_S)
            if self.waited_s > self._plateau_s > self.quiet_s / 3 and not self.plateau_c:
                self.plateau_c = low_c if (lowest.smooth_c or 0.0) > lowest.top_c - 1.0 else 0.0
            # The water below a sensor has to catch up with it first.
            behind_k = (settings.heights[place] + 0.1) * (low_c - settings.t_inlet_c)
            patience_s = max(_LEAST_PATIENCE_S, 1.5 * behind_k / safety.k_per_s + _SENSOR_LAG_S)
            if self.waited_s > patience_s or safety.budget.failures >= FAILED_TESTS:
                safety.no_rise = True
        self.keep_full_s = max(0, self.keep_full_s - elapsed_s)
        now_s = self._clock.now_s() if self._clock.uptime_s < 3600 else None
        if now_s and _LONG_OUTAGE_S < now_s - state.cycle.dated_s < DAY_S:
            self.keep_full_s = DAY_S  # the controller itself may be on an off-peak circuit
        # The upper sensor alone sees a draw too late.
        state.keep_full = bool(place or self.keep_full_s)

    def needs_recovery(
        self, state: "ControlState", sensors_c: "list[float | None]", was_on: bool
    ) -> bool:
        """Whether heat is missing, or something is known that limits it."""
        settings = self._settings
        return bool(
            self._safety.no_rise
            or (was_on and sensors_c[0] is sensors_c[-1] is None)
            or state.budget_spent
            or state.has_cuts
            or settings.supply_cut
            or min(state.cutoff_c, settings.cutoff_c) < max(settings.t_max_c, LIMIT_C)
        )

    def restart(self) -> None:
        """Begin the wait for a rise anew."""
        self.waited_s = 0.0
        self._safety.no_rise = False

"""The last word on the relay. Its limits depend on no price, estimate or time of day."""

from tauheat_core.disinfection import LIMIT_C
from tauheat_core.tank import capacity_kwh_per_k
from tauheat_fw.control.budget import HeatBudget
from tauheat_fw.control.rise import RiseDetector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tauheat_fw.settings.values import Settings

REST_S = 180  # off for at least this long after a cut, so that a flickering cause cannot chatter
MAX_RESUME_S = 235  # with a step of up to a minute, still within five
RESTED_SPREAD_S = 110  # likewise, for those that need their rest first


class Safety:
    """Sensors come in the order of the settings, with None for one without a believable reading."""

    def __init__(self, settings: "Settings", wait_s: int) -> None:
        self.k_per_s = settings.power_kw / 3600 / capacity_kwh_per_k(settings.volume_l)
        self.sensors = [RiseDetector(self.k_per_s) for _ in settings.heights]
        self.budget = HeatBudget(settings, self.k_per_s)
        self.no_rise = False  # kept through restarts; the diagnosis sets and clears it
        self.blocked = ""  # why the relay may not be on now
        self._wait_s = wait_s

    def rest(self, longer_s: int = 0) -> None:
        """Keep the relay off, as if it had just been on."""
        self._wait_s = max(self._wait_s, REST_S + longer_s)

    def end_rest(self) -> None:
        """For an installer, who is about to switch the relay on purpose."""
        self._wait_s = 0

    def watch(self, elapsed_s: int, sensors_c: "Sequence[float | None]", was_on: bool) -> None:
        self._wait_s = max(0, self._wait_s - elapsed_s)
        for at, sensor in enumerate(self.sensors):
            sensor.update(sensors_c[at], elapsed_s, was_on)
        self.budget.update(self.sensors, elapsed_s, was_on, self.no_rise)

    def permit(
        self, wanted: bool, was_on: bool, hottest_c: "float | None", max_c: float, disinfect: bool
    ) -> bool:
        """The relay's state. `hottest_c` is None when no sensor can be trusted."""
        if hottest_c is None:
            self.blocked = "no_sensor"
        elif hottest_c >= (max(max_c, LIMIT_C) if disinfect else max_c):
            self.blocked = "maximum"
        elif not self.budget.allows:
            self.blocked = "no_rise"
        else:
            self.blocked = "waiting" if self._wait_s else ""
        if self.blocked and was_on:
            self._wait_s = REST_S
        return wanted and not self.blocked

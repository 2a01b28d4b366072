"""The last word on the relay. Nothing here depends on prices, estimates or the time of day."""

from tauheat_fw.control.response import Response

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tauheat_fw.settings.parser import Settings

DISINFECTION_LIMIT_C = 65.0
REST_S = 180  # off for at least this long after a cut, so that a flickering cause cannot chatter
MAX_RESUME_S = 235  # with a step of up to a minute, still within five
UNFOLLOWED_RISES = 4
INVERSION_K = 15.0
INVERSION_S = 30 * 60


class Safety:
    """Sensors come lowest first, with None for one that has no believable reading."""

    def __init__(self, settings: "Settings", wait_s: int) -> None:
        self.blocked = ""  # why the relay may not be on now
        self._wait_s = wait_s
        self._responses = [Response(settings, height) for height in settings.heights]
        self.clear()

    def clear(self) -> None:
        self.no_rise = False  # latched until someone clears it
        self.misplaced = [False] * len(self._responses)
        self._overdue = 0.0  # the share of the time allowed for a rise that has gone without one
        self._unfollowed = 0  # rises of the upper sensor since the last of the lower
        self._inverted_s = 0

    def watch(self, elapsed_s: int, sensors_c: "Sequence[float | None]", was_on: bool) -> None:
        """Follow whether heating warms the sensors, and whether both are still on the tank."""
        self._wait_s = max(0, self._wait_s - elapsed_s)
        lowest = self._responses[-1 if sensors_c[0] is None or self.misplaced[0] else 0]
        self._overdue = max(0.0, self._overdue + lowest.patience_used(elapsed_s, was_on))
        for at, response in enumerate(self._responses):
            if response.has_risen(sensors_c[at], elapsed_s, was_on):
                self._overdue = 0.0
                self._unfollowed = self._unfollowed + 1 if at and sensors_c[0] is not None else 0
                # The element heats from below: the upper sensor cannot go on rising alone.
                self.misplaced[0] = self._unfollowed >= UNFOLLOWED_RISES
        if self._overdue >= 1.0:
            self.no_rise = True
        if len(sensors_c) == 2 and sensors_c[0] is not None and sensors_c[1] is not None:
            self._watch_order(elapsed_s, sensors_c[0] - sensors_c[1])

    def permit(
        self, wish: bool, was_on: bool, hottest_c: "float | None", max_c: float, disinfecting: bool
    ) -> bool:
        """The relay's state. `hottest_c` is None when no sensor can be trusted."""
        if self.no_rise:
            self.blocked = "no_rise"
        elif hottest_c is None:
            self.blocked = "no_sensor"
        elif hottest_c >= (max(max_c, DISINFECTION_LIMIT_C) if disinfecting else max_c):
            self.blocked = "maximum"
        else:
            self.blocked = "waiting" if self._wait_s else ""
        if self.blocked and was_on:
            self._wait_s = REST_S
        return wish and not self.blocked

    def _watch_order(self, elapsed_s: int, lower_leads_k: float) -> None:
        """Warm water rises, so an upper sensor that stays much the colder is not on the tank."""
        if lower_leads_k > INVERSION_K:
            self._inverted_s += elapsed_s
        elif lower_leads_k < 0.0 or not self.misplaced[1]:
            self._inverted_s = 0
        self.misplaced[1] = self._inverted_s >= INVERSION_S

"""An ordinary thermostat, for when the controller itself has failed."""

from tauheat_core.control.state import AWAY, NO_TIME, OFF, count, set_mode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tauheat_core.control.state import ControlState

FALLBACK_S = 3600  # a controller that crashed rests this long
SHORTAGE_S = 600  # and one that found no memory, this long
MIN_HOLD_S = 180  # on or off, as the controller keeps it
_TRIES_WITHOUT_MEMORY = 3  # most shortages last only as long as a visit to the page
_BAND_K = 5
_FROST_C = 10
_USUAL_C = 60
_RETURN_S = 6 * 3600  # before the end of an absence, enough to heat a large tank


class Fallback:
    """Taking note of a failure needs no memory. Its words come later, from `failure`."""

    def __init__(self) -> None:
        self.left_s = 0  # for so long yet, it stands in
        self.failure: "Exception | None" = None  # not yet reported
        self.repeated = False  # that failure came soon after another
        self.shortages = 0  # steps in a row in which the controller found no memory
        self._suspect_until_s = 0

    def stand_in_for_good(self) -> None:
        self.left_s = 1 << 29

    def is_starved(self) -> bool:
        """Whether it stands in, or last did, for want of memory."""
        return self.shortages >= _TRIES_WITHOUT_MEMORY

    def note(self, error: Exception, uptime_s: int) -> None:
        if self.left_s:
            return
        if isinstance(error, MemoryError):
            self.shortages += 1
            if self.is_starved():
                self.failure, self.left_s = error, SHORTAGE_S
            return
        self.repeated = uptime_s < self._suspect_until_s
        self._suspect_until_s = uptime_s + 2 * FALLBACK_S
        self.failure, self.left_s, self.shortages = error, FALLBACK_S, 0


def thermostat(
    sensors_c: "Sequence[float | None]", was_on: bool, held_s: int, mode: int, t_max_c: float
) -> bool:
    """Whether to heat, by the lowest sensor that answers. The relay has been so for `held_s`."""
    if held_s < MIN_HOLD_S:
        return was_on and mode != OFF
    off_c = _FROST_C if mode in (AWAY, OFF) else min(t_max_c, _USUAL_C)
    for value_c in sensors_c:
        if value_c is not None:
            return value_c < (off_c if was_on else off_c - _BAND_K)
    return False


def keep_accounts(
    state: "ControlState", now_s: "int | None", offset_s: int, elapsed_s: int, was_on: bool
) -> None:
    """Count the energy, and end an absence in time."""
    used_kwh = state.belief.power_kw * elapsed_s / 3600 if was_on and state.heat_arrives else 0.0
    now_s = NO_TIME if now_s is None else now_s
    count(state, now_s, (now_s + offset_s) // 86400, used_kwh, 0.0)
    is_back = NO_TIME not in (now_s, state.until_s) and now_s > state.until_s - _RETURN_S
    if state.mode == AWAY and is_back:
        set_mode(state, state.usual_mode, NO_TIME)

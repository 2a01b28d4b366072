"""A limit on what the whole home takes from the grid in each quarter-hour of the clock."""

from tauheat_core import belief, layers
from tauheat_core.control.state import FOR_FROST
from tauheat_core.tank import tap_heat_kwh

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_core.control.state import ControlState

QUARTER_S = 900
_START_SHARE = 0.88  # of the limit; the rest is for whatever is switched on later
_STOP_SHARE = 0.97
_RECENT_S = 180
_USUAL_S = 6 * 3600
_STEP_S = 60
_LAST_SHOWER_L = 50.0


class PeakLimit:
    def __init__(self, limit_kw: float, power_kw: float, notes: "dict[str, Any]") -> None:
        self._limit_kw = limit_kw
        self._power_kw = power_kw
        self._shown = {"limit_kw": self._limit_kw, "quarter_kw": 0.0, "holding": False}
        notes["peak"] = self._shown
        self._used_kj = self._recent_kw = self._usual_kw = 0.0
        self._quarter = 0
        self._passing = False

    def usable_kw(self) -> float:
        """The element's mean power in a quarter-hour with the usual other load."""
        room_kw = _START_SHARE * self._limit_kw - max(0.0, self._usual_kw)
        return min(self._power_kw, max(0.2 * self._power_kw, room_kw))

    def permit(
        self,
        state: "ControlState",
        elapsed_s: int,
        now_s: int,
        other_kw: "float | None",
        was_on: bool,
        wanted: bool,
    ) -> bool:
        """Whether the relay may do as the controller wants. A silent meter means the usual load."""
        if other_kw is None:
            other_kw = max(0.0, self._usual_kw)
        self._recent_kw += (other_kw - self._recent_kw) * elapsed_s / (elapsed_s + _RECENT_S)
        self._usual_kw += (other_kw - self._usual_kw) * elapsed_s / (elapsed_s + _USUAL_S)
        into_s = now_s % QUARTER_S
        if now_s // QUARTER_S != self._quarter:
            self._quarter, self._used_kj, self._passing = now_s // QUARTER_S, 0.0, False
            elapsed_s = into_s
        self._used_kj += max(0.0, other_kw + self._power_kw * was_on) * elapsed_s
        holding = wanted and not self._has_room(state, QUARTER_S - into_s, other_kw, was_on)
        if holding and (self._passing or _is_needed(state)):
            self._passing, holding = True, False
        self._shown["quarter_kw"] = self._used_kj / max(1, into_s)
        self._shown["holding"] = holding
        return wanted and not holding

    def _has_room(self, state: "ControlState", left_s: int, other_kw: float, was_on: bool) -> bool:
        """A run starts when it can last to the quarter's end, so that it sees most of the rest."""
        allowed_kj = self._limit_kw * QUARTER_S * (_STOP_SHARE if was_on else _START_SHARE)
        spare_kj = allowed_kj - self._used_kj
        running_kw = (
            self._recent_kw if was_on else max(self._recent_kw, other_kw)
        ) + self._power_kw
        if not was_on and left_s < state.min_on_s and running_kw > _START_SHARE * self._limit_kw:
            return False
        one_more_kj = max(0.0, other_kw * left_s + self._power_kw * min(left_s, _STEP_S))
        return max(running_kw * left_s, one_more_kj) <= max(0.0, spare_kj)


def _is_needed(state: "ControlState") -> bool:
    """Against frost, or since the hot water is running out."""
    tank = state.belief
    last_kwh = tap_heat_kwh(min(_LAST_SHOWER_L, tank.volume_l / 2))
    cool = layers.at_height_c(tank.temps_c, 0.9) < state.t_min_c - 2.0
    return state.reason == FOR_FROST or cool or belief.hot_water_kwh(tank) < last_kwh

"""The hours in which the element has no power, as under ripple control or on an off-peak circuit.

They are set, or learned from heating that brings no rise. The plan avoids them, the tank is filled
before them, and short tests within them find out when they no longer hold.
"""

from array import array

from tauheat_core import belief, disinfection, habits
from tauheat_core.control import decide
from tauheat_core.control.state import AWAY, OFF, QUARTERS, start_afresh

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.control.state import ControlState
    from tauheat_core.localtime import Zone
    from tauheat_fw.clock import Clock
    from tauheat_fw.control.diagnosis import Diagnosis
    from tauheat_fw.control.safety import Safety

_QUARTER_S = 900
_LONG_CUT = 22  # quarter-hours; the tank is filled before such a cut, whatever the forecast
_BUSY_TANKFULS = 0.08  # and before a shorter one in which the household usually draws this much
_CHEAP_FILL_H = 9.0  # how long before a cut the fill may be
_MARGIN_H = 1.25  # a cut may have begun earlier than it was noticed
_TEST_EVERY_S = 3 * 3600
_URGENT_TEST_EVERY_S = 5400
_LEAST_TEST_K = 0.8
_LONGEST_TEST_S = 2400
_NIGHT_TEST_QUARTER = 2  # at 00:30 an off-peak circuit has power: the time for a long test
_TEST_SPARE_K = 5.0  # of the heat budget, which is kept for the hours with supply


class SupplyHours:
    def __init__(
        self,
        set_cuts: "bytes | None",
        safety: "Safety",
        diagnosis: "Diagnosis",
        state: "ControlState",
        clock: "Clock",
        zone: "Zone",
    ) -> None:
        self._safety = safety
        self._diagnosis = diagnosis
        self._state = state
        self._clock = clock
        self._zone = zone
        self._is_set = bool(set_cuts)
        self.is_cut = False  # now, as far as was known before
        self.fills = False  # a cut is near
        self.holds_off = False  # in known cuts the relay closes only for tests
        self._quarter = -1  # local, since 1970
        self._unmarked = -1  # the first quarter of a missing rise that is not yet in the table
        self._before = b""  # the table until then
        self._tried = 0  # a bit for each recent quarter with the relay on
        self._rises = 0
        self._since_test_s = _TEST_EVERY_S
        self._left_k = self._from_c = 0.0  # of the test that is running
        if set_cuts:
            self._store(set_cuts)

    def watch(self, elapsed_s: int, was_on: bool, lasting: bool) -> None:
        """Learn from one step. `lasting` says that heat has been missing for over a day."""
        safety, diagnosis, state = self._safety, self._diagnosis, self._state
        now_s = self._clock.now_s()
        self._since_test_s += elapsed_s
        self._left_k -= safety.k_per_s * elapsed_s * was_on
        self._tried |= was_on
        if lasting and state.has_cuts:
            self.forget()
        if now_s is None:
            self.is_cut = self.fills = False
            self._quarter = self._unmarked = -1
            return
        quarter = (now_s + self._zone.offset_s(now_s)) // _QUARTER_S
        if quarter != self._quarter:
            self._quarter, self._tried = quarter, self._tried << 1 & 255
            self.is_cut = self._at(0)
            if self._unmarked >= 0 and (self._tried & 4 or self.is_cut):
                self._mark(self._unmarked, quarter - 1 + self.is_cut, 1)
                self._unmarked = max(self._unmarked, quarter - 1)
            if quarter % QUARTERS == _NIGHT_TEST_QUARTER:
                safety.budget.retry()
            self.fills = state.has_cuts and not self.is_cut and self._is_time_to_fill()
        if diagnosis.warmed:
            self._take_back()
        if self.is_cut and not lasting:
            diagnosis.restart()
            safety.budget.retry()
        if lasting or not safety.no_rise:
            if self._unmarked >= 0:
                state.unsaved = True
            self._unmarked = -1
        elif self._unmarked < 0 and not self._is_set:
            tried_s = diagnosis.waited_s + (0 if safety.budget.on_tank else 3600)
            self._unmarked = quarter - int(min(diagnosis.quiet_s, tried_s)) // _QUARTER_S
            self._before = bytes(state.supply_cut)
            ago = min([at for at in range(2, 8) if self._tried >> at & 1] or [QUARTERS])
            self._mark(self._unmarked, quarter - ago + 1, 1)

    def choose(self, wanted: bool, on: bool) -> bool:
        """Whether to close the relay. In a known cut that is only for a test."""
        state, budget = self._state, self._safety.budget
        if not self.is_cut or (budget.on_tank and not self.holds_off):
            return wanted
        low_c = self._diagnosis.lowest.smooth_c or 0.0
        if not on and state.held_s < state.min_off_s:
            return False
        if not decide.has_room(state, min(state.t_max_c, state.ceiling_c)):
            return False
        if not wanted and state.mode in (AWAY, OFF):
            return False
        due = self._since_test_s > (_URGENT_TEST_EVERY_S if wanted else _TEST_EVERY_S)
        # The table's edges are vague, and a rise there says nothing about the rest.
        inside = self._at(-1) and self._at(1) and (wanted or not self._is_set)
        if due and inside and (budget.on_tank or budget.spare_k > _TEST_SPARE_K):
            catch_up_kwh = belief.heat_to_reach_kwh(state.belief, low_c) if budget.on_tank else 0.0
            self._left_k = _LEAST_TEST_K + 1.2 * catch_up_kwh / state.belief.capacity_kwh_per_k
            self._left_k = min(self._left_k, _LONGEST_TEST_S * self._safety.k_per_s)
            self._since_test_s, self._from_c, self._rises = 0, low_c, 0
        self._from_c = min(self._from_c, low_c)
        left_k = self._left_k + 1.5 * max(0.0, low_c - self._from_c - 0.1)  # a rise prolongs it
        if on:
            return left_k > 0.0 or state.held_s < state.min_on_s
        return left_k > _LEAST_TEST_K / 2 and self._since_test_s < 1800

    def forget(self) -> None:
        """Drop the hours that were learned."""
        if not self._is_set:
            self._store(bytes(QUARTERS))

    def spans(self) -> "list[str]":
        """The cuts in local time, like "01:00-05:00"."""
        cut = self._state.supply_cut
        edges = [at for at in range(QUARTERS) if cut[at] != cut[at - 1]]
        times = [f"{at // 4:02}:{at % 4 * 15:02}" for at in edges + edges[:1]]
        return [times[n] + "-" + times[n + 1] for n, at in enumerate(edges) if cut[at]]

    def _take_back(self) -> None:
        """Heat has arrived: correct the table."""
        if self._unmarked >= 0 and not self._diagnosis.lowest.risen:
            self._store(self._before)  # the lowest sensor was at fault, not the supply
        self._rises += 1
        filled = self._state.filled
        if not (self.is_cut and (self._rises >= 2 or filled)) or self._is_set:
            return
        back, ahead = 0 if self._at(-5) else 4, 1 if self._at(3) else 3
        self._mark(self._quarter - back, self._quarter + ahead, 0)
        self._drop_remnants()
        self.is_cut = False
        self._since_test_s = _TEST_EVERY_S

    def _drop_remnants(self) -> None:
        """Clear cuts of one or two quarter-hours: no test fits inside, so they would never end."""
        first = 0
        for at in range(1, QUARTERS + 1):
            if not self._at(at):
                if 1 < at - first < 4:
                    self._mark(self._quarter + first, self._quarter + at, 0)
                first = at

    def _is_time_to_fill(self) -> bool:
        state, first = self._state, 1
        while first < QUARTERS and not self._at(first):
            first += 1
        end, drawn_kwh = first, 0.0
        while end < QUARTERS and (self._at(end) or self._at(end + 2) or self._at(end - 2)):
            drawn_kwh += habits.usual_kw(state.habits, (self._quarter + end) // 4) / 4
            end += 1
        if end - first < _LONG_CUT and drawn_kwh < _BUSY_TANKFULS * state.habits.tankful_kwh:
            return False
        tank = state.belief
        lack_kwh = belief.heat_to_reach_kwh(tank, min(state.t_max_c, state.ceiling_c))
        heating_h = (lack_kwh + tank.doubt_k * tank.capacity_kwh_per_k) / tank.power_kw
        slack_h = first / 4 - _MARGIN_H - heating_h
        if slack_h <= 0.0:
            return True
        near = end - first >= _LONG_CUT and first / 4 < _CHEAP_FILL_H
        return near and disinfection.is_cheapest_now(state.outlook, heating_h + 0.01, slack_h)

    def _at(self, ahead: int) -> bool:
        return bool(self._state.supply_cut[(self._quarter + ahead) % QUARTERS])

    def _mark(self, first: int, end: int, cut: int) -> None:
        table = bytearray(bytes(self._state.supply_cut))
        for quarter in range(max(first, end - QUARTERS), end):
            table[quarter % QUARTERS] = cut
        self._store(bytes(table))

    def _store(self, table: bytes) -> None:
        state = self._state
        state.supply_cut, state.has_cuts = array("b", table), any(table)
        start_afresh(state)

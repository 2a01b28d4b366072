"""Solar surplus on a device: its readings, its forecast in flash, and its part in the plan."""

import struct
from array import array

from tauheat_core.control import following
from tauheat_fw.household import offers, surplus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.control.state import ControlState
    from tauheat_fw.platform import Storage

_RECORD = "surplus"
_FORMAT = 1
_HEAD = "<BI"  # the format and the hours learned; a 32-bit float follows for each hour of the day


class Solar:
    def __init__(self, feed_in_ct_kwh: float, store: "Storage") -> None:
        self._store = store
        self.feed_in = feed_in_ct_kwh
        self._sun = sun = surplus.Surplus(self.feed_in)
        self.metered = False
        data = store.load(_RECORD) or b""
        if len(data) == 5 + 4 * 24 and data[0] == _FORMAT:
            usual_kw = array("f", data[5:])
            if all(0.0 <= power_kw < 100.0 for power_kw in usual_kw):
                sun.usual_kw, sun.learned_h = usual_kw, struct.unpack_from(_HEAD, data)[1]
        self._saved_h = sun.learned_h

    def watch(
        self,
        state: "ControlState",
        elapsed_s: int,
        now_s: int,
        other_kw: "float | None",
        was_on: bool,
    ) -> float:
        """Learn from a step, and return the share of the element's power that surplus covers."""
        sun = self._sun
        offers.count_starts(sun, elapsed_s, was_on and not state.on)
        if self.metered != (other_kw is not None):
            self.metered = not self.metered
            sun.now_kw = 0.0
            following.plan_soon(state)
        if other_kw is None:
            return 0.0
        surplus_kw = max(0.0, -other_kw)
        surplus.record(sun, elapsed_s, now_s, surplus_kw)
        if sun.learned_h >= self._saved_h + 24 and self._store.can_write():
            self._saved_h = sun.learned_h
            self._store.save(
                _RECORD, struct.pack(_HEAD, _FORMAT, sun.learned_h) + bytes(sun.usual_kw)
            )
        return min(1.0, surplus_kw / state.belief.power_kw)

    def offer(self, state: "ControlState", now_s: int, local_minute: int) -> float:
        return offers.offer(self._sun, state, now_s, local_minute)

    def solve(self, state: "ControlState", stored_kwh: float, power_kw: float) -> None:
        offers.solve(self._sun, state, stored_kwh, power_kw)

    def choose(self, state: "ControlState", now_s: int, reason: int) -> int:
        return offers.choose(self._sun, state, now_s, reason)

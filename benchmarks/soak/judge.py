"""The promises that every run must keep. The judge sees pins, replies and files, and no more."""

import math
from collections.abc import Mapping
from typing import Any

from benchmarks.soak.home import Home
from benchmarks.soak.timeline import Timeline, clock
from tauheat_core.control.decide import HEADROOM_K

LEAST_RELAY_S = 180
SHOWER_L = 50
_CAUSE_S = 30  # within so long of the relay's opening, a command or a crash explains it
_ROUNDING_KWH = 0.0051  # Home Assistant is told hundredths


class Judge:
    """`allowed` has the values that each setting may have: one, unless a reply was lost."""

    def __init__(self, timeline: Timeline, home: Home, settings: Mapping[str, Any]) -> None:
        self.allowed = {name: [value] for name, value in settings.items()}
        self.closings = self.confirmed = 0
        self._timeline, self._home = timeline, home
        self._found: dict[str, list[str]] = {}
        self._switched_s = -math.inf
        self._short_runs: list[tuple[float, float]] = []
        self._causes_s: list[float] = []
        self._energy_kwh = 0.0
        self._follow_household()

    def fail(self, promise: str, text: str, at_s: float | None = None) -> None:
        line = f"{promise}: at {clock(self._timeline.now_s if at_s is None else at_s)}, {text}"
        self._timeline.note("VIOLATED " + line)
        self._found.setdefault(promise, []).append(line)

    def see_relay(self, closed: bool) -> None:
        home, now_s = self._home, self._timeline.now_s
        if closed == home.relay:
            return
        home.advance()
        span_s, self._switched_s, home.relay = now_s - self._switched_s, now_s, closed
        self.closings += closed
        self._timeline.note(f"relay {'on' if closed else 'off'} at {home.low_c}, {home.high_c} °C")
        if span_s >= LEAST_RELAY_S:
            return
        if closed:
            self.fail("relay's rest", f"it closed after {span_s:.0f} s off")
        elif max(home.low_c, home.high_c) < min(self.allowed["t_max_c"]) - HEADROOM_K:
            self._short_runs.append((now_s, span_s))

    def see_cause(self) -> None:
        """A power cut, a crash, a hang or a person's change may end a run early."""
        self._causes_s.append(self._timeline.now_s)

    def is_heat_due(self) -> bool:
        home = self._home
        return not home.absent and home.high_c < min(self.allowed["t_min_c"])

    def see_energy(self, total_kwh: float) -> None:
        if total_kwh < self._energy_kwh - _ROUNDING_KWH:
            self.fail("energy", f"the total fell from {self._energy_kwh} to {total_kwh} kWh")
            self._energy_kwh = total_kwh
        self._energy_kwh = max(self._energy_kwh, total_kwh)

    def see_change(self, values: Mapping[str, list[Any]], confirmed: bool) -> None:
        self.confirmed += confirmed
        for name, possible in values.items():
            self.allowed[name] = possible + ([] if confirmed else self.allowed.get(name, [None]))
        self._follow_household()

    def see_settings(self, shown: Mapping[str, Any]) -> None:
        for name in sorted(self.allowed.keys() & shown.keys()):
            if shown[name] not in self.allowed[name]:
                self.fail("confirmed", f"{name} is {shown[name]}, not {self.allowed[name][0]}")
                self.allowed[name] = [shown[name]]
        self._follow_household()

    def violations(self) -> list[str]:
        """The first of each kind, and how many followed. Call it once, at the end."""
        for at_s, span_s in self._short_runs:
            if not any(abs(cause_s - at_s) <= _CAUSE_S for cause_s in self._causes_s):
                self.fail("relay's run", f"it opened after {span_s:.0f} s on", at_s)
        home = self._home
        home.advance()
        if home.unmet_l > home.thermostat_unmet_l + SHOWER_L:
            lacks = (
                f"{home.unmet_l:.0f} l were lacking; a thermostat: {home.thermostat_unmet_l:.0f}"
            )
            self.fail("hot water", lacks)
        return [
            first + f" (and {len(more)} more)" * bool(more) for first, *more in self._found.values()
        ]

    def _follow_household(self) -> None:
        home = self._home
        home.advance()
        home.absent = bool({"away", "off"} & set(self.allowed["mode"]))
        home.max_c = min(self.allowed["t_max_c"])
        home.by_night_only = any(self.allowed["tank.supply_hours"])

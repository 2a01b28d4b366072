"""One run: the board in its world, from a scenario to the promises that were broken."""

import json
import tempfile
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.endurance.features import settings_with
from benchmarks.soak.broker import Broker
from benchmarks.soak.chip import Call, Chip, Stuck
from benchmarks.soak.device import calls
from benchmarks.soak.home import TANK, Home
from benchmarks.soak.judge import Judge
from benchmarks.soak.network import Network
from benchmarks.soak.phone import Phone, flattened
from benchmarks.soak.rollout import Rollout
from benchmarks.soak.scenario import END_S, HOUR_S, SERVICES, Event, Scenario
from benchmarks.soak.servers import BROKER_PORT, Servers, addresses
from benchmarks.soak.timeline import Actor, Timeline
from tauheat_fw.update import slots
from tauheat_hil import image
from tauheat_hil.flashing.release import firmware_version
from tauheat_hil.virtual_board.chip import HARD_RESET, POWER_ON, WDT_RESET

_BOOT_S = 1  # until boot.py runs
_LOOK_EVERY_S = 900
_PRICES_EVERY_S = 12 * HOUR_S
_UPDATE_POLL_MINUTES = 60
_LAST_VISITS, _BETWEEN_VISITS_S = 3, 400
_BURST = 12
_SLOW_PHONE_BYTES_PER_S = 4000
_CHANGEABLE = ("feed_in_ct_kwh", "peak_limit_kw", "fixed_ct_kwh", "fees", "hot_by", "hot_by_once")


class Outcome(NamedTuple):
    violations: list[str]
    starts: int
    closings: int  # of the relay
    confirmed: int  # changes
    unmet_l: float
    thermostat_unmet_l: float

    def summary(self) -> str:
        return (
            f"{self.starts} starts, {self.closings} closings, {self.confirmed} changes; "
            f"{self.unmet_l:.0f} l lacking, with a thermostat {self.thermostat_unmet_l:.0f} l"
        )


def run(plan: Scenario, tell: Callable[[str], None] | None = None) -> Outcome:
    """`tell` gets a line for all that happens, the board's output included."""
    with ExitStack() as stack:
        return _World(plan, stack, tell).live()


class _World:
    def __init__(
        self, plan: Scenario, stack: ExitStack, tell: Callable[[str], None] | None
    ) -> None:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tauheat-soak-")))
        self._plan, self._flash = plan, folder / "flash"
        document = _install(self._flash, plan)
        self._relay_pin = document["board"]["relay_pin"]
        self._timeline = timeline = Timeline(plan.start_s, tell)
        self._network, self._home = Network(timeline), Home(plan, timeline)
        first = {"mode": "prices", "t_min_c": 45, "t_max_c": 60} | _changeable(document)
        self._judge = Judge(timeline, self._home, first)
        self._servers = Servers(plan, timeline, self._network, self._home.grid_w)
        self._rollout = Rollout(timeline, self._servers, self._judge)
        self._phone = Phone(plan.seed, timeline, self._network, self._judge)
        self._broker = None
        if {"prices by MQTT", "Home Assistant"} & set(plan.features):
            self._broker = Broker(
                stack, folder, lambda: self._servers.trouble("broker"), self._judge.see_energy
            )
            self._network.servers[BROKER_PORT] = self._broker.connect
        self._chip: Chip | None = None
        self._orders: deque[tuple[int, int]] = deque()
        self._starts = self._started_ms = self._cuts = self._stops = 0
        self._is_over = self._hangs = False
        stack.callback(self._stop)

    def live(self) -> Outcome:
        timeline, judge, home = self._timeline, self._judge, self._home
        for actor in (self._start(POWER_ON), self._publish_prices(), self._keep_looking()):
            timeline.start(actor)
        for event in self._plan.events:
            timeline.start(self._happen(event), event.at_s)
        timeline.start(self._end(), END_S)
        try:
            while not self._is_over:
                if self._chip:
                    self._serve(self._chip)
                else:
                    timeline.run_next()
        except Stuck as error:
            judge.fail("interpreter", str(error))
        figures = self._starts, judge.closings, judge.confirmed
        return Outcome(judge.violations(), *figures, home.unmet_l, home.thermostat_unmet_l)

    def _serve(self, chip: Chip) -> None:
        timeline, call = self._timeline, chip.next_call()
        if call.kind < calls.OPEN:
            self._listen(chip)
        now_ms = self._started_ms + call.uptime_ms
        while timeline.next_ms <= now_ms:
            timeline.run_next()
            if self._chip is not chip:
                return
        timeline.now_ms = now_ms
        order, data = 0, b""
        if call.kind >= calls.OPEN:
            result, data = self._network.answer(call.kind, call.first, call.second, call.data)
        elif call.kind == calls.WAIT:
            order, result = self._orders.popleft() if self._orders else (0, 0)
        elif call.kind == calls.RESET:
            return self._reset(calls.RESETS[call.first])
        else:
            result = self._answer(call)
        wake_ms = call.uptime_ms if self._orders else timeline.next_ms - self._started_ms
        chip.answer(result, self._network.readiness(), wake_ms, order, data)

    def _answer(self, call: Call) -> int:
        if call.kind == calls.SENSE:
            self._home.advance()
            return round(16 * self._home.low_c) << 12 | round(16 * self._home.high_c)
        if call.kind == calls.FLAW:
            return self._rollout.effect(call.first, call.uptime_ms / 1000)
        if call.kind == calls.GROWN:
            self._timeline.note("Python has taken Wi-Fi's block")
        elif call.kind == calls.PIN and call.first == self._relay_pin:
            self._judge.see_relay(bool(call.second))
        return 0

    def _listen(self, chip: Chip) -> None:
        for line in chip.new_lines():
            self._timeline.note("  | " + line)
            if "crashed" in line or line.startswith("Traceback"):
                self._judge.see_cause()

    def _start(self, cause: int) -> Actor:
        stops = self._stops
        yield _BOOT_S
        if stops == self._stops:  # or the power went meanwhile
            self._starts, self._started_ms = self._starts + 1, self._timeline.now_ms
            self._rollout.see_start()
            seed = self._plan.seed % 100_000 * 1000 + self._starts
            self._chip = Chip(self._flash, self._plan.grows, cause, seed)

    def _stop(self) -> None:
        self._stops += 1
        if self._chip:
            self._listen(self._chip)
            self._chip.close()
        self._chip = None
        self._orders.clear()
        self._network.drop_all()

    def _reset(self, why: str) -> None:
        """After a crash the relay's pin stays driven, until boot.py runs."""
        hung, self._hangs = self._hangs, False  # a trial's timer ends a hang by asking for a reset
        self._stop()
        if why == "asked for" and not hung:
            self._judge.see_relay(False)
        else:
            self._judge.see_cause()
        self._timeline.start(self._start(WDT_RESET if why == "watchdog" else HARD_RESET))

    def _cut_power(self, off_s: float) -> Actor:
        self._stop()
        self._hangs = False
        self._judge.see_cause()
        self._judge.see_relay(False)
        self._rollout.see_upset()
        self._home.advance()
        self._cuts, self._home.powered = self._cuts + 1, False
        yield off_s
        self._cuts -= 1
        if not self._cuts:
            self._home.advance()
            self._home.powered = True
            self._timeline.start(self._phone.in_turn(self._phone.look()), 40)
            yield from self._start(POWER_ON)

    def _order(self, order: int, left_bytes: int = 0) -> None:
        if self._chip:
            self._orders.append((order, left_bytes))

    def _happen(self, event: Event) -> Actor:
        kind, phone = event.kind, self._phone
        self._timeline.note("EVENT " + str(event).partition(" ")[2])
        if kind == "power cut":
            yield from self._cut_power(event.span_s)
        elif kind in ("panic", "hang"):
            self._rollout.see_upset()
            self._hangs = self._hangs or (kind == "hang" and bool(self._chip))
            self._order(calls.PANIC if kind == "panic" else calls.HANG)
        elif kind.startswith("shortage"):
            self._rollout.see_upset()
            self._order(
                calls.FILL_HEAP if kind == "shortage" else calls.FILL_ROOM, event.size_bytes
            )
            yield event.span_s
            self._order(calls.FREE_HEAP)
        elif kind.endswith("release"):
            self._rollout.publish(event)
        elif kind.endswith("visit"):
            yield from phone.in_turn(phone.visit(_SLOW_PHONE_BYTES_PER_S * (kind != "visit")))
        elif kind == "idle connections":
            self._timeline.start(phone.in_turn(phone.visit()), 1)
            yield from phone.hold_connections()
        elif kind == "form":
            yield from phone.in_turn(phone.add_feature(event.what))
        elif kind == "change":
            yield from phone.in_turn(phone.change(event.what))
        elif kind not in SERVICES:  # which look up their trouble themselves
            for _ in range(_BURST):
                yield event.span_s
                yield from phone.in_turn(phone.change())
            yield from self._cut_power(5)

    def _publish_prices(self) -> Actor:
        while True:
            message = self._servers.publish_prices()
            if self._broker:
                self._broker.publish("tauheat/prices", message)
            yield _PRICES_EVERY_S

    def _keep_looking(self) -> Actor:
        """Now and then, and just before each power cut."""
        for event in self._plan.events:
            if event.kind == "power cut":
                self._timeline.start(self._phone.in_turn(self._phone.look()), event.at_s - 4)
        while True:
            yield _LOOK_EVERY_S
            if status := (yield from self._phone.in_turn(self._phone.look())):
                faults = [fault["code"] for fault in status.get("faults", ())]
                self._timeline.note(f"phone: mode {status.get('active_mode')}, faults {faults}")

    def _end(self) -> Actor:
        for _ in range(_LAST_VISITS):
            if not (failed := (yield from self._phone.in_turn(self._phone.visit()))):
                break
            yield _BETWEEN_VISITS_S
        else:
            self._judge.fail("page", f"{len(failed)} of its parts fail, such as {failed[0]}")
        self._judge.see_settings(
            _changeable(json.loads((self._flash / slots.SETTINGS).read_text()))
        )
        self._rollout.judge_end(json.loads((self._flash / slots.RECORD).read_text())["rank"][-1])
        self._is_over = True


def _install(flash: Path, plan: Scenario) -> dict[str, Any]:
    image.install(flash, image.Build.COMPACT)
    document = settings_with(plan.features, addresses(), 80)
    document["tank"]["volume_l"] = TANK.volume_l
    if "updates" in plan.features:
        document["net"]["updates"]["poll_minutes"] = _UPDATE_POLL_MINUTES
    (flash / slots.SETTINGS).write_text(json.dumps(document))
    (flash / slots.RECORD).write_text(json.dumps(slots.new_record([*firmware_version(), 0])))
    return document


def _changeable(document: dict[str, Any]) -> dict[str, Any]:
    names = ["net.meter", "tank.supply_hours", *(f"home.{key}" for key in _CHANGEABLE)]
    values = flattened(document)
    return {name: values.get(name) for name in names}

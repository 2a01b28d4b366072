"""An ESP32 for the unix port: its pins, clocks, watchdog and sensors, in real or virtual time."""

import asyncio
import os
import sys
import time

import virtual_machine
import virtual_onewire
import virtual_time
from virtual_loop import LoopClock
from virtual_machine import RESET_EXIT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

__all__ = ["RESET_EXIT", "ROMS", "Hardware", "install"]

ROMS = ("28ff641e0f2103d3", "28ff641e0f210450")
_POWER_ON = 1
_TIMERS = (0, 1, 2, 3)
_RC_DRIFT_PERCENT = 3


class Hardware:
    """The hardware's state. The modules that stand in for the chip's all refer to it."""

    def __init__(
        self, root: str, speed: float, unique_id: bytes, roms: "Sequence[str]", reset_cause: int
    ) -> None:
        self.root = root
        self.speed = speed
        self.unique_id = unique_id
        self.roms = list(roms)
        self.reset_cause = reset_cause
        # A temperature, None for no answer, or a failure: "reset", "short" or "noise".
        self.sensors_c: "list[Any]" = [20.0] * len(roms)
        self.pins: "dict[int, int]" = {}
        self.on_pin: "Callable[[int, int], None] | None" = None
        self.on_wait: "Callable[[int], None]" = self._wait  # what the event loop does when idle
        self.on_reset: "Callable[[str], None] | None" = None
        self.converting = False
        self.first_ticks_ms = 0
        self.watchdog_ms = 0
        self.watchdog_due_ms: "int | None" = None
        self.timers: "dict[int, Any]" = {}  # when each is due, its period and its callback
        self.loop_skipped_ms = 0  # how far the event loop's clock is ahead of ours
        self._skipped_ms = 0
        self._started_ms = time.ticks_ms()
        self._tasks: "list[Any]" = []
        self._loop = LoopClock(
            lambda: self.loop_skipped_ms + self.now_ms(), lambda span_ms: self.on_wait(span_ms)
        )

    def now_ms(self) -> int:
        """Time since the board started. Unlike the ticks, it does not wrap."""
        if not self.speed:
            return self._skipped_ms
        real_ms: int = time.ticks_diff(time.ticks_ms(), self._started_ms)
        return self._skipped_ms + int(real_ms * self.speed)

    def skip(self, span_ms: int) -> None:
        """Let time pass at once, as a call that blocks for so long would."""
        self._skipped_ms += span_ms
        self.check_watchdog()

    def sleep_ms(self, span_ms: int) -> None:
        if self.speed:
            time.sleep_ms(int(span_ms / self.speed))
        self.skip(0 if self.speed else span_ms)

    def check_watchdog(self) -> None:
        """And the timers."""
        for number in _TIMERS if self.timers else ():  # as on the chip, this takes no heap
            timer = self.timers.get(number)
            if timer and self.now_ms() >= timer[0]:
                timer[0] = self.now_ms() + timer[1]
                if not timer[1]:
                    del self.timers[number]
                timer[2]()
        if self.watchdog_due_ms is not None and self.now_ms() > self.watchdog_due_ms:
            self.reset("watchdog")

    def reset(self, why: str) -> None:
        """End the process. Whoever started it starts it again.

        After a "watchdog" or a "panic", the chip rebuilds its clock from the RC oscillator.
        """
        self.watchdog_due_ms = None
        print("reset:", why)
        if why in ("watchdog", "panic"):
            virtual_time.rtc_at_start_ms += self.now_ms() // 100 * _RC_DRIFT_PERCENT
        virtual_machine.keep_rtc()
        if self.on_reset:
            self.on_reset(why)
        sys.exit(RESET_EXIT)

    def background(self, coroutine: "Any") -> None:
        """Run a coroutine beside the firmware, once that starts its event loop."""
        self._tasks.append(asyncio.create_task(coroutine))

    def run(self, name: str) -> None:
        with open(name) as file:
            exec(file.read(), {"__name__": "__main__"})

    def boot(self) -> None:
        self.run("boot.py")
        self.run("main.py")

    def _wait(self, span_ms: int) -> None:
        if self.speed:
            self._loop.poll(1000 if span_ms < 0 else -int(-span_ms // self.speed))
            self.check_watchdog()
            return
        waiting = len(self._loop.streams)
        self._loop.poll(span_ms if span_ms < 0 else 0)
        if len(self._loop.streams) == waiting:  # nothing arrived
            self.skip(max(0, span_ms))


def install(
    root: str,
    speed: float = 0,
    unique_id: bytes = b"\x24\x6f\x28\x00\x00\x01",
    roms: "Sequence[str]" = ROMS,
    ticks_ms: int = 0,
    reset_cause: int = _POWER_ON,
) -> Hardware:
    """Make this interpreter a board whose flash is the folder `root`.

    `speed` is board seconds per real second; at 0, sleeping takes no real time at all.
    """
    os.chdir(root)
    board = Hardware(os.getcwd(), speed, unique_id, roms, reset_cause)
    board.first_ticks_ms = ticks_ms
    sys.path.append(board.root + "/lib")
    virtual_time.board = virtual_machine.board = virtual_onewire.board = board
    if reset_cause != _POWER_ON:
        virtual_machine.restore_rtc()
    sys.modules["time"] = virtual_time
    sys.modules["machine"] = virtual_machine
    sys.modules["onewire"] = virtual_onewire
    return board

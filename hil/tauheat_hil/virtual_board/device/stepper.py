"""Steps the flashed firmware on the rig's orders. It is sent over the serial line, not stored.

The device that it builds has no pins and keeps its records in memory, so the relay stays off, as
boot.py left it, and what the board has learned is neither used nor changed.
"""

import gc
import sys

from tauheat_fw import app
from tauheat_fw.clock import Clock
from tauheat_fw.device import Device
from tauheat_fw.settings_file import parse
from tauheat_fw.storage.memory import MemoryStore

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from orders import Orders  # on the board it is sent first, into the same globals


class Stepper:
    """The device's source of ticks, and its power switch."""

    def __init__(self, document: "dict[str, Any]", unique_id: bytes) -> None:
        self._settings = parse(document)
        self._unique_id = unique_id
        self._store = MemoryStore()
        self._device: "Device | None" = None
        self._now_ms = 0

    def ticks_ms(self) -> int:
        return self._now_ms

    def ticks_diff(self, later: int, earlier: int) -> int:
        return later - earlier

    def cut_power(self) -> None:
        self._device = None

    def step(self, orders: "Orders", span_ms: int, sensors_c: "list[float | None]") -> None:
        app.hold()
        device = self.running()
        self._now_ms += span_ms
        orders.prepare(device)
        orders.reply(device, device.step(sensors_c))

    def running(self) -> Device:
        if self._device is None:
            self._device = Device(self._settings, self._store, Clock(self), self._unique_id)
        return self._device


def serve(document: "dict[str, Any]", unique_id: bytes) -> None:
    gc.threshold(4096)  # as `app` sets it, against a scattered heap
    stepper = Stepper(document, unique_id)
    questions = {"status": lambda: stepper.running().status(), "cut_power": stepper.cut_power}
    orders = Orders(sys.stdin.readline, lambda text: print("#step", text), questions)
    print("#step null")
    while True:
        stepper.step(orders, *orders.next_step())

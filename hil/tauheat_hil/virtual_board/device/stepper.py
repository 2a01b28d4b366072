"""Steps the flashed firmware on the rig's orders. It is sent over the serial line, not stored.

The device that it builds has no pins and keeps its records in memory, so the relay stays off, as
boot.py left it, and what the board has learned is neither used nor changed.
"""

import json
import sys
from array import array
from binascii import unhexlify

from tauheat_core.pricelist import PriceList
from tauheat_fw import app, report
from tauheat_fw.device import Device
from tauheat_fw.hardware.clock import Clock
from tauheat_fw.settings.parser import Settings
from tauheat_fw.storage.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class MemoryStore(Store):
    def __init__(self) -> None:
        super().__init__()
        self._records: "dict[str, bytes]" = {}

    def load(self, name: str) -> "bytes | None":
        return self._records.get(name)

    def save(self, name: str, data: bytes, urgent: bool = False) -> bool:
        self._records[name] = data
        return True

    def remove(self, name: str) -> None:
        self._records.pop(name, None)

    def save_settings(self, document: object, urgent: bool = False) -> bool:
        return True


class Stepper:
    """Its public methods are the orders. It is also the device's source of ticks."""

    def __init__(self, document: "dict[str, Any]", unique_id: bytes) -> None:
        self._settings = Settings(document)
        self._unique_id = unique_id
        self._store = MemoryStore()
        self._device: "Device | None" = None
        self._prices: "PriceList | None" = None
        self._arriving = b""
        self._now_ms = 0

    def ticks_ms(self) -> int:
        return self._now_ms

    def ticks_diff(self, later: int, earlier: int) -> int:
        return later - earlier

    def step(self, step_ms: int, time_s: "int | None", sensors_c: "list[float | None]") -> "Any":
        device = self._running()
        self._now_ms += step_ms
        if time_s is not None and device.clock.now_s() != time_s:
            device.clock.set(time_s)
        on = device.step(sensors_c)
        return on, report.estimate_c(device), report.active_mode(device), sorted(device.faults)

    def add_prices(self, floats_in_hex: str) -> None:
        self._arriving += unhexlify(floats_in_hex)

    def set_prices(self, start_s: int, slot_s: int) -> None:
        """Hand over the prices that were added. With none, it withdraws them."""
        prices, self._arriving = array("f", self._arriving), b""
        self._prices = PriceList(start_s, slot_s, prices) if prices else None
        if self._device:
            self._device.set_prices(self._prices)

    def call(self, method: str, arguments: "list[Any]") -> "Any":
        return getattr(self._running(), method)(*arguments)

    def cut_power(self) -> None:
        self._device = None

    def _running(self) -> Device:
        if self._device is None:
            self._device = Device(self._settings, self._store, Clock(self), self._unique_id)
            self._device.set_prices(self._prices)
        return self._device


def serve(document: "dict[str, Any]", unique_id: bytes) -> None:
    stepper = Stepper(document, unique_id)
    answer = None
    while True:
        print("#step", json.dumps(answer))
        order = json.loads(sys.stdin.readline())
        app.hold()
        answer = getattr(stepper, order[0])(*order[1:])

"""Runs the firmware on the virtual board, one control step for each order from the rig.

Between orders the board is frozen. An order says how much time has passed, and that time goes by
while the firmware waits for its sensors, so it always decides on the readings of that instant.
"""

import gc
import json
import struct
import sys
from binascii import unhexlify

import virtual
import wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NAN = float("nan")


class Lockstep:
    def __init__(self, board: virtual.Board, orders: "Any", replies: "Any") -> None:
        self._board = board
        self._orders = orders
        self._replies = replies
        self._order = bytearray(struct.calcsize(wire.ORDER))
        self._answered = 0  # control steps
        self._due_ms = 0
        gc.collect()
        self._own_bytes = gc.mem_alloc()
        self._next()  # before the firmware starts, which looks for its sensors at once

    def wait(self, span_ms: int) -> None:
        """Stands in for the event loop's sleep."""
        if not span_ms:
            return
        device = sys.modules["tauheat_fw.app"].device
        if device.steps > self._answered:
            self._answered = device.steps
            self._reply(device)
            self._next()
            self._board.loop_skipped_ms += span_ms
        elif self._due_ms:
            self._board.skip(self._due_ms)
            self._board.loop_skipped_ms += span_ms - self._due_ms
            self._due_ms = 0
            self._tell_time(device)
            while self._calls:
                _call(device, *self._calls.pop(0))
        else:
            self._board.loop_skipped_ms += span_ms

    def _next(self) -> None:
        """Wait for the next step's order. Questions that come before it are answered at once."""
        self._calls: "list[Any]" = []
        while True:
            if self._orders.readinto(self._order) != len(self._order):
                sys.exit(0)
            kind, size, self._time_s, lower_c, upper_c = struct.unpack(wire.ORDER, self._order)
            if kind == wire.CALL:
                self._calls.append(json.loads(self._orders.read(size)))
            elif kind == wire.ASK:
                self._answer(self._orders.read(size).decode())
            else:
                self._kind, self._due_ms = kind, size
                sensors_c = self._board.sensors_c
                sensors_c[0] = lower_c if lower_c == lower_c else None
                if len(sensors_c) > 1:
                    sensors_c[1] = upper_c if upper_c == upper_c else None
                return

    def _tell_time(self, device: "Any") -> None:
        if self._kind == wire.STEP_SETTING_TIME:
            device.clock.set(self._time_s)
        elif self._kind == wire.STEP_OFFERING_TIME:
            now_s = device.clock.now_s()
            if now_s is None or abs(now_s - self._time_s) > 1:
                device.clock.offer(self._time_s)

    def _reply(self, device: "Any") -> None:
        from tauheat_fw import report

        settings = device.settings
        on = self._board.pins[settings.relay_pin] == settings.relay_active_high
        estimate_c = report.estimate_c(device)
        words = report.active_mode(device)
        if device.faults:
            words += " " + " ".join(sorted(device.faults))
        self._send(on, _NAN if estimate_c is None else estimate_c, words)

    def _answer(self, question: str) -> None:
        if question == "heap":
            gc.collect()
            self._send(False, _NAN, str(gc.mem_alloc() - self._own_bytes))
        else:
            self._send(False, _NAN, json.dumps(sys.modules["tauheat_fw.app"].status()))

    def _send(self, on: bool, estimate_c: float, words: str) -> None:
        text = words.encode()
        self._replies.write(struct.pack(wire.REPLY, on, estimate_c, len(text)) + text)


def _call(device: "Any", method: str, arguments: "Any") -> None:
    if method == "prices":
        from tauheat_core.pricelist import PriceList

        start_s, slot_s, prices = arguments
        values = (_NAN if price is None else price for price in prices)
        device.set_prices(PriceList(start_s, slot_s, values))
    else:
        getattr(device, method)(*arguments)


def main(orders_fd: int, replies_fd: int, options_json: str) -> None:
    options = json.loads(options_json)
    options["unique_id"] = unhexlify(options["unique_id"])
    board = virtual.install(**options)
    with open(orders_fd, "rb") as orders, open(replies_fd, "wb") as replies:
        board.on_wait = Lockstep(board, orders, replies).wait
        board.boot()

"""Runs the firmware on the virtual board, one control step for each order from the rig.

Between orders the board is frozen. An order says how much time has passed, and that time goes by
while the firmware waits for its sensors, so it always decides on the readings of that instant.
"""

import gc
import json
import sys
from binascii import unhexlify

import virtual
from orders import Orders

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Lockstep:
    def __init__(self, board: virtual.Hardware, orders: "Any", replies: "Any") -> None:
        self._board = board
        questions = {"heap": self._heap_bytes, "status": lambda: _app().status()}
        self._orders = Orders(
            lambda: _read_line(orders), lambda text: replies.write(text + "\n"), questions
        )
        self._answered = 0  # control steps
        self._due_ms = self._own_bytes = 0
        self._own_bytes = self._heap_bytes()
        self._next()  # before the firmware starts, which looks for its sensors at once

    def wait(self, span_ms: int) -> None:
        """Stands in for the event loop's sleep."""
        if not span_ms:
            return
        device, board = _app().device, self._board
        board.loop_skipped_ms += span_ms
        if device.steps > self._answered:
            self._answered, pins = device.steps, device.settings.board
            self._orders.reply(device, board.pins[pins.relay_pin] == pins.relay_active_high)
            self._next()
        elif self._due_ms:
            board.skip(self._due_ms)
            board.loop_skipped_ms -= self._due_ms
            self._due_ms = 0
            self._orders.prepare(device)

    def _next(self) -> None:
        self._due_ms, sensors_c = self._orders.next_step()
        self._board.sensors_c[:] = [sensors_c[0], sensors_c[-1]][: len(self._board.roms)]

    def _heap_bytes(self) -> int:
        gc.collect()
        return gc.mem_alloc() - self._own_bytes


def _app() -> "Any":
    return sys.modules["tauheat_fw.app"]


def _read_line(pipe: "Any") -> bytes:
    """The line's length comes first, since `readline` makes a system call for each byte."""
    size = pipe.read(4)
    return pipe.read(int(size.decode())) if size else b""


def main(orders_fd: int, replies_fd: int, options_json: str) -> None:
    options = json.loads(options_json)
    options["unique_id"] = unhexlify(options["unique_id"])
    board = virtual.install(**options)
    with open(orders_fd, "rb") as orders, open(replies_fd, "wb") as replies:
        board.on_wait = Lockstep(board, orders, replies).wait
        board.boot()

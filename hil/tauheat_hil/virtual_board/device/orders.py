"""The board's end of protocol.py, for `lockstep` on the virtual board and `stepper` on a real one.

It imports the firmware only once that runs, as `lockstep` must not load it ahead of boot.py.
"""

import json
from array import array
from binascii import unhexlify

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Orders:
    """`questions` are functions by name. Each is called when asked, and its result answers."""

    def __init__(self, read_line: "Any", write_line: "Any", questions: "dict[str, Any]") -> None:
        self._read_line = read_line
        self._write_line = write_line
        self._questions = questions
        self._waiting: "list[Any]" = []
        self._time: "Any" = None

    def next_step(self) -> "tuple[int, list[float | None]]":
        """Wait for a step's order. Returns the milliseconds since the last, and the readings."""
        while True:
            line = self._read_line()
            if not line:
                raise SystemExit
            order = json.loads(line)
            if order[0] == "step":
                self._time = order[2:4]
                return order[1], [None if raw is None else raw / 16 for raw in order[4]]
            if order[0] in self._questions:
                self._write_line(json.dumps(self._questions[order[0]]()))
            else:
                self._waiting.append(order)
                self._write_line("null")

    def prepare(self, device: "Any") -> None:
        """Tell the time, and carry out the orders that came before the step's."""
        time_s, certain = self._time
        if time_s is not None:
            now_s = device.clock.now_s()
            if certain:
                device.clock.set(time_s)
            elif now_s is None or abs(now_s - time_s) > 1:
                device.clock.offer(time_s)
        floats = b""
        while self._waiting:
            order = self._waiting.pop(0)
            if order[0] == "add_prices":
                floats += unhexlify(order[1])
            elif order[0] == "set_prices":
                from tauheat_core.pricelist import PriceList

                prices, floats = array("f", floats), b""
                device.set_prices(PriceList(order[1], order[2], prices) if prices else None)
            else:
                getattr(device, order[1])(*order[2])

    def reply(self, device: "Any", on: bool) -> None:
        estimate_c = device.estimate_c()
        estimate_c = estimate_c if estimate_c == estimate_c else None
        answer = on, estimate_c, device.active_mode(), sorted(device.faults)
        self._write_line(json.dumps(answer))

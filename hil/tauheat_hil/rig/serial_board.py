"""A flashed board as the rig sees it: stepped over the serial line, with its relay off."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, Self

from tauheat import TauheatError
from tauheat_core.pricelist import PriceList
from tauheat_hil.flashing.link import PATIENCE_S, connect
from tauheat_hil.flashing.transfer import differences
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER, MAX_STEP_S, Reply

_ANSWER = "#step "
_PRICES_PER_ORDER = 24  # a line must fit the 260 bytes that the ESP32 buffers


class SerialBoard:
    """A new device with `settings`, in the memory of the board at `port`.

    The board's own settings and state are left alone, and it goes back to them afterwards.
    """

    def __init__(self, port: str, settings: dict[str, Any], unique_id: bytes = b"rig") -> None:
        self.knows_time = True  # False keeps the time from the device, as a dead network would
        self._time_s: float | None = None
        files = image.build()
        stepper = (DEVICE_FOLDER / "stepper.py").read_text(encoding="utf-8")
        with ExitStack() as undo:
            self._link = link = undo.enter_context(connect(port))
            link.stop()
            if differences(link, files)[0]:
                raise TauheatError(f"{port}: the board has other firmware; run `tauheat flash`")
            link.run(stepper)
            link.start(f"serve({settings!r}, {unique_id!r})")
            self._answer()
            self._undo = undo.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: Any) -> None:
        self._undo.__exit__(*failure)

    def step(self, time_s: float, sensors_c: Sequence[float | None]) -> Reply:
        span_s = 1 if self._time_s is None else min(max(time_s - self._time_s, 1), MAX_STEP_S)
        self._time_s = time_s
        told_s = int(time_s) if self.knows_time else None
        # A real sensor reads sixteenths of a kelvin, and nothing that is not a number.
        read_c = [None if c is None or not abs(c) < 2048 else round(c * 16) / 16 for c in sensors_c]
        on, estimate_c, mode, faults = self._order("step", round(span_s * 1000), told_s, read_c)
        return Reply(on, estimate_c, mode, tuple(faults))

    def set_prices(self, prices: PriceList | None) -> None:
        prices = prices or PriceList(0, 0, ())
        for first in range(0, len(prices.prices_ct_kwh), _PRICES_PER_ORDER):
            some = prices.prices_ct_kwh[first : first + _PRICES_PER_ORDER]
            self._order("add_prices", some.tobytes().hex())
        self._order("set_prices", prices.start_s, prices.slot_s)

    def call(self, method: str, *arguments: object) -> None:
        self._order("call", method, arguments)

    def status(self) -> dict[str, Any]:
        return dict(self._order("call", "status", ()))

    def cut_power(self) -> None:
        self._time_s = None
        self._order("cut_power")

    def _order(self, *order: object) -> Any:
        self._link.send(json.dumps(order), end="\n")
        return self._answer()

    def _answer(self) -> Any:
        last = ""
        while (line := self._link.read_line(3 * PATIENCE_S)) is not None:
            if line.startswith(_ANSWER):
                return json.loads(line.removeprefix(_ANSWER))
            if last.startswith("  File") and not line.startswith(" "):  # a traceback's last line
                raise TauheatError(f"{self._link.port}: the board reports {line}")
            last = line
        raise TauheatError(f"{self._link.port}: the board stopped answering")

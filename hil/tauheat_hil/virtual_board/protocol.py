"""How the rig steps a board, virtual or real: one order a line, in JSON, and one answer to each.

device/orders.py is the other end.
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from tauheat_core.pricelist import PriceList

MAX_STEP_S = 60
_PRICES_PER_ORDER = 24  # a line must fit the 260 bytes that the ESP32 buffers


class Reply(NamedTuple):
    relay: bool
    estimate_c: float | None
    mode: str
    faults: tuple[str, ...] = ()


class Board(Protocol):
    knows_time: bool

    def cut_power(self) -> None: ...
    def step(self, time_s: float, sensors_c: Sequence[float | None]) -> Reply: ...
    def set_prices(self, prices: PriceList | None) -> None: ...
    def call(self, method: str, *arguments: object) -> None: ...


def is_jump(step_s: float) -> bool:
    return not 1 <= round(step_s, 3) <= MAX_STEP_S


class SteppedBoard(ABC):
    """The firmware on MicroPython. Sensors are given in the order of its settings.

    A step that is not 1 to 60 s after the one before is a jump of the clock. The device hears of
    it as of an NTP reply, and follows once the next step confirms it.
    """

    def __init__(self) -> None:
        self.knows_time = True  # False keeps the time from the device, as a dead network would
        self._calls: list[str] = []
        self._prices: PriceList | None = None
        self._powered = self._jumped = False
        self._time_s: float | None = None
        self._step_ms = 1000

    def step(self, time_s: float, sensors_c: Sequence[float | None]) -> Reply:
        """One control step. The first, also after a power cut, starts the board."""
        certain = self._advance(time_s)
        if not self._powered:
            self._power_on()
            self._powered = True
            self._send_prices_again()
        # A real sensor reads sixteenths of a kelvin, and nothing that is not a number.
        read = [None if c is None or not abs(c) < 2048 else round(c * 16) for c in sensors_c]
        order = ["step", self._step_ms, int(time_s) if self.knows_time else None, certain, read]
        calls, self._calls = self._calls, []
        answer = self._exchange([*calls, json.dumps(order)])
        if answer is None:  # it reset itself
            self._send_prices_again()
            return Reply(False, None, "off", ("reset",))
        return Reply(answer[0], answer[1], answer[2], tuple(answer[3]))

    def set_prices(self, prices: PriceList | None) -> None:
        self._prices = prices
        prices = prices or PriceList(0, 0, ())
        for first in range(0, len(prices.prices_ct_kwh), _PRICES_PER_ORDER):
            some = prices.prices_ct_kwh[first : first + _PRICES_PER_ORDER]
            self._calls.append(json.dumps(["add_prices", some.tobytes().hex()]))
        self._calls.append(json.dumps(["set_prices", prices.start_s, prices.slot_s]))

    def call(self, method: str, *arguments: object) -> None:
        """Have a method of the firmware's `Device` called just before the next step."""
        self._calls.append(json.dumps(["call", method, arguments]))

    def status(self) -> dict[str, Any]:
        return dict(self._exchange(['["status"]']))

    def cut_power(self) -> None:
        self._power_off()
        self._powered, self._time_s = False, None

    @abstractmethod
    def _exchange(self, orders: list[str]) -> Any:
        """The answer to the last order, or None if the board reset itself."""

    @abstractmethod
    def _power_on(self) -> None: ...

    @abstractmethod
    def _power_off(self) -> None: ...

    def _send_prices_again(self) -> None:
        if self._prices is not None:  # as the network task does, from its store
            self.set_prices(self._prices)

    def _advance(self, time_s: float) -> bool:
        """Note the step's length, and return whether the device is to take the time as certain."""
        last_s, self._time_s = self._time_s, time_s
        certain = last_s is None or self._jumped
        self._jumped = last_s is not None and is_jump(time_s - last_s)
        if last_s is None:
            self._step_ms = 1000
        elif not self._jumped:
            self._step_ms = round((time_s - last_s) * 1000)
        elif time_s > last_s + MAX_STEP_S:
            self._step_ms = MAX_STEP_S * 1000
        return certain

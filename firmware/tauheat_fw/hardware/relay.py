"""The relay's pin. A released boot.py calls `force_off` first, so this imports no firmware."""

import json

from machine import Pin


class SwitchedPin:
    def __init__(self, pin: int, active_high: bool) -> None:
        self._active_high = active_high
        # The level is given with the mode, so that the pin never drives the wrong one.
        self._pin = Pin(pin, Pin.OUT, value=int(not active_high))

    def set(self, on: bool) -> None:
        self._pin.value(int(on == self._active_high))

    def is_on(self) -> bool:
        return bool(self._pin.value()) == self._active_high


def force_off() -> None:
    """Switch off with whatever the settings say of the pin, however wrong the rest of them is.

    If they say nothing, the pin is left as a hard reset leaves it: not driven.
    """
    try:
        with open("settings.json", "rb") as file:
            text = file.read(8192)
        board = json.loads(text[text.index(b"{") :])["board"]
        pin, active_high = board["relay_pin"], board.get("relay_active_high")
        if type(pin) is int and (active_high is None or isinstance(active_high, bool)):
            SwitchedPin(pin, active_high is not False)
    except Exception:
        pass

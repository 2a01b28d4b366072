"""What is wired to the virtual board: a tank of the size in its settings, sensors and a button."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np

from tauheat_fw.settings.values import Settings
from tauheat_fw.settings_file import read_heater
from tauheat_hil.plant import tank

_FIRST_BOTTOM_C, _FIRST_TOP_C = 30.0, 56.0
_FIRST_WITHOUT_PULL_UP = 34
_HEIGHTS = {1: (0.4,), 2: (0.2, 0.75)}


class WiredTank:
    """The chip reads the state of things from the file `path` whenever it uses its sensors."""

    def __init__(self, flash: Path, sensors: int) -> None:
        self.path = flash.with_suffix(".wires")
        self.temps_c = np.linspace(_FIRST_BOTTOM_C, _FIRST_TOP_C, tank.LAYERS)
        self.button_down = False
        self.unplugged: set[int] = set()  # sensors, counted from the bottom
        self.heating = False
        self._flash = flash
        self._heights = _HEIGHTS[sensors]
        self._settings: Settings | None = None
        self._settings_text = self._written = ""
        self.advance(0, {})

    def advance(self, span_s: float, pins: dict[int, int]) -> None:
        levels = []
        if settings := self._read_settings():
            self.heating = pins.get(settings.board.relay_pin) == settings.board.relay_active_high
            sizes = tank.Tank(settings.volume_l, settings.power_kw, settings.standby_kwh_per_day)
            tank.step(self.temps_c, sizes, min(span_s, 60), self.heating, 0)
            if (pin := settings.board.button_pin) is not None:
                released = 1 if pin < _FIRST_WITHOUT_PULL_UP else None
                levels.append((pin, 0 if self.button_down else released))
        sensors_c = [
            None if at in self.unplugged else tank.sensor_c(self.temps_c, height)
            for at, height in enumerate(self._heights)
        ]
        if (text := json.dumps([sensors_c, levels])) != self._written:
            staged = self.path.with_suffix(".new")
            staged.write_text(text)
            staged.replace(self.path)
            self._written = text

    def _read_settings(self) -> Settings | None:
        """The wiring stays as it last was while the file is missing or wrong."""
        with suppress(OSError, ValueError):
            text = (self._flash / "settings.json").read_text(encoding="utf-8")
            if text != self._settings_text:
                self._settings_text = text
                self._settings = read_heater(json.loads(text))
        return self._settings

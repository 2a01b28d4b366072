"""An ESP32 with its relay, sensors, LED and button, as the `Platform` of the firmware."""

import gc
import sys

import machine

from tauheat_fw.capacity import HEAP_BYTES, LARGE_HEAP_BYTES
from tauheat_fw.files import is_frozen
from tauheat_fw.hardware import rtc
from tauheat_fw.hardware.ds18b20 import Bus, WiredSensors
from tauheat_fw.hardware.relay import SwitchedPin
from tauheat_fw.settings.fields import SettingsError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw import platform
    from tauheat_fw.settings.values import BoardSettings, Settings

_FIRST_WITHOUT_PULL_UP = 34


class Esp32:
    def __init__(
        self, settings: "Settings", storage: "platform.Storage", watchdog: "platform.Watchdog"
    ) -> None:
        self._settings = settings
        self.storage = storage
        self.watchdog = watchdog
        self.clock = rtc.kept_clock()
        self.unique_id: bytes = machine.unique_id()
        self.after_power_cut: bool = machine.reset_cause() == machine.PWRON_RESET
        # The chip counts the network's memory as free too. An interpreter may state its own limit.
        total_bytes = gc.mem_alloc() + gc.mem_free()
        own_bytes = total_bytes if total_bytes >= LARGE_HEAP_BYTES else HEAP_BYTES
        own_bytes = getattr(machine, "VIRTUAL_HEAP_BYTES", own_bytes)
        self.large_heap: bool = own_bytes >= LARGE_HEAP_BYTES
        self.heap_bytes: int = LARGE_HEAP_BYTES if is_frozen() else own_bytes
        self.problems: "dict[str, str]" = {}
        pins = settings.board
        if _floats(pins):  # it would clear faults, and open the network that needs no password
            pins.button_pin = None
            self.problems["button"] = "The button is not used, as its pin has no pull-up resistor."
        try:
            self.relay: "platform.RelayOutput" = SwitchedPin(pins.relay_pin, pins.relay_active_high)
            bus = Bus(pins.sensor_pin, pins.sensor_power_pin)
            self.sensors: "platform.TankSensors" = WiredSensors(bus, pins.roms)
            self.panel: "platform.FrontPanel" = LedAndButton(pins)
        except ValueError as error:
            raise SettingsError(f"board: this chip refuses one of the pins ({error})")

    def link(self, hostname: str) -> "platform.NetworkLink":
        from tauheat_fw.hardware.wifi import WifiLink

        net = self._settings.net
        assert net
        return WifiLink(net.wifi_ssid, net.wifi_password, hostname)

    def access_point(self) -> "platform.AccessPoint":
        from tauheat_fw.hardware.wifi import WifiAccessPoint

        return WifiAccessPoint()

    def heap_figures(self) -> "dict[str, Any]":
        """Python's heap, and ESP-IDF's, on which Wi-Fi, sockets and TLS live."""
        free = largest = None
        try:
            import esp32

            regions: "Any" = esp32.idf_heap_info(esp32.HEAP_DATA)
            free, largest = sum(one[1] for one in regions), max(one[2] for one in regions)
        except ImportError:
            pass
        return {
            "python_used_bytes": gc.mem_alloc(),
            "python_free_bytes": gc.mem_free(),
            "system_free_bytes": free,
            "system_largest_bytes": largest,
        }


class LedAndButton:
    def __init__(self, pins: "BoardSettings") -> None:
        self._led = self._button = None
        if pins.led_pin is not None:
            self._led = SwitchedPin(pins.led_pin, pins.led_active_high)
        if pins.button_pin is not None:
            self._button = machine.Pin(pins.button_pin, machine.Pin.IN, machine.Pin.PULL_UP)

    def light(self, on: bool) -> None:
        if self._led:
            self._led.set(on)

    def is_pressed(self) -> bool:
        return self._button is not None and not self._button.value()


def _floats(pins: "BoardSettings") -> bool:
    """The first ESP32 has no pull-up resistors on its last pins. Its successors have."""
    chip = getattr(sys.implementation, "_machine", "").split(" with ")[-1]
    is_successor = chip.startswith("ESP32") and chip != "ESP32"
    without = (pins.button_pin or 0) >= _FIRST_WITHOUT_PULL_UP and not is_successor
    return without and not pins.button_external_pull_up

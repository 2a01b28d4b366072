"""An ESP32 with its relay, sensors, LED and button, as the `Platform` of the firmware."""

import gc

import machine

from tauheat_fw.hardware import rtc
from tauheat_fw.hardware.ds18b20 import Bus, WiredSensors
from tauheat_fw.hardware.relay import SwitchedPin
from tauheat_fw.settings.fields import SettingsError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw import platform
    from tauheat_fw.settings.values import BoardSettings, Settings


class Esp32:
    def __init__(
        self, settings: "Settings", storage: "platform.Storage", watchdog: "platform.Watchdog"
    ) -> None:
        self._net = settings.net
        self.storage = storage
        self.watchdog = watchdog
        self.clock = rtc.kept_clock()
        self.unique_id: bytes = machine.unique_id()
        self.after_power_cut: bool = machine.reset_cause() == machine.PWRON_RESET
        self.heap_bytes: int = gc.mem_alloc() + gc.mem_free()
        pins = settings.board
        try:
            self.relay: "platform.RelayOutput" = SwitchedPin(pins.relay_pin, pins.relay_active_high)
            bus = Bus(pins.sensor_pin, pins.sensor_power_pin)
            self.sensors: "platform.TankSensors" = WiredSensors(bus, pins.roms)
            self.panel: "platform.FrontPanel" = LedAndButton(pins)
        except ValueError as error:
            raise SettingsError(f"board: this chip refuses one of the pins ({error})")

    def link(self, hostname: str) -> "platform.NetworkLink":
        from tauheat_fw.hardware.wifi import WifiLink

        assert self._net
        return WifiLink(self._net.wifi_ssid, self._net.wifi_password, hostname)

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

    def starved_restarts(self) -> int:
        return rtc.starved_restarts()

    def set_starved_restarts(self, count: int) -> None:
        rtc.set_starved_restarts(count)

    def forget_crashes(self) -> None:
        rtc.set_crashes(0)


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

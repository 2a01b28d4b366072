"""The tasks of a running device: control at the pins, and the services around it."""

import asyncio
from binascii import unhexlify

from machine import Pin

from tauheat_fw import tasks
from tauheat_fw.hardware import heap, rtc
from tauheat_fw.hardware.ds18b20 import CONVERSION_MS, Bus
from tauheat_fw.hardware.relay import Relay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import WDT

    from tauheat_fw.device import Device

STEP_MS = 10_000
_GIVE_WAY_MS = 2500
_SETTLED_STEPS = 360  # an hour without a crash forgives the earlier ones


async def run(device: "Device", relay: Relay, bus: Bus, panel: "Panel", watchdog: "WDT") -> None:
    """Control until a restart is wanted. Only this task feeds the watchdog."""
    roms = [unhexlify(rom) for rom in device.settings.roms]
    raw_c: "list[float | None]" = [None] * len(roms)
    while True:
        converted = bus.convert()  # without it, a sensor would repeat its last reading
        await asyncio.sleep_ms(CONVERSION_MS)
        waited_ms = CONVERSION_MS
        while tasks.connections and waited_ms < _GIVE_WAY_MS:  # a visit and a plan both need heap
            await asyncio.sleep_ms(100)
            waited_ms += 100
        for at, rom in enumerate(roms):
            raw_c[at] = bus.read_c(rom) if converted else None
        relay.set(device.step(raw_c))
        watchdog.feed()
        device.controller.record.outlook.release()
        panel.update()
        if device.restart_wanted:
            return
        if device.steps == 1 or device.settings.net:
            device.notes["heap"] = heap.figures()
        # Neither heating nor a disinfection is cut short.
        idle = not (device.relay or device.controller.disinfecting)
        if idle and heap.claim_restart(device.clock.uptime_s):
            device.log.add("the network has long been short of memory")
            return
        if device.steps == 1:
            _start_services(device)
        elif device.steps == _SETTLED_STEPS:
            rtc.set_crashes(0)
            device.set_fault("reset", None)
        await asyncio.sleep_ms(STEP_MS - waited_ms)


class Panel:
    """The LED is lit while heating and blinks on a fault; holding the button clears faults."""

    def __init__(self, device: "Device") -> None:
        self._device = device
        settings = device.settings
        self._led = self._button = None
        if settings.led_pin is not None:
            self._led = Relay(settings.led_pin, settings.led_active_high)
        if settings.button_pin is not None:
            self._button = Pin(settings.button_pin, Pin.IN, Pin.PULL_UP)
        self._released = False  # a button that is stuck down must not clear anything

    def update(self) -> None:
        device = self._device
        if self._led:
            self._led.set(device.steps % 2 == 0 if device.faults else device.relay)
        if self._button is None:
            return
        if self._button.value():
            self._released = True
            device.button_held_s = 0
        elif self._released:
            if not device.button_held_s:
                device.clear_faults()
            device.button_held_s += STEP_MS // 1000


def _start_services(device: "Device") -> None:
    for name, module in (("net", "net"), ("console", "console"), ("web", "web.server")):
        if getattr(device.settings, name):
            tasks.start(device, name, module, device)

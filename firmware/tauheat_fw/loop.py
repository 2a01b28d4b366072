"""The tasks of a running device: control at the pins, and the services around it."""

import asyncio
import gc
from binascii import unhexlify

from machine import Pin

from tauheat_fw.hardware import rtc
from tauheat_fw.hardware.ds18b20 import CONVERSION_MS, Bus
from tauheat_fw.hardware.relay import Relay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import WDT

    from tauheat_fw.device import Device

STEP_MS = 10_000
FIRST_RETRY_S = 5
LAST_RETRY_S = 600
_SETTLED_STEPS = 360  # an hour without a crash forgives the earlier ones

_services: "list[object]" = []


async def run(device: "Device", relay: Relay, bus: Bus, panel: "Panel", watchdog: "WDT") -> None:
    """Control until a restart is wanted. Only this task feeds the watchdog."""
    roms = [unhexlify(rom) for rom in device.settings.roms]
    raw_c: "list[float | None]" = [None] * len(roms)
    while True:
        converted = bus.convert()  # without it, a sensor would repeat its last reading
        await asyncio.sleep_ms(CONVERSION_MS)
        for at, rom in enumerate(roms):
            raw_c[at] = bus.read_c(rom) if converted else None
        relay.set(device.step(raw_c))
        watchdog.feed()
        panel.update()
        if device.restart_wanted:
            return
        if device.steps == 1:
            _start_services(device)
        elif device.steps == _SETTLED_STEPS:
            rtc.set_crashes(0)
            device.set_fault("reset", None)
        await asyncio.sleep_ms(STEP_MS - CONVERSION_MS)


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
    for name in ("console", "net", "web"):
        if getattr(device.settings, name) not in (None, False):
            _services.append(asyncio.create_task(_supervise(device, name)))


async def _supervise(device: "Device", name: str) -> None:
    """Keep a service running, with ever longer pauses while it keeps failing."""
    pause_s = FIRST_RETRY_S
    while True:
        started_s = device.clock.uptime_s
        try:
            module = "tauheat_fw." + ("web.server" if name == "web" else name)
            await __import__(module, None, None, ("run",)).run(device)
            return
        except (Exception, asyncio.CancelledError) as error:
            gc.collect()
            device.set_fault(name + "_task", f"stopped by {error!r}; it will start again")
        if device.clock.uptime_s - started_s > LAST_RETRY_S:
            pause_s = FIRST_RETRY_S
        await asyncio.sleep(pause_s)
        pause_s = min(2 * pause_s, LAST_RETRY_S)
        device.set_fault(name + "_task", None)

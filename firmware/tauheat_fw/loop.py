"""The control task: it steps the device between the platform's sensors and its relay."""

import asyncio

from tauheat_fw import services
from tauheat_fw.shortages import Shortages
from tauheat_fw.tasks import Tasks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.device import Device
    from tauheat_fw.platform import Platform

STEP_MS = 10_000
_GIVE_WAY_MS = 2500
_SETTLED_STEPS = 360  # an hour without a crash forgives the earlier ones


async def run(device: "Device", platform: "Platform") -> None:
    """Control until a restart is wanted. Only this task feeds the watchdog."""
    shortages = Shortages(platform, device.clock)
    tasks = Tasks(device.clock, device.report, shortages)
    button = Button()
    # Such as the task of a connection to the page.
    asyncio.get_event_loop().set_exception_handler(
        lambda _, context: device.log.add_error("a task failed", context["exception"])
    )
    while True:
        waited_ms = platform.sensors.measure()
        await asyncio.sleep_ms(waited_ms)
        while tasks.visits and waited_ms < _GIVE_WAY_MS:  # a visit and a plan both need memory
            await asyncio.sleep_ms(100)
            waited_ms += 100
        platform.relay.set(device.step(platform.sensors.read_c()))
        platform.watchdog.feed()
        device.controller.record.outlook.release()
        # The LED is lit while heating, and blinks on a fault.
        platform.panel.light(device.steps % 2 == 0 if device.faults else device.relay)
        if button.is_newly_held(platform.panel.is_pressed()):
            device.clear_faults()
        if device.restart_wanted:
            return
        if device.steps == 1 or device.settings.net:
            device.report.notes["heap"] = shortages.figures()
        # Neither heating nor a disinfection is cut short.
        if not (device.relay or device.controller.disinfecting) and shortages.claim_restart():
            device.log.add("the network has long been short of memory")
            return
        if device.steps == 1:
            services.start(device, platform, tasks, lambda: button.held_s)
        elif device.steps == _SETTLED_STEPS:
            platform.forget_crashes()
            device.report.set_fault("reset", None)
        await asyncio.sleep_ms(STEP_MS - waited_ms)


class Button:
    """It is looked at once in each step."""

    held_s = 0
    _released = False  # a button that is stuck down must not clear anything

    def is_newly_held(self, pressed: bool) -> bool:
        self._released = self._released or not pressed
        self.held_s = self.held_s + STEP_MS // 1000 if pressed and self._released else 0
        return self.held_s == STEP_MS // 1000

"""The control task: it steps the device between the platform's sensors and its relay."""

import asyncio

from tauheat_fw import services
from tauheat_fw.shortages import Shortages
from tauheat_fw.tasks import Tasks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.device import Device
    from tauheat_fw.platform import Platform
    from tauheat_fw.restarts import Restarts

STEP_MS = 10_000
_GIVE_WAY_MS = 2500
_MOST_MISSED_STEPS = 2  # for want of memory; the relay stays as it is, as after a missed reading


async def run(device: "Device", platform: "Platform", restarts: "Restarts") -> None:
    """Control until a restart is due. Only this task feeds the watchdog."""
    tasks = Tasks(device.clock, device.report, Shortages(platform, device.clock))
    button, missed_steps, started, online = Button(), 0, False, False
    # Such as the task of a connection to the page.
    asyncio.get_event_loop().set_exception_handler(
        lambda _, context: device.log.add_error("a task failed", context["exception"])
    )
    while True:
        waited_ms = 0
        try:
            waited_ms = platform.sensors.measure()
            await asyncio.sleep_ms(waited_ms)
            while tasks.visits and waited_ms < _GIVE_WAY_MS:  # a visit and a plan both need memory
                await asyncio.sleep_ms(100)
                waited_ms += 100
            if device.is_ready_to_restart():  # before a step, which might close the relay
                return
            platform.relay.set(device.step(platform.sensors.read_c()))
            platform.watchdog.feed()
            missed_steps = 0
        except MemoryError:
            missed_steps += 1
            if missed_steps > _MOST_MISSED_STEPS:
                raise
        try:
            _after_step(device, platform, restarts, tasks.shortages, button)
        except Exception as error:  # none of it is worth a cold tank
            device.log.add_error("a task failed", error)
        if not started:
            started = True
            services.start_local(device, platform, tasks)
        if not online and device.clock.uptime_s >= restarts.online_at_s:
            online = True
            services.start_online(device, platform, tasks, lambda: button.held_s)
        await asyncio.sleep_ms(STEP_MS - waited_ms)


def _after_step(
    device: "Device",
    platform: "Platform",
    restarts: "Restarts",
    shortages: Shortages,
    button: "Button",
) -> None:
    device.controller.record.outlook.release()
    # The LED is lit while heating, and blinks on a fault.
    platform.panel.light(device.steps % 2 == 0 if device.faults else device.relay)
    if button.is_newly_held(platform.panel.is_pressed()):
        device.clear_faults()
    if device.steps == 1 or device.settings.net:
        device.report.notes["heap"] = shortages.watch()
    shortages.note("control", device.fallback.shortages > 0)
    restarts.review(device)
    if not device.restart_wanted and (lasting := shortages.lasting(restarts.starved)):
        restarts.cure_shortage(device, *lasting)


class Button:
    """It is looked at once in each step."""

    held_s = 0
    _released = False  # a button that is stuck down must not clear anything

    def is_newly_held(self, pressed: bool) -> bool:
        self._released = self._released or not pressed
        self.held_s = self.held_s + STEP_MS // 1000 if pressed and self._released else 0
        return self.held_s == STEP_MS // 1000

"""Keeping services running, and their overlays out of each other's way."""

import asyncio
import gc
import time

from tauheat_fw.hardware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

FIRST_RETRY_S = 5
LAST_RETRY_S = 600
PAGE, NETWORK = 0, 1
_GIVE_WAY_MS = 3000  # a turn that lasts longer is stalled, and must not hold up the other kind

connections: "list[tuple[Any, int]]" = []  # to the page: its task, and the uptime at its end
_began_ms: "list[Any]" = [None, None]  # the ticks at which each kind's turn began


def start(device: "Device", name: str, module: str, argument: object) -> None:
    """Keep `run(argument)` of a module going. While it fails, the fault `name`_task shows."""
    work = _supervise(device, name + "_task", "tauheat_fw." + module, argument)
    asyncio.create_task(work)  # noqa: RUF006 - MicroPython's queues hold on to their tasks


async def in_turn(kind: int, function: "Any", *arguments: object) -> "Any":
    """Await `function(*arguments)` when no other work of either kind holds a share of the heap."""
    asked_ms = time.ticks_ms()
    while (
        _began_ms[kind] is not None
        or _is_recent(_began_ms[1 - kind])
        or (kind == NETWORK and connections and _is_recent(asked_ms))
    ):
        await asyncio.sleep_ms(60)
    _began_ms[kind] = time.ticks_ms()
    try:
        return await function(*arguments)
    finally:
        _began_ms[kind] = None


async def give_way() -> None:
    """For a new connection to the page, before it takes any heap."""
    while _is_recent(_began_ms[NETWORK]):
        await asyncio.sleep_ms(60)


def _is_recent(ticks_ms: "Any") -> bool:
    return ticks_ms is not None and time.ticks_diff(time.ticks_ms(), ticks_ms) < _GIVE_WAY_MS


async def _supervise(device: "Device", fault: str, module: str, argument: object) -> None:
    """The pauses grow while the service keeps failing."""
    pause_s = FIRST_RETRY_S
    while True:
        started_s = device.clock.uptime_s
        try:
            await __import__(module, None, None, ("",)).run(argument)
            return
        except (Exception, asyncio.CancelledError) as error:
            gc.collect()
            why = heap.shortage(error) or repr(error)
            heap.note_failure(module, error, device.clock.uptime_s)
            device.set_fault(fault, f"stopped by {why}; it will start again")
        if device.clock.uptime_s - started_s > LAST_RETRY_S:
            pause_s = FIRST_RETRY_S
        await asyncio.sleep(pause_s)
        pause_s = min(2 * pause_s, LAST_RETRY_S)
        device.set_fault(fault, None)

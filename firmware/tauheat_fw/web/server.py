"""Connections, held within a fixed budget of memory and time, and the recovery button."""

import asyncio

from tauheat_fw import overlay, tasks
from tauheat_fw.hardware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

MAX_CONNECTIONS = 6  # a browser's most. One more ends the oldest, so idle ones lock nobody out
TIMEOUT_S = 10
RECOVERY_HOLD_S = 30
RECORD_EVERY_S = 60


class Site:
    """What outlasts a request."""

    def __init__(self, device: "Device") -> None:
        self.device = device
        self.forgiven_s = 0  # the uptime by which all wrong passwords are forgiven
        self.recovery_until_s = 0
        self._exchange: "Any" = None  # the overlay that open connections share

    async def accept(self, stream: "Any", _: object) -> None:
        connections = tasks.connections
        connection = asyncio.current_task(), self.device.clock.uptime_s + TIMEOUT_S
        try:
            if len(connections) >= MAX_CONNECTIONS:
                connections.pop(0)[0].cancel()
            connections.append(connection)
            await tasks.give_way()
            self._exchange = self._exchange or overlay.load("tauheat_fw.web.exchange")
            await self._exchange.serve(self, stream)
        except OSError:
            pass  # the client's loss, and no fault of the device
        except MemoryError:
            heap.shortages += 1
        finally:
            if connection in connections:
                connections.remove(connection)
            if not connections:
                self._exchange = None
            await stream.wait_closed()

    def end_overdue(self) -> None:
        connections = tasks.connections
        while connections and connections[0][1] < self.device.clock.uptime_s:
            connections.pop(0)[0].cancel()


async def run(device: "Device") -> None:
    """Serve the page for as long as the device runs."""
    site, port = Site(device), device.settings.web.port
    server = await asyncio.start_server(site.accept, "0.0.0.0", port)
    device.notes["web"] = {"port": port}
    recovery: "Any" = None
    counters, record_at_s = None, 0
    try:
        while True:
            await asyncio.sleep(1)
            site.end_overdue()
            if device.clock.uptime_s >= record_at_s + (RECORD_EVERY_S if tasks.connections else 0):
                record_at_s = device.clock.uptime_s + RECORD_EVERY_S
                counters = overlay.call("tauheat_fw.history.recording", "update", device, counters)
            if recovery and recovery.done():
                recovery = None
            if not recovery and device.button_held_s >= RECOVERY_HOLD_S:
                recovery = asyncio.create_task(overlay.call("tauheat_fw.web.recovery", "run", site))
    finally:
        del device.notes["web"]
        server.close()

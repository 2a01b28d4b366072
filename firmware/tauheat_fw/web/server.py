"""Connections, held within a fixed budget of memory and time, and the recovery button."""

import asyncio
import gc
import sys

from tauheat_fw.settings.config import unload
from tauheat_fw.web.guard import RECOVERY_S, Lock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

MAX_CONNECTIONS = 5  # one more ends the oldest, so that idle ones cannot lock the owner out
MAX_REQUEST_BYTES = 2048
TIMEOUT_S = 10
RECOVERY_HOLD_S = 30
UNLOAD_AFTER_S = 2  # verifying prices and TLS need the room
_TOO_LARGE = b"HTTP/1.0 413 Too large\r\n\r\n"
_LENGTH = b"\r\ncontent-length:"


async def serve(device: "Device") -> None:
    lock = Lock(device)
    connections = Connections(device, lock)
    port = device.settings.web.port
    server = await asyncio.start_server(connections.accept, "0.0.0.0", port)
    device.notes["web"] = {"port": port}
    try:
        while True:
            await asyncio.sleep(1)
            connections.rest()
            if device.button_held_s >= RECOVERY_HOLD_S:
                await _recover(device, lock)
    finally:
        del device.notes["web"]
        server.close()


async def _recover(device: "Device", lock: Lock) -> None:
    from tauheat_fw.net.wifi import open_access_point

    lock.open_recovery()
    device.log.add("recovery opened at the button")
    await open_access_point("tauheat-" + device.id[-6:], RECOVERY_S)
    while device.button_held_s:  # a jammed button must not keep recovery open
        await asyncio.sleep(1)


class Connections:
    """microdot would wait for ever and read without limit, so it gets whole requests, in turn."""

    def __init__(self, device: "Device", lock: Lock) -> None:
        self._device = device
        self._lock = lock
        self._handle: "Any" = None
        self._used_s = 0
        self._tasks: "list[Any]" = []
        self._turn = asyncio.Lock()

    async def accept(self, reader: "Any", writer: "Any") -> None:
        task = asyncio.current_task()
        if len(self._tasks) >= MAX_CONNECTIONS:
            self._tasks.pop(0).cancel()
        self._tasks.append(task)
        try:
            await asyncio.wait_for(self._answer(reader, writer), TIMEOUT_S)
        except (OSError, EOFError, ValueError, MemoryError, asyncio.TimeoutError):
            pass  # the client's loss, and no fault of the device
        finally:
            if task in self._tasks:
                self._tasks.remove(task)
            await writer.wait_closed()

    def rest(self) -> None:
        """Give back the heap that microdot and the routes take, once they are idle."""
        if self._handle and self._device.clock.uptime_s > self._used_s + UNLOAD_AFTER_S:
            self._handle = None
            del sys.modules["microdot"]
            for name in ("web.routes", "web.changes", "fields"):
                unload("tauheat_fw." + name)

    async def _answer(self, reader: "Any", writer: "Any") -> None:
        request = b""
        while len(request) < _size(request) <= MAX_REQUEST_BYTES:
            more = await reader.read(512)
            if not more:
                return
            request += more
        if _size(request) > MAX_REQUEST_BYTES:
            await writer.awrite(_TOO_LARGE)
            return
        async with self._turn:
            if self._handle is None:
                gc.collect()
                from tauheat_fw.web.routes import handler

                self._handle = handler(self._device, self._lock)
            self._used_s = self._device.clock.uptime_s
            await self._handle(_without_query(request), writer)


def _size(request: bytes) -> int:
    """The length of a request that begins so, or the least that it can be."""
    end = request.find(b"\r\n\r\n")
    if end < 0:
        return len(request) + 1
    _, found, rest = request[: end + 2].lower().partition(_LENGTH)
    return end + 4 + (int(rest[: rest.find(b"\r")]) if found else 0)


def _without_query(request: bytes) -> bytes:
    """No route takes one, so the code that would parse it is left out of the firmware."""
    start, end = request.find(b"?"), request.find(b" HTTP/")
    return request[:start] + request[end:] if 0 <= start < end else request

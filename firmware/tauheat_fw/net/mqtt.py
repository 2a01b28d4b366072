"""An MQTT 3.1.1 client for one task: quality of service 0, and a time limit on every wait."""

import asyncio
import struct

from tauheat_fw.net.job import NetError
from tauheat_fw.net.tcp import Connection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tauheat_fw.net.job import Job
    from tauheat_fw.net.network import Network
    from tauheat_fw.settings.address import Address

    # Topic, payload (None if it was too large) and whether the broker had retained it.
    Delivery = list[Any]

KEEP_ALIVE_S = 60
TIMEOUT_S = 30
MAX_TOPIC_BYTES = 256
_CONNECT, _CONNACK, _PUBLISH, _SUBSCRIBE, _SUBACK, _PING, _PONG = b"\x10\x20\x30\x82\x90\xc0\xd0"


class Client:
    """Given a `sink`, payloads go to that piece by piece, and a delivery's own is empty."""

    def __init__(
        self, network: "Network", most_bytes: int, sink: "Callable[[bytes], None] | None" = None
    ) -> None:
        self._sink = sink
        self.connection = Connection()
        self.proven = False  # the broker has answered a ping, so this connection is no flicker
        self._network = network
        self._most_bytes = most_bytes
        self._pinged_s = 0
        self._pong_due = False

    async def connect(
        self, address: "Address", client_id: str, will: "tuple[str, str] | None" = None
    ) -> None:
        """`will` is the topic and text that the broker retains when this client is gone."""
        flags, fields = 0x02, [client_id]  # a clean session
        if will:
            flags |= 0x24
            fields.extend(will)
        for flag, text in ((0x80, address.username), (0x40, address.password)):
            if text:
                flags |= flag
                fields.append(text)
        body = b"\0\4MQTT\4" + struct.pack(">BH", flags, KEEP_ALIVE_S)
        packet = _packet(_CONNECT, body + b"".join(_text(field) for field in fields))
        await asyncio.wait_for(self.connection.open(self._network, address, packet), TIMEOUT_S)
        answer: bytes = await asyncio.wait_for(self.connection.read_exactly(4), TIMEOUT_S)
        if answer[0] != _CONNACK or answer[1] != 2:
            raise NetError("the reply is not MQTT")
        if answer[3]:
            why = "the user name or password" if answer[3] in (4, 5) else "the connection"
            raise NetError("the broker refused " + why)
        self._pinged_s = self._network.clock.uptime_s

    async def subscribe(self, topic: str) -> None:
        await self._send(_SUBSCRIBE, b"\0\1" + _text(topic) + b"\0")

    async def retain(self, topic: str, text: str) -> None:
        await self._send(_PUBLISH | 1, _text(topic) + text.encode())

    async def receive(self, wait_s: int) -> "Delivery | None":
        """The next message, if one comes in time. Call it often: it also tends the connection."""
        if self._network.clock.uptime_s - self._pinged_s >= KEEP_ALIVE_S // 2:
            if self._pong_due:
                raise NetError("the broker has stopped answering")
            await self._send(_PING, b"")
            self._pinged_s, self._pong_due = self._network.clock.uptime_s, True
        try:
            await asyncio.wait_for(self.connection.fill(), wait_s)
        except asyncio.TimeoutError:
            return None
        return await asyncio.wait_for(self.read_packet(), TIMEOUT_S)

    async def read_packet(self) -> "Delivery | None":
        kind = (await self.connection.read(1))[0]
        size = await self._read_size()
        if kind & 0xFE == _PUBLISH:
            return await self._read_delivery(size, bool(kind & 1))
        if kind == _PONG and size == 0:
            self._pong_due, self.proven = False, True
        elif kind != _SUBACK or size != 3:
            raise NetError("the broker sent a packet that was not asked for")
        elif (await self.connection.read_exactly(3))[2] == 0x80:
            raise NetError("the broker refused the subscription")
        return None

    async def _read_size(self) -> int:
        size = 0
        for shift in (0, 7, 14, 21):
            byte = (await self.connection.read(1))[0]
            size |= (byte & 0x7F) << shift
            if byte < 0x80:
                return size
        raise NetError("the broker sent a malformed packet")

    async def _read_delivery(self, size: int, retained: bool) -> "Delivery":
        connection = self.connection
        topic_size = int.from_bytes(await connection.read_exactly(2), "big")
        size -= 2 + topic_size
        if size < 0 or topic_size > MAX_TOPIC_BYTES:
            raise NetError("the broker sent a malformed packet")
        topic = await connection.read_exactly(topic_size)
        fits = size <= self._most_bytes
        if fits and not self._sink:
            return [topic, await connection.read_exactly(size), retained]
        while size:
            piece = await connection.read(size)
            size -= len(piece)
            if fits and self._sink:
                self._sink(piece)
        return [topic, b"" if fits else None, retained]

    async def _send(self, kind: int, body: bytes) -> None:
        await asyncio.wait_for(self.connection.write(_packet(kind, body)), TIMEOUT_S)


async def listen(
    network: "Network",
    job: "Job",
    address: "Address",
    device_id: str,
    most_bytes: int,
    take: "Callable[[bytes, bool], None]",
) -> float:
    """Hand each payload of one topic to `take`, with whether it was retained.

    A ValueError from that refuses the message.
    """
    client = Client(network, most_bytes)
    try:
        await client.connect(address, f"tauheat{device_id[-12:]}{most_bytes}")
        await client.subscribe(address.path[1:])
        job.working("connected; no message yet")
        while True:
            delivery = await client.receive(10)
            if client.proven:
                job.reset_back_off()
            try:
                if delivery and delivery[1] is None:
                    raise ValueError(f"it is larger than {most_bytes} bytes")
                if delivery:
                    take(delivery[1], delivery[2])
                    job.working("received")
            except ValueError as error:
                job.failing(f"refused a message: {error}", False)
    finally:
        client.connection.close()


def _packet(kind: int, body: bytes) -> bytes:
    size = len(body)  # never as much as 16 kB
    return bytes([kind, size] if size < 0x80 else [kind, size & 0x7F | 0x80, size >> 7]) + body


def _text(text: str) -> bytes:
    data = text.encode()
    return struct.pack(">H", len(data)) + data

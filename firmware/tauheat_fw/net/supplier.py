"""Following a supplier's signed messages, by HTTP or MQTT. `inbox` verifies and stores them."""

import asyncio
import os
from binascii import hexlify

from tauheat_core.message import MAX_MESSAGE_BYTES  # `flash` puts the number here, not the module
from tauheat_fw import overlay, tasks
from tauheat_fw.net.job import NetError, jittered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.net.wifi import WifiLink

RECORD = "message"


class Follower:
    def __init__(self, link: "WifiLink") -> None:
        self.job = link.job("prices", "Prices")
        self.device = link.device
        self.rank = (0, -1)  # of the newest genuine message
        self.unsaved: "bytes | None" = None
        self.state = ""
        self._link = link
        self._settings = link.device.settings.net
        self._fingerprint = b""
        self._arriving: "Any" = None  # the overlay that reads a message, and its `Token`

    async def poll(self) -> float:
        self._save()
        await tasks.in_turn(tasks.NETWORK, self._fetch)
        return jittered(self._settings.poll_s)

    async def listen(self) -> float:
        from tauheat_fw.net import mqtt

        self._save()
        address = self._settings.prices
        client = mqtt.Client(self._link, MAX_MESSAGE_BYTES, self)
        try:
            # A new name each time leaves the broker nothing to know a home by.
            await client.connect(address, hexlify(os.urandom(10)).decode())
            await client.subscribe(address.path[1:])
            self.job.note("connected; no message yet")
            self.device.set_fault("prices", None)
            while True:
                await self._handle(await client.receive(10))
                if client.proven:
                    self.job.reset_back_off()
        finally:
            self._arriving = None
            client.connection.close()

    async def _fetch(self) -> None:
        address = self._settings.prices
        try:
            await overlay.call(
                "tauheat_fw.net.http", "get", self._link, address, "", self.feed, MAX_MESSAGE_BYTES
            )
            await self._take()
        finally:
            self._arriving = None

    def feed(self, piece: bytes) -> None:
        """Take in the next piece of a message."""
        if not self._arriving:
            jws = overlay.load("tauheat_core.jws")
            self._arriving = jws, jws.Token()
        self._arriving[1].feed(piece)

    async def _handle(self, delivery: "Any") -> None:
        if not delivery:
            return self._save()
        try:
            if delivery[1] is None:
                raise NetError("refused a message: it is too large")
            await tasks.in_turn(tasks.NETWORK, self._take)
        except NetError as error:
            self.job.failing(str(error), True)
        self._arriving = None

    async def _take(self) -> None:
        self.feed(b"")
        jws, token = self._arriving
        fingerprint = token.fingerprint()
        if fingerprint != self._fingerprint:  # most polls bring nothing new
            overlay.load("tauheat_fw.net.inbox", jws).take(self, token)
            self._fingerprint = fingerprint
        self._save()
        self.job.working(self.state)

    def _save(self) -> None:
        """Tried until it works: after a restart, only this record stands against a replay."""
        if self.unsaved and self.device.store.save(RECORD, self.unsaved, True):
            self.unsaved = None


async def run(link: "WifiLink") -> None:
    follower = Follower(link)
    overlay.call("tauheat_fw.net.inbox", "restore", follower)
    await asyncio.sleep(link.first_wait_s())
    if link.device.settings.net.prices.scheme.startswith("http"):
        await follower.job.repeat(follower.poll, 10, 900)
    else:
        await follower.job.repeat(follower.listen, 5, 300)

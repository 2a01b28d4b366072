"""A supplier's signed messages, by HTTP or MQTT, and the record of the last across a restart."""

import asyncio
import os
import struct
from array import array
from binascii import hexlify
from hashlib import sha256

from tauheat_core.jws import MessageError, Token, read_key
from tauheat_core.message import MAX_MESSAGE_BYTES, read_token
from tauheat_core.pricelist import PriceList
from tauheat_fw.net import http
from tauheat_fw.net.job import NetError, jittered
from tauheat_fw.net.mqtt import Client
from tauheat_fw.prices.taker import first_wait_s
from tauheat_fw.settings.address import MQTT, read_address, read_login
from tauheat_fw.storage.store import URGENT
from tauheat_fw.tasks import NETWORK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net.mqtt import Delivery
    from tauheat_fw.net.network import Network
    from tauheat_fw.platform import Storage
    from tauheat_fw.prices.taker import PriceTaker
    from tauheat_fw.settings.fields import Fields
    from tauheat_fw.settings.values import PriceSettings

RECORD = "message"
# Format, hash of the master key, generation, sequence, start and slot length. The prices follow
# as 32-bit floats, and a withdrawal has none. Format 1 was the message itself, which is text.
_HEAD = "<B32sqqqI"
_FORMAT = 2


def read_settings(found: "PriceSettings", section: "Fields", password: str) -> None:
    found.address = address = read_address(section, ("http", "https") + MQTT)
    if address.scheme in MQTT:
        read_login(address, section, password)
        if address.path == "/":
            address.path = "/tauheat/prices"
        if any(character in address.path for character in "+?%"):
            section.fail("url", "must name one topic, without + ? or %")
    else:
        found.poll_s = 60 * section.integer("poll_minutes", 1, 120, 10)
    text = section.text("public_key", 700)
    try:
        found.public_key = read_key(text)
    except ValueError:
        section.fail("public_key", "must be the master key, as `tauheat flash` enters it")


async def follow(
    network: "Network", settings: "PriceSettings", store: "Storage", taker: "PriceTaker"
) -> None:
    follower = Follower(network, settings, store, taker)
    follower.restore()
    await asyncio.sleep(first_wait_s(taker, network.after_power_cut))
    if settings.address.scheme in MQTT:
        await follower.job.repeat(5, 300, follower.listen)
    else:
        await follower.job.repeat(10, 900, follower.poll)


class Follower:
    def __init__(
        self, network: "Network", settings: "PriceSettings", store: "Storage", taker: "PriceTaker"
    ) -> None:
        self.job = network.job("prices", "Prices")
        self._network = network
        self._settings = settings
        self._store = store
        self._taker = taker
        self._rank = (0, -1)  # of the newest genuine message
        self._fingerprint = b""
        self._unsaved: "bytes | None" = None
        self._state = ""
        self._arriving: "Token | None" = None

    def restore(self) -> None:
        record, size = self._store.load(RECORD), struct.calcsize(_HEAD)
        if not record:
            return
        try:
            if record[0] != _FORMAT or len(record) < size:
                self._verify(Token(record))
            else:
                _, signer, generation, sequence, start_s, slot_s = struct.unpack_from(_HEAD, record)
                if signer != sha256(self._settings.public_key).digest():
                    raise NetError("they were signed with another key")
                values = array("f", record[size:])
                prices = PriceList(start_s, slot_s, values) if values else None
                self._follow((generation, sequence), prices)
            self.job.note(self._state + " before the restart")
        except NetError as error:  # as when the device was given to another supplier
            self._network.report.log.add("stored prices: " + str(error))

    async def poll(self) -> float:
        self._save()
        await self._network.tasks.in_turn(NETWORK, self._fetch)
        return jittered(self._settings.poll_s)

    async def listen(self) -> float:
        self._save()
        address = self._settings.address
        client = Client(self._network, MAX_MESSAGE_BYTES, self._feed)
        try:
            # A new name each time leaves the broker nothing to know a home by.
            await client.connect(address, hexlify(os.urandom(10)).decode())
            await client.subscribe(address.path[1:])
            self.job.note("connected; no message yet")
            self._network.report.set_fault("prices", None)
            while True:
                await self._handle(await client.receive(10))
                if client.proven:
                    self.job.reset_back_off()
        finally:
            self._arriving = None
            client.connection.close()

    async def _fetch(self) -> None:
        try:
            await http.get(self._network, self._settings.address, "", self._feed, MAX_MESSAGE_BYTES)
            await self._take()
        finally:
            self._arriving = None

    async def _handle(self, delivery: "Delivery | None") -> None:
        if not delivery:
            return self._save()
        try:
            if delivery[1] is None:
                raise NetError("refused a message: it is too large")
            await self._network.tasks.in_turn(NETWORK, self._take)
        except NetError as error:
            self.job.failing(str(error), True)
        self._arriving = None

    def _feed(self, piece: bytes) -> None:
        self._arriving = self._arriving or Token()
        self._arriving.feed(piece)

    async def _take(self) -> None:
        """Follow the message that has arrived."""
        token = self._arriving or Token()
        fingerprint = token.fingerprint()
        if fingerprint != self._fingerprint:  # most polls bring nothing new
            self._verify(token)
            self._fingerprint = fingerprint
        self._save()
        self.job.working(self._state)

    def _verify(self, token: Token) -> None:
        """Follow a message, or raise NetError and change nothing."""
        key = self._settings.public_key
        try:
            message = read_token(token, key)
            if message.rank < self._rank:
                raise MessageError("it is older than the last, or its key is retired")
        except MessageError as error:
            raise NetError("refused a message: " + str(error))
        if message.rank > self._rank:
            prices, (generation, sequence) = message.price_list(), message.rank
            signer = sha256(key).digest()
            record = struct.pack(
                _HEAD, _FORMAT, signer, generation, sequence, message.start_s, message.slot_s
            )
            record += bytes(prices.prices_ct_kwh) if prices else b""
            self._follow(message.rank, prices)
            self._unsaved = record
            self._network.report.log.add("prices " + self._state)

    def _follow(self, rank: "tuple[int, int]", prices: "PriceList | None") -> None:
        self._taker.set_prices(prices)
        self._rank = rank
        self._state = "received" if prices else "withdrawn by the supplier"

    def _save(self) -> None:
        """Tried until it works: after a restart, only this record stands against a replay."""
        if self._unsaved and self._store.save(RECORD, self._unsaved, URGENT):
            self._unsaved = None

"""The connection to Home Assistant's broker. `entities` knows what is said over it."""

import json
from binascii import crc32

from tauheat_fw.capacity import NoRoom
from tauheat_fw.home_assistant import entities
from tauheat_fw.net.mqtt import Client
from tauheat_fw.settings.address import MQTT, is_word, read_address, read_login
from tauheat_fw.tasks import NETWORK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable

    from tauheat_fw.home_assistant.entities import ReportedHeater
    from tauheat_fw.net.network import Network
    from tauheat_fw.settings.address import Address
    from tauheat_fw.settings.fields import Fields

REPORT_EVERY_S = 10  # if anything has changed
MAX_COMMAND_BYTES = 255


def read_settings(section: "Fields", password: str) -> "tuple[Address, str]":
    """The broker, and the prefix for discovery."""
    broker = read_address(section, MQTT)
    if broker.path != "/":
        section.fail("url", "must name the broker alone, without a topic")
    read_login(broker, section, password)
    prefix = section.text("discovery_prefix", 64, "homeassistant")
    if not all(is_word(level) for level in prefix.split("/")):
        section.fail("discovery_prefix", "must be a topic of letters, digits, - and _")
    section.finish()
    return broker, prefix


class Session:
    def __init__(
        self, network: "Network", broker: "Address", prefix: str, heater: "ReportedHeater"
    ) -> None:
        self._job = network.job("home_assistant", "Home Assistant")
        self._network = network
        self._broker = broker
        self._prefix = prefix
        self._heater = heater
        self._base = f"tauheat/{heater.id}/"
        self._told: "dict[str, int]" = {}  # a checksum of each topic's last text

    def run(self) -> "Awaitable[None]":
        return self._job.repeat(5, 300, self._converse)

    async def _converse(self) -> float:
        client = Client(self._network, MAX_COMMAND_BYTES)
        try:
            await self._introduce(client)
            self._job.working("connected")
            while True:
                delivery = await client.receive(REPORT_EVERY_S)
                # A retained command is an old one, and would come again with every connection.
                if delivery and not delivery[2]:
                    self._obey(delivery[0], delivery[1])
                await self._report(client)
                if client.proven:
                    self._job.reset_back_off()
        finally:
            client.connection.close()

    async def _introduce(self, client: Client) -> None:
        """All of it is retained, so a Home Assistant that restarts needs nothing from us."""
        base = self._base
        will = (base + "status", "offline")
        await client.connect(self._broker, "tauheat" + self._heater.id[-16:], will)
        await client.subscribe(base + "set/+")
        await self._network.tasks.in_turn(NETWORK, self._announce, client)
        self._told.clear()
        await self._report(client)
        await client.retain(base + "status", "online")

    async def _announce(self, client: Client) -> None:
        address = self._network.notes["address"]
        for topic, config in entities.configs(self._heater, self._base, address):
            await client.retain(f"{self._prefix}/{topic}", json.dumps(config))

    async def _report(self, client: Client) -> None:
        faults = self._network.report.faults
        for name, content in (("state", entities.state(self._heater)), ("faults", faults)):
            text = json.dumps(content)
            checksum = crc32(text.encode())
            if self._told.get(name) != checksum:
                await client.retain(self._base + name, text)
                self._told[name] = checksum

    def _obey(self, topic: bytes, payload: "bytes | None") -> None:
        report = self._network.report
        try:
            if payload is None:
                raise ValueError("it is too long")
            entities.obey(self._heater, topic.split(b"/")[-1], payload)
            self._heater.store_changes()  # what cannot be stored now is stored later
            report.set_fault("no_room", None)
        except ValueError as error:
            report.log.add("refused a command from Home Assistant: " + str(error))
            if isinstance(error, NoRoom):  # a command has no answer, but faults are shown there
                report.set_fault("no_room", f"Refused a command: {error}.")

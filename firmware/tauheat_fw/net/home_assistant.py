"""Reporting to the owner's own Home Assistant over MQTT, and taking its commands."""

import json
from binascii import crc32

from tauheat_fw import overlay
from tauheat_fw.net import mqtt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net.wifi import WifiLink

REPORT_EVERY_S = 10  # if anything has changed
MAX_COMMAND_BYTES = 255


class _Reporter:
    def __init__(self, link: "WifiLink") -> None:
        self.job = link.job("home_assistant", "Home Assistant")
        self._link = link
        self._device = link.device
        self._base = f"tauheat/{link.device.id}/"
        self._told: "dict[str, int]" = {}  # a checksum of each topic's last text

    async def converse(self) -> float:
        client = mqtt.Client(self._link, MAX_COMMAND_BYTES)
        try:
            await self._introduce(client)
            self.job.working("connected")
            while True:
                delivery = await client.receive(REPORT_EVERY_S)
                # A retained command is an old one, and would come again with every connection.
                if delivery and not delivery[2]:
                    self._obey(delivery[0], delivery[1])
                await self._report(client)
                if client.proven:
                    self.job.reset_back_off()
        finally:
            client.connection.close()

    async def _introduce(self, client: mqtt.Client) -> None:
        """All of it is retained, so a Home Assistant that restarts needs nothing from us."""
        device, base, settings = self._device, self._base, self._device.settings.net
        will = (base + "status", "offline")
        await client.connect(settings.home_assistant, "tauheat" + device.id[-16:], will)
        await client.subscribe(base + "set/+")
        await self._link.in_turn(
            "tauheat_fw.net.home_assistant_discovery", "announce", client, device, base
        )
        self._told.clear()
        await self._report(client)
        await client.retain(base + "status", "online")

    async def _report(self, client: mqtt.Client) -> None:
        state = overlay.call("tauheat_fw.net.home_assistant_state", "state", self._device)
        for name, content in (("state", state), ("faults", self._device.faults)):
            text = json.dumps(content)
            checksum = crc32(text.encode())
            if self._told.get(name) != checksum:
                await client.retain(self._base + name, text)
                self._told[name] = checksum

    def _obey(self, topic: bytes, payload: "bytes | None") -> None:
        try:
            if payload is None:
                raise ValueError("it is too long")
            name = topic.split(b"/")[-1]
            overlay.call(
                "tauheat_fw.net.home_assistant_commands", "obey", self._device, name, payload
            )
        except ValueError as error:
            self._device.log.add("refused a command from Home Assistant: " + str(error))


async def run(link: "WifiLink") -> None:
    reporter = _Reporter(link)
    await reporter.job.repeat(reporter.converse, 5, 300)

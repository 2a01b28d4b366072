"""Reporting to the owner's own Home Assistant over MQTT, and taking its commands."""

import json
from binascii import crc32

from tauheat_fw import overlay
from tauheat_fw.net import mqtt
from tauheat_fw.settings.config import HIGHEST_MAX_C, MIN_BAND_K, SCALDING_C

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from tauheat_fw.device import Device
    from tauheat_fw.net.wifi import Link

FORMAT = 1
REPORT_EVERY_S = 10  # if anything has changed
MAX_COMMAND_BYTES = 255
# Home Assistant's names for a water heater's modes, and ours.
MODES = {"eco": "prices", "electric": "thermostat", "performance": "boost", "off": "off"}
# Platform, key in the state, and configuration: a line each, so that they stay out of memory.
_ENTITIES = __file__.rpartition("/")[0] + "/entities.jsonl"
_FIGURES = (  # and their decimals
    ("estimate_c", 1),
    ("t_min_c", 1),
    ("t_max_c", 1),
    ("hot_water_l", 0),
    ("price_ct_kwh", 3),
    ("energy_total_kwh", 2),
    ("cost_today_ct", 1),
)


class _Reporter:
    def __init__(self, link: "Link") -> None:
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
        for topic, config in configs(device, base):
            await client.retain(f"{settings.discovery_prefix}/{topic}", json.dumps(config))
        self._told.clear()
        await self._report(client)
        await client.retain(base + "status", "online")

    async def _report(self, client: mqtt.Client) -> None:
        for name, content in (("state", state(self._device)), ("faults", self._device.faults)):
            text = json.dumps(content)
            checksum = crc32(text.encode())
            if self._told.get(name) != checksum:
                await client.retain(self._base + name, text)
                self._told[name] = checksum

    def _obey(self, topic: bytes, payload: "bytes | None") -> None:
        try:
            if payload is None:
                raise ValueError("it is too long")
            obey(self._device, topic.split(b"/")[-1], payload)
        except ValueError as error:
            self._device.log.add("refused a command from Home Assistant: " + str(error))


async def run(link: "Link") -> None:
    reporter = _Reporter(link)
    await reporter.job.repeat(reporter.converse, 5, 300)


def configs(device: "Device", base: str) -> "Iterator[tuple[str, dict[str, Any]]]":
    """Each entity's topic below the discovery prefix, and its configuration."""
    node, settings = "tauheat_" + device.id, device.settings
    address = device.notes["net"]["address"]
    about = {"identifiers": [node], "name": settings.name, "manufacturer": "Tauheat"}
    if address and settings.web:
        about["configuration_url"] = f"http://{address}:{settings.web.port}"
    highest_c = HIGHEST_MAX_C if settings.mixing_valve else SCALDING_C
    shown = ["heater"] + list(state(device))
    with open(_ENTITIES) as file:
        for line in file:
            platform, key, config = json.loads(line)
            config["~"] = base[:-1]
            config.update(unique_id=f"{node}_{key}", device=about, availability_topic="~/status")
            if platform == "water_heater":
                config["max_temp"] = highest_c - MIN_BAND_K
            else:
                config.update(state_topic="~/state", value_template="{{ value_json." + key + " }}")
            if platform == "number":
                config["max"] = highest_c
            if key in shown:
                yield f"{platform}/{node}/{key}/config", config


def state(device: "Device") -> "dict[str, Any]":
    status = device.status()
    shown = {"format": FORMAT, "mode": "off", "active_mode": status["active_mode"]}
    for theirs, ours in MODES.items():
        if ours == status["mode"]:
            shown["mode"] = theirs
    for key, decimals in _FIGURES:
        shown[key] = _rounded(status[key], decimals)
    for at, value_c in enumerate(device.sensors_c):
        shown[f"sensor_{at + 1}_c"] = _rounded(value_c, 1)
    away = status["mode"] == "away"
    for key, on in (("heating", device.relay), ("fault", bool(device.faults)), ("away", away)):
        shown[key] = "ON" if on else "OFF"
    shown.update(hot_by="", hot_by_weekly="", hot_by_unmet="OFF")
    if device.home and device.home.hot_by:
        shown.update(device.home.hot_by.in_words())
    if "meter" in status:
        surplus_w = status["meter"]["surplus_w"]
        shown["surplus_w"] = surplus_w and surplus_w // 50 * 50  # or every report would be news
    return shown


def obey(device: "Device", name: bytes, payload: bytes) -> None:
    """Carry out one command, or raise ValueError and change nothing."""
    if any(byte > 126 for byte in payload):
        raise ValueError("it is not plain text")
    text, mode = payload.decode(), device.controller.mode
    if name == b"mode" and text in MODES:
        device.set_mode(MODES[text])
    elif name == b"away" and text == "ON":
        device.set_mode("away")
    elif name == b"power" and text == "OFF":
        device.set_mode("off")
    elif name == b"away" and text == "OFF":
        if mode == "away":
            device.set_mode(device.controller.usual_mode)
    elif name == b"power" and text == "ON":
        if mode in ("away", "off"):
            usual = device.controller.usual_mode
            device.set_mode("prices" if usual == "off" else usual)
    elif name in (b"t_min_c", b"t_max_c") and text.replace(".", "", 1).isdigit():
        device.set_temperatures(**{name.decode(): round(float(text), 1)})
    elif name in (b"hot_by", b"hot_by_weekly"):
        overlay.call("tauheat_fw.home.wishes", "set_from_text", device, name != b"hot_by", text)
    else:
        raise ValueError("it is not one that the device knows")


def _rounded(value: "float | None", decimals: int) -> "float | None":
    return None if value is None else round(value, decimals)

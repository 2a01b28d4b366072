"""Describing the device's entities to Home Assistant. This is an overlay."""

import json

from tauheat_fw import overlay
from tauheat_fw.net.home_assistant_state import state
from tauheat_fw.settings.config import HIGHEST_MAX_C, MIN_BAND_K, SCALDING_C

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from tauheat_fw.device import Device
    from tauheat_fw.net.mqtt import Client

# Platform, key in the state, and configuration: a line each, so that they stay out of memory.
_ENTITIES = "net/entities.jsonl"


async def announce(client: "Client", device: "Device", base: str) -> None:
    for topic, config in _configs(device, base):
        await client.retain(f"{device.settings.net.discovery_prefix}/{topic}", json.dumps(config))


def _configs(device: "Device", base: str) -> "Iterator[tuple[str, dict[str, Any]]]":
    """Each entity's topic below the discovery prefix, and its configuration."""
    node, settings = "tauheat_" + device.id, device.settings
    address = device.notes["net"]["address"]
    about = {"identifiers": [node], "name": settings.name, "manufacturer": "Tauheat"}
    if address and settings.web:
        about["configuration_url"] = f"http://{address}:{settings.web.port}"
    highest_c = HIGHEST_MAX_C if settings.mixing_valve else SCALDING_C
    shown = state(device)
    with open(overlay.data_path(_ENTITIES)) as file:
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
            if key in shown or platform == "water_heater":
                yield f"{platform}/{node}/{key}/config", config

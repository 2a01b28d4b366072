"""The heater as Home Assistant sees it: its entities, their state, and the commands they give."""

import json

from tauheat_fw.files import data_path
from tauheat_fw.household import wishes
from tauheat_fw.settings.values import HIGHEST_MAX_C, MIN_BAND_K, SCALDING_C

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, Protocol

    from tauheat_fw.controller import Controller
    from tauheat_fw.household.wishes import WishTaker

    class ReportedHeater(WishTaker, Protocol):
        id: str
        controller: Controller

        def store_changes(self) -> bool: ...
        def status(self) -> dict[str, Any]: ...
        def set_mode(self, mode: str) -> None: ...
        def set_temperatures(
            self, t_min_c: float | None = None, t_max_c: float | None = None
        ) -> None: ...


# Platform, key in the state, and configuration: a line each, so that they stay out of memory.
_ENTITIES = "home_assistant/entities.jsonl"
FORMAT = 1
# Home Assistant's names for a water heater's modes, and ours.
MODES = {"eco": "prices", "electric": "thermostat", "performance": "boost", "off": "off"}
_FIGURES = (  # and their decimals
    ("estimate_c", 1),
    ("t_min_c", 1),
    ("t_max_c", 1),
    ("hot_water_l", 0),
    ("price_ct_kwh", 3),
    ("energy_total_kwh", 2),
    ("cost_today_ct", 1),
)


def configs(
    heater: "ReportedHeater", base: str, address: "str | None"
) -> "Iterator[tuple[str, dict[str, Any]]]":
    """Each entity's topic below the discovery prefix, and its configuration."""
    node, settings = "tauheat_" + heater.id, heater.settings
    about = {"identifiers": [node], "name": settings.name, "manufacturer": "Tauheat"}
    if address and settings.web:
        about["configuration_url"] = f"http://{address}:{settings.web.port}"
    highest_c = HIGHEST_MAX_C if settings.mixing_valve else SCALDING_C
    shown = state(heater)
    with open(data_path(_ENTITIES)) as file:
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


def state(heater: "ReportedHeater") -> "dict[str, Any]":
    status = heater.status()
    shown = {"format": FORMAT, "mode": "off", "active_mode": status["active_mode"]}
    for theirs, ours in MODES.items():
        if ours == status["mode"]:
            shown["mode"] = theirs
    for key, decimals in _FIGURES:
        shown[key] = _rounded(status[key], decimals)
    for at, value_c in enumerate(status["sensors_c"]):
        shown[f"sensor_{at + 1}_c"] = _rounded(value_c, 1)
    away = status["mode"] == "away"
    for key, on in (("heating", status["relay"]), ("fault", status["faults"]), ("away", away)):
        shown[key] = "ON" if on else "OFF"
    shown.update(hot_by="", hot_by_weekly="", hot_by_unmet="OFF")
    if heater.household and heater.household.hot_by:
        shown.update(heater.household.hot_by.in_words(status["time"] or 0))
    if "meter" in status:
        surplus_w = status["meter"]["surplus_w"]
        shown["surplus_w"] = surplus_w and surplus_w // 50 * 50  # or every report would be news
    return shown


def obey(heater: "ReportedHeater", name: bytes, payload: bytes) -> None:
    """Carry out one command, or raise ValueError and change nothing."""
    if any(byte > 126 for byte in payload):
        raise ValueError("it is not plain text")
    text, mode = payload.decode(), heater.controller.mode
    if name == b"mode" and text in MODES:
        heater.set_mode(MODES[text])
    elif name == b"away" and text == "ON":
        heater.set_mode("away")
    elif name == b"power" and text == "OFF":
        heater.set_mode("off")
    elif name == b"away" and text == "OFF":
        if mode == "away":
            heater.set_mode(heater.controller.usual_mode)
    elif name == b"power" and text == "ON":
        if mode in ("away", "off"):
            usual = heater.controller.usual_mode
            heater.set_mode("prices" if usual == "off" else usual)
    elif name in (b"t_min_c", b"t_max_c") and text.replace(".", "", 1).isdigit():
        heater.set_temperatures(**{name.decode(): round(float(text), 1)})
    elif name in (b"hot_by", b"hot_by_weekly"):
        wishes.set_from_text(heater, name != b"hot_by", text)
    else:
        raise ValueError("it is not one that the device knows")


def _rounded(value: "float | None", decimals: int) -> "float | None":
    return None if value is None else round(value, decimals)

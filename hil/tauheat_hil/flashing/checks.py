"""Everything that can be checked of the settings before the board is stopped or written to."""

import json
import re
from typing import Any

from tauheat_fw.settings.fields import SettingsError
from tauheat_fw.settings.values import PAGE_SECRET, Settings
from tauheat_fw.settings_file import FORMAT, parse
from tauheat_hil.flashing.changes import Document, merge
from tauheat_hil.flashing.chips import check_pins
from tauheat_hil.flashing.profiles import check_current

_MAX_BYTES = 8192  # what the firmware reads
_LITRES_BELOW_PER_KW = 45  # from docs/safety.md
# Stands in for what is not known yet, and contradicts as little as it can.
PLACEHOLDER: Document = {
    "format": FORMAT,
    "tank": {"volume_l": 100, "power_kw": 0.2, "standby_kwh_per_day": 1}
    | {"t_min_c": 20, "t_max_c": 80, "mixing_valve": True},
    "board": {"relay_pin": 4, "sensor_pin": 0, "relay_rating_a": 100},
    "sensors": [{"height": 0.5}],
}
_TYPO = re.compile(r"([\w.]+?)(\[.*)?: (unknown key|must |is newer)")


def check(document: Document, machine: str) -> tuple[Settings, list[str]]:
    """The settings as the firmware will see them, and warnings. Sensors need no `rom` yet."""
    if document.get("web") is not None and PAGE_SECRET not in document.get("secrets", {}):
        raise SettingsError("secrets.page_password: is missing; the page needs one")
    settings = _parsed(document)
    if len(json.dumps(document, ensure_ascii=False).encode()) > _MAX_BYTES:
        raise SettingsError(f"the settings are larger than {_MAX_BYTES} bytes")
    board = document["board"]
    mains_v, rating_a = board.get("mains_v", 230), board.get("relay_rating_a")
    warnings = check_current(settings.power_kw, mains_v, rating_a)
    if settings.volume_l * min(settings.heights) > _LITRES_BELOW_PER_KW * settings.power_kw:
        warnings.append("with so much water below the lowest sensor, heating may show no rise")
    return settings, warnings + check_pins(board, machine)


def check_alone(changes: Document) -> None:
    """Refuse what is wrong whatever the board holds: an unknown key, or a value out of range."""
    others = {"net": {"wifi_ssid": ""}, "secrets": {PAGE_SECRET: "unknown"}}
    try:
        _parsed(merge(PLACEHOLDER | others, changes))
    except SettingsError as error:
        typo, named = _TYPO.match(str(error)), changes
        for key in typo[1].split(".") if typo else [""]:
            if not (isinstance(named, dict) and key in named):
                return
            named = named[key]
        raise


def _parsed(document: Document) -> Settings:
    return parse(document | {"sensors": _with_roms(document.get("sensors"))})


def _with_roms(sensors: Any) -> Any:
    if not (isinstance(sensors, list) and all(isinstance(one, dict) for one in sensors)):
        return sensors
    return [{"rom": f"{at:016}"} | sensor for at, sensor in enumerate(sensors)]

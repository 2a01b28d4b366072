"""Everything that can be checked of the settings before the board is written to."""

import json
from typing import Any

from tauheat_fw.settings.config import SettingsError
from tauheat_fw.settings.parser import Settings, parse
from tauheat_fw.web import password
from tauheat_hil.flashing.profiles import check_current, check_pins
from tauheat_hil.flashing.wishes import Document

_MAX_BYTES = 8192  # what the firmware reads
_LITRES_BELOW_PER_KW = 45  # from docs/safety.md


def check(document: Document, original_esp32: bool) -> tuple[Settings, list[str]]:
    """The settings as the firmware will see them, and warnings. Sensors need no `rom` yet."""
    if document.get("web") is not None and password.SECRET not in document.get("secrets", {}):
        raise SettingsError("secrets.page_password: is missing; the page needs one")
    settings = parse(document | {"sensors": _with_roms(document.get("sensors"))})
    if len(json.dumps(document, ensure_ascii=False).encode()) > _MAX_BYTES:
        raise SettingsError(f"the settings are larger than {_MAX_BYTES} bytes")
    board = document["board"]
    mains_v, rating_a = board.get("mains_v", 230), board.get("relay_rating_a")
    warnings = check_current(settings.power_kw, mains_v, rating_a)
    if settings.volume_l * min(settings.heights) > _LITRES_BELOW_PER_KW * settings.power_kw:
        warnings.append("with so much water below the lowest sensor, heating may show no rise")
    return settings, warnings + (check_pins(board) if original_esp32 else [])


def _with_roms(sensors: Any) -> Any:
    if not (isinstance(sensors, list) and all(isinstance(one, dict) for one in sensors)):
        return sensors
    return [{"rom": f"{at:016}"} | sensor for at, sensor in enumerate(sensors)]

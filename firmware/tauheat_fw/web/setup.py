"""The settings that the page may read and change: tariff, meter, price source and "hot by"."""

import json

from tauheat_fw import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

_EDITABLE = {
    "home": ("feed_in_ct_kwh", "peak_limit_kw", "fixed_ct_kwh", "fees", "hot_by"),
    "net": ("prices", "meter", "price_list"),
    "tank": ("supply_hours", "second_heat_source"),
    "secrets": ("prices_password", "meter_password", "price_list_password"),
}


def exchange(device: "Device", values: object) -> "dict[str, Any]":
    """Set `values`, such as {"home.fixed_ct_kwh": 30}, and restart; null removes one.

    Without `values`, the answer holds the present ones, but for the secrets.
    """
    document = device.settings.document
    if values is None:
        return {
            f"{section}.{key}": (document.get(section) or {}).get(key)
            for section, keys in _EDITABLE.items()
            for key in keys
            if section != "secrets"
        }
    if not isinstance(values, dict):
        raise ValueError("values: must be a set of keys and values")
    document = json.loads(json.dumps(document))
    for name, value in values.items():
        section, _, key = name.partition(".")
        if key not in _EDITABLE.get(section, ()):
            raise ValueError(name + ": cannot be changed on the page")
        if value is not None:
            document[section] = document.get(section) or {}
            document[section][key] = value
        elif document.get(section):
            document[section].pop(key, None)
    if not document.get("home"):
        document.pop("home", None)
    overlay.call("tauheat_fw.settings.parser", "parse", document, True)
    if not device.store.save_settings(document, True):
        raise ValueError(device.store.problem or "too many changes today; try again in an hour")
    device.settings.document = document
    device.log.add("settings changed on the page")
    device.restart()
    return {}

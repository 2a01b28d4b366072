"""The settings that the page may read and change: tariff, meter, price source and "hot by"."""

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
    document, changed = document.copy(), set()
    for name, value in values.items():
        section, _, key = name.partition(".")
        if key not in _EDITABLE.get(section, ()):
            raise ValueError(name + ": cannot be changed on the page")
        if section not in changed:
            changed.add(section)
            document[section] = (document.get(section) or {}).copy()
        document[section][key] = value
        if value is None:
            del document[section][key]
        elif section == "secrets":
            _check_secret(values, name)
    # Section by section, as all their parsers together do not fit beside the page.
    if "tank" in changed:
        overlay.call("tauheat_fw.settings.parser", "Settings", document)
    if "home" in changed:
        overlay.call("tauheat_fw.home.settings", "check", document["home"], {})
        document["home"] = document["home"] or None
    if "net" in changed or "secrets" in changed:
        overlay.call("tauheat_fw.net.settings", "check", document.get("net"), document["secrets"])
    if not device.store.save_settings(document, True):
        raise ValueError(device.store.problem or "too many changes today; try again in an hour")
    device.settings.document = document
    device.log.add("settings changed on the page")
    device.restart()
    return {}


def _check_secret(values: "dict[str, Any]", name: str) -> None:
    overlay.call("tauheat_fw.settings.fields", "Fields", values, "").text(name, 256)

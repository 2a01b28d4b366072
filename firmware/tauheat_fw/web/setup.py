"""The settings that the page may read and change: tariff, meter, prices, wishes and updates."""

from tauheat_fw import settings_file
from tauheat_fw.household import settings as household
from tauheat_fw.settings.fields import Fields
from tauheat_fw.storage.store import CHANGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.web.site import ShownHeater

_EDITABLE = {
    "home": ("feed_in_ct_kwh", "peak_limit_kw", "fixed_ct_kwh", "fees", "hot_by"),
    "net": ("prices", "meter", "price_list", "updates"),
    "tank": ("supply_hours", "second_heat_source"),
    "secrets": ("prices_password", "meter_password", "price_list_password"),
}


def exchange(heater: "ShownHeater", values: object) -> "dict[str, Any] | None":
    """Set `values`, such as {"home.fixed_ct_kwh": 30}, and restart; null removes one.

    Without `values`, the answer holds the present ones, but for the secrets.
    """
    document = heater.settings.document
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
        elif name == "net.updates":
            _check_same_updater(heater.settings.document, value)
    heater.capacity.admit(heater.settings.document, document)
    # Section by section, as a small heap has no room for all of them beside the page.
    if "tank" in changed:
        settings_file.read_heater(document)
    if "home" in changed:
        household.read_settings(document["home"])
        document["home"] = document["home"] or None
    if "net" in changed or "secrets" in changed:
        settings_file.read_net(document.get("net"), document["secrets"])
    save(heater, document)
    heater.log.add("settings changed on the page")
    heater.restart()
    return None


def save(heater: "ShownHeater", document: "dict[str, Any]") -> None:
    """Store a checked document in place of the settings, or raise ValueError."""
    if not heater.store.save_settings(document, CHANGE):
        raise ValueError(heater.store.problem or "too many changes today; try again in an hour")
    heater.settings.document = document


def _check_secret(values: "dict[str, Any]", name: str) -> None:
    Fields(values, "").text(name, 256)


def _check_same_updater(document: "dict[str, Any]", updates: object) -> None:
    """The page's password must not be enough to install code."""
    stored = (document.get("net") or {}).get("updates")
    if not (
        isinstance(stored, dict)
        and isinstance(updates, dict)
        and dict(updates, report=None) == dict(stored, report=None)
    ):
        raise ValueError("net.updates: the page can only end them, or switch their report")

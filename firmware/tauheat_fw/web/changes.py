"""What the page can change. Each raises ValueError with a text fit to show."""

import json

from tauheat_fw.settings.fields import Fields
from tauheat_fw.web import guard, password

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tauheat_fw.device import Device
    from tauheat_fw.web.exchange import Outcome, Request
    from tauheat_fw.web.server import Site

LONGEST_AWAY_S = 366 * 86400
_SSID_BYTES = 32
_MODES = ("prices", "thermostat", "boost", "away", "off")


def answer(site: "Site", request: "Request") -> "Outcome":
    name = request.path[len("/api/") :]
    if name not in CHANGES:
        return 404, "", {"error": "there is no such change"}
    # Another site's page cannot send this type without the browser asking first, in vain.
    if request.headers.get("content-type", "").split(";")[0] != "application/json":
        return 415, "", {"error": "send JSON"}
    try:
        form = Fields(json.loads(request.body.decode()), "")
    except (ValueError, RuntimeError):  # deep nesting exhausts the stack
        return 400, "", {"error": "send a JSON object"}
    recovering = name == "access" and site.device.clock.uptime_s < site.recovery_until_s
    token = None if name == "access" else form.raw("token")
    refusal = None if recovering else guard.refusal(site, form.raw("password"), token)
    return refusal or CHANGES[name](site.device, form)


def login(device: "Device", form: Fields) -> "dict[str, str]":
    return {"token": password.token(device.settings.secrets[password.SECRET])}


def mode(device: "Device", form: Fields) -> None:
    wanted = form.choice("mode", _MODES)
    until_s = None
    if wanted == "away":
        now_s, until_s = device.clock.now_s(), form.raw("until_s")
        if now_s is None:
            raise ValueError("the controller does not know the date yet; switch it off instead")
        if type(until_s) is not int or not now_s < until_s <= now_s + LONGEST_AWAY_S:
            raise ValueError("choose a time within the next year")
    device.set_mode(wanted, until_s)


def temperatures(device: "Device", form: Fields) -> None:
    device.set_temperatures(form.raw("t_min_c"), form.raw("t_max_c"))


def clear_faults(device: "Device", form: Fields) -> None:
    device.clear_faults()


def settings(device: "Device", form: Fields) -> "Outcome":
    return ["tauheat_fw.web.setup", "exchange", device, form.raw("values")]


def hot_by(device: "Device", form: Fields) -> "Outcome":
    """A one-off wish. No litres cancel it."""
    time_s, litres = form.integer("time_s", 0, 1 << 40, 0), form.number("litres", 0, 2000)
    return ["tauheat_fw.home.wishes", "set_once", device, time_s, litres]


def weekly(device: "Device", form: Fields) -> "Outcome":
    return ["tauheat_fw.home.wishes", "set_weekly", device, form.raw("hot_by")]


def check(device: "Device", form: Fields) -> "Outcome":
    action, value = form.text("action", 10), form.raw("value")
    return ["tauheat_fw.commissioning", "command", device, action, value]


def access(device: "Device", form: Fields) -> None:
    """A new password, or another Wi-Fi, which takes a restart."""
    document = device.settings.document.copy()
    if form.has("new_password"):
        _store(device, document, password.SECRET, password.hashed(form.raw("new_password")))
        device.log.add("password changed")
        return
    net = document["net"] = (document.get("net") or {}).copy()
    net["wifi_ssid"] = form.text("ssid", _SSID_BYTES)
    if not 0 < len(net["wifi_ssid"].encode()) <= _SSID_BYTES:
        form.fail("ssid", f"must be 1 to {_SSID_BYTES} bytes long")
    _store(device, document, "wifi_password", form.text("key", 64, ""))
    device.log.add("Wi-Fi changed")
    device.restart()


def _store(device: "Device", document: "dict[str, Any]", name: str, secret: str) -> None:
    """Without checking all the settings again: their parser does not fit beside the page."""
    secrets = document["secrets"] = device.settings.secrets.copy()
    secrets[name] = secret
    if not device.store.save_settings(document, True):
        raise ValueError(device.store.problem or "too many changes today; try again in an hour")
    device.settings.document = document
    device.settings.secrets[name] = secret


CHANGES: "dict[str, Callable[[Device, Fields], Any]]" = {
    "login": login,
    "settings": settings,
    "hot-by": hot_by,
    "hot-by-weekly": weekly,
    "check": check,
    "mode": mode,
    "temperatures": temperatures,
    "clear-faults": clear_faults,
    "access": access,
}

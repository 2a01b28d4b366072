"""What the page can change, behind its password. A ValueError has a text fit to show."""

import json

from tauheat_fw.commissioning import check
from tauheat_fw.controller import MODES
from tauheat_fw.household import wishes
from tauheat_fw.settings.fields import Fields
from tauheat_fw.settings.values import PAGE_SECRET
from tauheat_fw.web import password, setup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tauheat_fw.web.exchange import Answer, Outcome, Request
    from tauheat_fw.web.site import ShownHeater, Site

FREE_GUESSES = 5
GUESS_EVERY_S = 60
LONGEST_AWAY_S = 366 * 86400
_SSID_BYTES = 32


def answer(site: "Site", request: "Request") -> "Outcome":
    name = request.path[len("/api/") :]
    if name not in _CHANGES and name not in ("settings", "check"):
        return 404, "", {"error": "there is no such change"}
    # Another site's page cannot send this type without the browser asking first, in vain.
    if request.headers.get("content-type", "").split(";")[0] != "application/json":
        return 415, "", {"error": "send JSON"}
    try:
        form = Fields(json.loads(request.body.decode()), "")
    except (ValueError, RuntimeError):  # deep nesting exhausts the stack
        return 400, "", {"error": "send a JSON object"}
    recovering = name == "access" and site.recovery_url
    token = None if name == "access" else form.raw("token")
    refusal = None if recovering else _refusal(site, form.raw("password"), token)
    if refusal:
        return refusal
    # These two store what they change themselves, and need the memory that this code takes.
    if name == "settings":
        return setup.exchange(site.heater, form.raw("values"))
    if name == "check":
        return check.command(site.heater, form.text("action", 10), form.raw("value"))
    outcome = _CHANGES[name](site.heater, form)
    if name == "login" or site.heater.store_changes():
        return outcome
    return 507, "", {"error": "the change works now, but is not stored; a power cut would undo it"}


def _refusal(site: "Site", guess: object, token: object = None) -> "Answer | None":
    """The answer to a wrong password, or None for the right one or its token."""
    now_s = site.heater.clock.uptime_s
    if site.forgiven_s - now_s > (FREE_GUESSES - 1) * GUESS_EVERY_S:
        return 429, "", {"error": "too many wrong passwords; wait a minute"}
    stored = site.heater.settings.secrets[PAGE_SECRET]
    if password.is_token(token, stored) or password.matches(guess, stored):
        return None
    site.forgiven_s = max(site.forgiven_s, now_s) + GUESS_EVERY_S
    return 401, "", {"error": "wrong password"}


def _login(heater: "ShownHeater", form: Fields) -> "dict[str, str]":
    return {"token": password.token(heater.settings.secrets[PAGE_SECRET])}


def _mode(heater: "ShownHeater", form: Fields) -> None:
    wanted = form.choice("mode", MODES)
    until_s = None
    if wanted == "away":
        now_s, until_s = heater.clock.now_s(), form.raw("until_s")
        if now_s is None:
            raise ValueError("the controller does not know the date yet; switch it off instead")
        if type(until_s) is not int or not now_s < until_s <= now_s + LONGEST_AWAY_S:
            raise ValueError("choose a time within the next year")
    heater.set_mode(wanted, until_s)


def _temperatures(heater: "ShownHeater", form: Fields) -> None:
    heater.set_temperatures(form.raw("t_min_c"), form.raw("t_max_c"))


def _clear_faults(heater: "ShownHeater", form: Fields) -> None:
    heater.clear_faults()


def _hot_by(heater: "ShownHeater", form: Fields) -> None:
    """A one-off wish. No litres cancel it."""
    time_s, litres = form.integer("time_s", 0, 1 << 40, 0), form.number("litres", 0, 2000)
    wishes.set_once(heater, time_s, litres)


def _weekly(heater: "ShownHeater", form: Fields) -> None:
    wishes.set_weekly(heater, form.raw("hot_by"))


def _access(heater: "ShownHeater", form: Fields) -> None:
    """A new password, or another Wi-Fi, which takes a restart."""
    document = heater.settings.document.copy()
    if form.has("new_password"):
        _set_secret(heater, document, PAGE_SECRET, password.hashed(form.raw("new_password")))
        heater.log.add("password changed")
        return
    net = document["net"] = (document.get("net") or {}).copy()
    net["wifi_ssid"] = form.text("ssid", _SSID_BYTES)
    if not 0 < len(net["wifi_ssid"].encode()) <= _SSID_BYTES:
        form.fail("ssid", f"must be 1 to {_SSID_BYTES} bytes long")
    _set_secret(heater, document, "wifi_password", form.text("key", 64, ""))
    heater.log.add("Wi-Fi changed")
    heater.restart()


def _set_secret(heater: "ShownHeater", document: "dict[str, Any]", name: str, secret: str) -> None:
    secrets = document["secrets"] = heater.settings.secrets.copy()
    secrets[name] = secret
    setup.save(heater, document)
    heater.settings.secrets[name] = secret


_CHANGES: "dict[str, Callable[[ShownHeater, Fields], Outcome]]" = {
    "login": _login,
    "hot-by": _hot_by,
    "hot-by-weekly": _weekly,
    "mode": _mode,
    "temperatures": _temperatures,
    "clear-faults": _clear_faults,
    "access": _access,
}

"""The set-up's questions. Each topic offers what the board has now, and returns changes."""

from collections.abc import Callable

import click

from tauheat_fw.settings.values import SCALDING_C
from tauheat_hil.flashing import home_questions, prompts
from tauheat_hil.flashing.changes import Document
from tauheat_hil.flashing.profiles import GENERIC, PROFILES, find_profile

_SOURCES = ("none", "supplier", "awattar", "energy-charts")
_HEIGHTS = {1: {"the sensor": 0.4}, 2: {"the lower sensor": 0.2, "the upper sensor": 0.75}}


def _tank(now: Document) -> Document:
    old = now.get("tank", {})
    name = click.prompt("Name", now.get("name", "Water heater"))
    timezone = click.prompt("Time zone", now.get("timezone", "Europe/Berlin"))
    tank: Document = {"volume_l": prompts.number("Volume in litres", old.get("volume_l"))}
    usual_kwh = round(0.3 + 0.0062 * tank["volume_l"], 1)  # near current data sheets
    for key, question, default in (
        ("power_kw", "Element in kW", 2),
        ("standby_kwh_per_day", "Standby loss in kWh a day, from the data sheet", usual_kwh),
        ("t_min_c", "Water at the tap at least, in °C", 45),
        ("t_max_c", "Tank at most, in °C", 60),
    ):
        tank[key] = prompts.number(question, old.get(key, default))
    if tank["t_max_c"] > SCALDING_C:
        fitted = old.get("mixing_valve", False)
        tank["mixing_valve"] = click.confirm("Is a mixing valve fitted?", fitted)
    return {"name": name, "timezone": timezone, "tank": tank}


def _board(now: Document) -> Document:
    click.echo("Boards, none of them tried on hardware:")
    for name, profile in PROFILES.items():
        click.echo(f"  {name:<16}{profile.title}")
    old = now.get("board", {})
    name = find_profile(click.prompt("Board", old.get("profile")))
    old = old if old.get("profile") == name else PROFILES[name].board
    board: Document = {"profile": name}
    if name == GENERIC:
        board["relay_pin"] = click.prompt("Relay pin", old.get("relay_pin"), type=int)
        high = old.get("relay_active_high", True)
        board["relay_active_high"] = click.confirm("Does a high level switch it on?", high)
    board["sensor_pin"] = click.prompt("Sensor pin", old.get("sensor_pin"), type=int)
    question = "Rating in A of the relay, or of the contactor that it drives"
    board["relay_rating_a"] = prompts.number(question, old.get("relay_rating_a"))
    board["mains_v"] = prompts.number("Mains in V", old.get("mains_v", 230))
    return {"board": board}


def _sensors(now: Document) -> Document:
    old = sorted(sensor["height"] for sensor in now.get("sensors", []))
    count = click.prompt("Sensors, 1 or 2", len(old) or 2, type=click.IntRange(1, 2))
    usual = _HEIGHTS[count]
    heights = [
        prompts.number(f"Height of {which}, from 0 (bottom) to 1 (top)", default)
        for which, default in zip(usual, old if len(old) == count else usual.values(), strict=True)
    ]
    return {"sensors": [{"height": height} for height in heights]}


def _wifi(now: Document) -> Document:
    ssid = click.prompt("Wi-Fi name", _net(now).get("wifi_ssid", ""), show_default=bool(_net(now)))
    secret = prompts.secret("Wi-Fi password") if ssid else ""
    return {"net": {"wifi_ssid": ssid}, "secrets": {"wifi_password": secret}}


def _prices(now: Document) -> Document:
    old = _net(now).get("prices") or {}
    choice = click.Choice(_SOURCES, case_sensitive=False)
    source = click.prompt("Prices from", old.get("source", "none"), type=choice)
    if source == "none":
        return {"net": {"prices": False}}
    old = old if old.get("source") == source else {}
    prices: Document = {"source": source}
    secrets = {}
    if source == "supplier":
        prices["url"] = click.prompt("The supplier's address for prices", old.get("url"))
        prices["public_key"] = click.prompt("The supplier's public.pem")
        if prices["url"].lower().startswith("mqtt"):
            prices["username"], secrets["prices_password"] = prompts.login(old)
        prices["poll_minutes" if secrets else "username"] = False  # left from the other kind
    else:
        prices["zone"] = click.prompt("Bidding zone", old.get("zone", "DE-LU"))
        prices["vat_percent"] = prompts.number("VAT in %", old.get("vat_percent", 19))
        prices["fee_ct_kwh"] = prompts.number("Fees on top, in ct/kWh", old.get("fee_ct_kwh", 20))
    return {"net": {"prices": prices}, "secrets": secrets}


def _home_assistant(now: Document) -> Document:
    old = _net(now).get("home_assistant") or {}
    if not click.confirm("Connect to Home Assistant?", bool(old)):
        return {"net": {"home_assistant": False}}
    url = click.prompt("Its MQTT broker, such as mqtt://192.168.1.5", old.get("url"))
    username, secret = prompts.login(old)
    section = {"url": url, "username": username}
    return {"net": {"home_assistant": section}, "secrets": {"home_assistant_password": secret}}


def _updates(now: Document) -> Document:
    click.echo("Whoever holds the update key can run any code on this board, without a visit.")
    old = _net(now).get("updates") or {}
    url = prompts.optional_text("The address of the supplier's releases", old.get("url"))
    if not url:
        return {"net": {"updates": False}}
    key = click.prompt("The public.pem of the supplier's update key")
    click.echo(
        "With each request for a release, the device can report its id, its firmware's version, "
        "the codes of its faults and the end of its prices. It sends no temperature, energy or "
        "habit."
    )
    # Consent was given to one party, so another address starts without it.
    agreed = bool(old.get("report")) and url == old.get("url")
    report = click.confirm("Does the household agree to that?", agreed)
    return {"net": {"updates": {"url": url, "public_key": key, "report": report}}}


def _password(now: Document) -> Document:
    secret = click.prompt("New password for the page", hide_input=True, confirmation_prompt=True)
    return {"web": {}, "secrets": {"page_password": secret}}


TOPICS: dict[str, Callable[[Document], Document]] = {
    "tank": _tank,
    "supply": home_questions.supply,
    "board": _board,
    "sensors": _sensors,
    "wifi": _wifi,
    "prices": _prices,
    "tariff": home_questions.tariff,
    "meter": home_questions.meter,
    "home-assistant": _home_assistant,
    "updates": _updates,
    "password": _password,
}
# What a new board is asked. Most homes need none of the rest.
FIRST_TOPICS = ("tank", "board", "sensors", "wifi", "prices", "home-assistant", "password")


def _net(now: Document) -> Document:
    return now.get("net") or {}

"""Questions for homes with a switched supply, a tariff of their own, or a grid meter."""

import click

from tauheat_hil.flashing import prompts
from tauheat_hil.flashing.changes import Document

_METERS = ("none", "homewizard", "shelly", "tasmota", "mqtt")


def supply(now: Document) -> Document:
    old = now.get("tank", {})
    click.echo("Hours in which the element's supply is cut each day are learned, unless set here.")
    question = "Hours with supply, such as 22:00-06:00, 13:00-15:00"
    hours = prompts.optional_text(question, old.get("supply_hours"))
    question = "Does a solar collector or a stove heat the tank too?"
    second = click.confirm(question, bool(old.get("second_heat_source")))
    return {"tank": {"supply_hours": hours, "second_heat_source": second}}


def tariff(now: Document) -> Document:
    old = now.get("home") or {}
    question = "Fixed price in ct/kWh, for times that no price source covers"
    fixed = prompts.optional_number(question, old.get("fixed_ct_kwh"))
    fees = list(old.get("fees") or [])
    if fees and not click.confirm(f"Keep the {len(fees)} fee(s) by time of day?", True):
        fees = []
    while ct_kwh := prompts.optional_number("A fee at certain times, in ct/kWh", None):
        fee: Document = {"ct_kwh": ct_kwh}
        for key, example in (("hours", "07:00-21:00"), ("days", "Mon-Fri"), ("months", "Nov-Mar")):
            text = click.prompt(f"Its {key}, such as {example}", "all")
            fee |= {} if text.strip().lower() == "all" else {key: text}
        fees.append(fee)
    return {"home": {"fixed_ct_kwh": fixed, "fees": fees}}


def meter(now: Document) -> Document:
    old, home = (now.get("net") or {}).get("meter") or {}, now.get("home") or {}
    choice = click.Choice(_METERS, case_sensitive=False)
    kind = click.prompt("The home's grid meter", old.get("type", "none"), type=choice)
    if kind == "none":
        return {"net": {"meter": False}, "home": {"feed_in_ct_kwh": False, "peak_limit_kw": False}}
    old = old if old.get("type") == kind else {}
    example = "mqtt://192.168.1.5/meter/power" if kind == "mqtt" else "http://192.168.1.20"
    section = {"type": kind, "url": click.prompt(f"Its address, such as {example}", old.get("url"))}
    secrets = {}
    if kind == "mqtt":
        section["username"], secrets["meter_password"] = prompts.login(old)
    uses = {
        key: prompts.optional_number(question, home.get(key))
        for key, question in (
            ("feed_in_ct_kwh", "To use solar surplus: what an exported kWh earns, in ct"),
            ("peak_limit_kw", "A limit on the home's quarter-hour peak, in kW"),
        )
    }
    return {"net": {"meter": section}, "home": uses, "secrets": secrets}

"""`tauheat flash` from start to end: look, ask, check, and only then write."""

import sys
from collections.abc import Callable, Collection
from pathlib import Path

from tauheat import InputError
from tauheat.toolkit import device_authorities
from tauheat_fw.settings.config import SettingsError
from tauheat_fw.settings.parser import FORMAT, parse
from tauheat_hil.flashing import sensors, survey
from tauheat_hil.flashing.checks import check
from tauheat_hil.flashing.describe import describe
from tauheat_hil.flashing.guide import interview
from tauheat_hil.flashing.link import Link, connect
from tauheat_hil.flashing.questions import TOPICS
from tauheat_hil.flashing.selftest import self_test
from tauheat_hil.flashing.transfer import keep_foreign_files, transfer
from tauheat_hil.flashing.wishes import Document, merge, read_wishes
from tauheat_hil.image import files as image

WARM_BY_HAND_S = 120
_AUTHORITIES, _AUTHORITIES_ORIGIN = "authorities.bin", "authorities.txt"

Say = Callable[[str], None]


def flash_board(port: str, settings_file: Path | None, change: Collection[str], say: Say) -> None:
    """Flash a board. One without settings, and with no file given, gets every question."""
    wishes = read_wishes(settings_file) if settings_file else {}
    ca_file = wishes["net"].pop("ca_file", None) if isinstance(wishes.get("net"), dict) else None
    files = image.build()
    with connect(port) as link:
        link.stop()
        chip = survey.identify(link, files)
        say(f"Found {chip.description}.")
        stored = _stored(link, say)
        document = merge(stored or {"format": FORMAT, "net": {"wifi_ssid": ""}}, wishes)
        if settings_file and not stored:
            document.setdefault("web", {})
        topics = change if stored or settings_file else TOPICS
        if topics:
            document = interview(document, topics, chip.is_original_esp32)
            link.stop()  # the answers may have taken longer than the watchdog waits
        try:
            settings, warnings = check(document, chip.is_original_esp32)
        except SettingsError as error:
            raise InputError(f"{settings_file or port}: {error}") from error
        for warning in warnings:
            say(f"Warning: {warning}.")
        if ca_file is not None or (settings.net and settings.net.needs_authorities):
            files |= _authorities(link, ca_file)
        _bind_sensors(link, document, {} if "sensors" in topics else stored, say)
        _install(link, chip, files, document, bool(stored), say)
        status = self_test(link, settings)
    say("\n".join(["The self-test passed.", "", *describe(status)]))


def _stored(link: Link, say: Say) -> Document:
    document = survey.stored_settings(link) or {}
    try:
        if document:
            parse(document)
    except SettingsError as error:
        say(f"The board's settings cannot be used ({error}). What it has learned is kept.")
        return {}
    return document


def _authorities(link: Link, ca_file: Path | bool | None) -> dict[str, bytes]:
    """An installer's own certificates stay until `ca_file` is mentioned again."""
    if ca_file is None and link.read(_AUTHORITIES_ORIGIN) == b"own":
        return {}
    own = ca_file if isinstance(ca_file, Path) else None
    origin = b"own" if own else b"public"
    return {_AUTHORITIES: device_authorities(own), _AUTHORITIES_ORIGIN: origin}


def _bind_sensors(link: Link, document: Document, stored: Document, say: Say) -> None:
    def lowest_first(listed: list[Document]) -> list[Document]:
        return sorted(listed, key=lambda sensor: float(sensor["height"]))

    earlier = [sensor["rom"].lower() for sensor in lowest_first(stored.get("sensors", []))]
    wanted = lowest_first(document["sensors"])
    if wanted == lowest_first(stored.get("sensors", [])):  # so that a replaced one is taken up
        wanted = [{"height": sensor["height"]} for sensor in wanted]
    if len(wanted) > 1 and not earlier and not any("rom" in sensor for sensor in wanted):
        say("The warmer sensor becomes the upper one. If they are alike, warm it in your hand.")
    read = sensors.thermometer(link, document["board"])
    wait_s = WARM_BY_HAND_S if sys.stdin.isatty() else 0
    document["sensors"] = sensors.bind(wanted, earlier, read, wait_s)
    for sensor in document["sensors"]:
        say(f"Sensor {sensor['rom']} is at height {sensor['height']:g}.")


def _install(
    link: Link,
    chip: survey.Chip,
    files: dict[str, bytes],
    document: Document,
    had_settings: bool,
    say: Say,
) -> None:
    document["board"]["console"] = True
    if chip.virtual_page_port and document.get("web") is not None:
        document["web"]["port"] = chip.virtual_page_port
    if chip.virtual_page_port and document.get("net") is not None:
        document["net"].setdefault("ntp_servers", [])  # it looks up no names
    for name in keep_foreign_files(link, had_settings):
        say(f"Kept the board's own file as {name}.")
    written = transfer(link, files, document)
    say(f"Wrote the settings and {written} of {len(files)} files.")

"""`tauheat flash` from start to end: ask and check, then stop the board, and only then write."""

import sys
from collections.abc import Callable, Collection, Mapping
from functools import reduce
from pathlib import Path

from tauheat import InputError
from tauheat.publishing.authorities import device_authorities
from tauheat_fw.settings.fields import SettingsError
from tauheat_fw.settings.values import Settings
from tauheat_fw.settings_file import FORMAT, parse
from tauheat_hil.flashing import probe, sensors
from tauheat_hil.flashing.changes import Document, merge, read_changes
from tauheat_hil.flashing.checks import check, check_alone
from tauheat_hil.flashing.interview import interview
from tauheat_hil.flashing.link import Link, connect
from tauheat_hil.flashing.memory import memory_report
from tauheat_hil.flashing.query import SETUP, ask
from tauheat_hil.flashing.questions import FIRST_TOPICS
from tauheat_hil.flashing.selftest import self_test
from tauheat_hil.flashing.status_text import describe
from tauheat_hil.flashing.transfer import keep_foreign_files, transfer
from tauheat_hil.image import files as image

WARM_BY_HAND_S = 120
_SETUP_ANSWER_S = 3
_AUTHORITIES, _AUTHORITIES_ORIGIN = "authorities.bin", "authorities.txt"

Say = Callable[[str], None]


def flash_board(port: str, settings_file: Path | None, change: Collection[str], say: Say) -> None:
    """Flash a board. One without settings, and with no file given, gets the first questions."""
    source = str(settings_file or port)
    given = read_changes(settings_file) if settings_file else {}
    ca_file = given["net"].pop("ca_file", None) if isinstance(given.get("net"), dict) else None
    try:
        check_alone(given)
    except SettingsError as error:
        raise InputError(f"{source}: {error}") from error
    changes = [given]
    builds = {kind: image.build(kind) for kind in image.Build}  # before the board is stopped
    with connect(port) as link:
        # Firmware that runs tells its settings, and goes on heating until all is checked.
        if running := ask(link, SETUP, _SETUP_ANSWER_S):
            changes += interview(merge(running["settings"], given), change, running["machine"])
            _checked(reduce(merge, changes, running["settings"]), running["machine"], source)
        link.stop()
        chip = probe.identify(link)
        say(f"Found {chip.description}.")
        stored = _stored(link, say)
        start = stored or {"format": FORMAT, "net": {"wifi_ssid": ""}}
        if settings_file and not stored:
            start["web"] = {}
        topics = {*change, *(() if stored or settings_file else FIRST_TOPICS)}
        if topics and not (running and stored):
            changes += interview(reduce(merge, changes, start), topics, chip.machine)
            link.stop()  # the answers may have taken longer than the watchdog waits
        document = reduce(merge, changes, start)
        settings, warnings = _checked(document, chip.machine, source)
        for warning in warnings:
            say(f"Warning: {warning}.")
        say("\n".join(memory_report(settings, chip)))
        files = _firmware(builds, chip, say)
        net = settings.net  # whose price source the page or a release may change to one with TLS
        if ca_file is not None or (net and (net.needs_authorities or net.updates or settings.web)):
            files |= _authorities(link, ca_file)
        _bind_sensors(link, document, stored, "sensors" in topics, say)
        _install(link, chip, files, document, bool(stored), say)
        status, gaps = self_test(link, settings)
    verdict = "The self-test is not complete." if gaps else "The self-test passed."
    say("\n".join([verdict, *(f"Warning: {gap}" for gap in gaps), "", *describe(status)]))
    if not stored:
        say("\nOnce the heater is wired and full, run: tauheat flash --check --host ADDRESS")


def _checked(document: Document, machine: str, source: str) -> tuple[Settings, list[str]]:
    try:
        return check(document, machine)
    except SettingsError as error:
        raise InputError(f"{source}: {error}") from error


def _stored(link: Link, say: Say) -> Document:
    document = probe.stored_settings(link) or {}
    try:
        if document:
            parse(document)
    except SettingsError as error:
        say(f"The board's settings cannot be used ({error}). What it has learned is kept.")
        return {}
    return document


def _firmware(
    builds: Mapping[image.Build, dict[str, bytes]], chip: probe.Chip, say: Say
) -> dict[str, bytes]:
    if chip.is_frozen:
        say("Only a new image changes its code. Build that from this version of Tauheat.")
        files = builds[image.Build.AS_WRITTEN]
        return {name: data for name, data in files.items() if not name.endswith(".mpy")}
    kind = image.build_for(chip.heap_bytes)
    say(f"Build: {kind.value}.")
    return builds[kind]


def _authorities(link: Link, ca_file: Path | bool | None) -> dict[str, bytes]:
    """An installer's own certificates stay until `ca_file` is mentioned again."""
    if ca_file is None and link.read(_AUTHORITIES_ORIGIN) == b"own":
        return {}
    own = ca_file if isinstance(ca_file, Path) else None
    origin = b"own" if own else b"public"
    return {_AUTHORITIES: device_authorities(own), _AUTHORITIES_ORIGIN: origin}


def _bind_sensors(link: Link, document: Document, stored: Document, afresh: bool, say: Say) -> None:
    def lowest_first(listed: list[Document]) -> list[Document]:
        return sorted(listed, key=lambda sensor: float(sensor["height"]))

    old, wanted = lowest_first(stored.get("sensors", [])), lowest_first(document["sensors"])
    earlier = [] if afresh else [sensor["rom"].lower() for sensor in old]
    if wanted == old:  # so that a replaced one is taken up
        wanted = [{"height": sensor["height"]} for sensor in wanted]
    if len(wanted) > 1 and not earlier and not any("rom" in sensor for sensor in wanted):
        say("The warmer sensor becomes the upper one. If they are alike, warm it in your hand.")
    read = sensors.thermometer(link, document["board"])
    wait_s = WARM_BY_HAND_S if sys.stdin.isatty() else 0
    # A sensor that stays keeps its correction, which the guided check may have set.
    known = {sensor["rom"].lower(): sensor for sensor in old}
    bound = sensors.bind(wanted, earlier, read, wait_s)
    document["sensors"] = [known.get(sensor["rom"], {}) | sensor for sensor in bound]
    for sensor in document["sensors"]:
        say(f"Sensor {sensor['rom']} is at height {sensor['height']:g}.")
    corrected = any(sensor.get("gain", 1) != 1 for sensor in old)
    if corrected and any(sensor["rom"] not in known for sensor in bound):
        say("Warning: the new sensor has no correction yet. Run the guided check again.")


def _install(
    link: Link,
    chip: probe.Chip,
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
    record = probe.update_record(link)
    for name in keep_foreign_files(link, had_settings):
        say(f"Kept the board's own file as {name}.")
    written = transfer(link, files, document, record)
    say(f"Wrote the settings and {written} of {len(files)} files.")
    if record and record["slot"]:
        say("This replaces the release that the board had fetched over the air.")

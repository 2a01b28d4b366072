"""What is on a board, found out without writing to it."""

import json
from dataclasses import dataclass
from typing import Any

from tauheat import TauheatError
from tauheat_fw.settings_file import FORMAT
from tauheat_fw.update import slots
from tauheat_hil.flashing.chips import install_advice
from tauheat_hil.flashing.link import Link
from tauheat_hil.flashing.release import firmware_version
from tauheat_hil.image import files as image

OLDEST_MICROPYTHON = (1, 25)  # the first whose ESP32 port limits closed connections (lwip_patch.c)
_FACTS = """(
    sys.implementation.version[:2], getattr(sys.implementation, "_mpy", 0) & 0xFF, sys.platform,
    getattr(sys.implementation, "_machine", ""), getattr(machine, "VIRTUAL_PAGE_PORT", None))"""
_IS_FROZEN = """
def is_frozen(package):
    path, loaded = sys.path[:], sys.modules.pop(package, None)
    sys.path[:] = [".frozen"]
    try:
        __import__(package)
        return True
    except ImportError:
        return False
    finally:
        sys.path[:] = path
        if loaded:
            sys.modules[package] = loaded
"""
_DIGESTS = """
import binascii, hashlib
def digests(path):
    try:
        is_folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    if is_folder:
        for name in os.listdir(path):
            digests(path + "/" + name)
        return
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while chunk := file.read(512):
            digest.update(chunk)
    print(binascii.hexlify(digest.digest()).decode(), path)
"""


@dataclass(frozen=True)
class Chip:
    description: str
    machine: str  # MicroPython's names for the image and the chip
    heap_bytes: int  # all that the heap could grow to
    virtual_page_port: int | None
    is_frozen: bool  # the image holds the firmware's code


def identify(link: Link) -> Chip:
    """Refuse a board that could not run the firmware."""
    version, loads_mpy, platform, machine, page_port = link.value(_FACTS)
    found = f"MicroPython {version[0]}.{version[1]}"
    if platform != "esp32" and page_port is None:
        raise TauheatError(f"{link.port}: this is {machine or platform}, and an ESP32 is needed")
    if version < OLDEST_MICROPYTHON:
        oldest = ".".join(map(str, OLDEST_MICROPYTHON))
        raise TauheatError(
            f"{link.port}: {found} is too old; {oldest} or later is needed. Before that, closed "
            f"connections pile up and use the network's memory. {install_advice(link.port)}"
        )
    built_mpy = image.mpy_version()
    if loads_mpy != built_mpy:
        raise TauheatError(
            f"{link.port}: {found} loads .mpy version {loads_mpy}, and mpy-cross writes version "
            f"{built_mpy}. Run: pip install 'mpy-cross=={version[0]}.{version[1]}.*'"
        )
    link.run("import gc; gc.collect()")
    heap_bytes = link.value(
        'getattr(machine, "VIRTUAL_HEAP_BYTES", gc.mem_free() + gc.mem_alloc())'
    )
    name = machine if page_port is None else "the virtual board"
    return Chip(f"{name}, {found}", machine, heap_bytes, page_port, is_frozen(link, "tauheat_fw"))


def is_frozen(link: Link, package: str) -> bool:
    link.run(_IS_FROZEN)
    return bool(link.value(f"is_frozen({package!r})"))


def stored_settings(link: Link) -> dict[str, Any] | None:
    """The board's settings, or None if it has none that can be read."""
    try:
        document = json.loads(link.read(slots.SETTINGS) or b"null")
    except (ValueError, RecursionError):
        return None
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        return None
    if document["format"] > FORMAT:
        raise TauheatError(
            f"{link.port}: its settings have format {document['format']}, and this Tauheat reads "
            f"format {FORMAT}; update Tauheat"
        )
    return document


def update_record(link: Link) -> dict[str, Any] | None:
    """The board's record of updates over the air, if it has one. Newer firmware is refused."""
    if (text := link.read(slots.RECORD)) is None:
        return None
    try:
        record = dict(json.loads(text))
        newer = record["format"] > slots.FORMAT or record["rank"][:3] > firmware_version()
    except (ValueError, TypeError, KeyError):
        return slots.new_record([0, 0, 0, 0])
    if newer:
        raise TauheatError(
            f"{link.port}: its firmware is newer than this Tauheat's, which might not read what "
            "it has learned; update Tauheat"
        )
    return slots.new_record([0, 0, 0, 0]) | record


def digests(link: Link, paths: list[str]) -> dict[str, str]:
    """The SHA-256 of each file at or under these paths."""
    lines = link.run(f"{_DIGESTS}\nfor path in {paths!r}: digests(path)").splitlines()
    return {path: digest for digest, path in (line.split(" ", 1) for line in lines)}

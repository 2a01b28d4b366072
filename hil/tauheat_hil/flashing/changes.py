"""An installer's settings, from a file or from answers, and how they change a board's own.

They have the shape of the device's settings, but may leave things out, and say some of them as a
person would: a time zone by name, a key by its file, and the page's password in plain text.
"""

import logging
import re
import tomllib
from copy import deepcopy
from datetime import time
from pathlib import Path
from typing import Any

from tauheat import InputError
from tauheat.publishing.keys import device_key
from tauheat.readers.tables.decoding import load
from tauheat_core.localtime import Zone
from tauheat_fw.settings.fields import Fields, SettingsError
from tauheat_fw.settings.values import PAGE_SECRET
from tauheat_fw.web import password
from tauheat_hil.flashing.profiles import PROFILES, find_profile
from tauheat_hil.flashing.zones import posix_rule

Document = dict[str, Any]

MAX_FILE_CHARACTERS = 50_000
_SECRETS = [
    f"{use}_password" for use in ("wifi", "prices", "home_assistant", "meter", "price_list")
]
_OPTIONAL = (
    *("net", "web", "home", "prices", "home_assistant", "meter", "price_list", "updates"),
    *("button_pin", "led_pin", "sensor_power_pin", "cutoff_c", "supply_hours"),
    *("feed_in_ct_kwh", "peak_limit_kw", "fixed_ct_kwh", "fees", "hot_by", "hot_by_once"),
    *("username", "poll_minutes", "path", "report"),
)
_KINDS = ("profile", "source", "type")  # a table whose kind changes starts afresh
_PASTED_SPACES = re.compile(r"^[ \xa0]*([\w.]+)[ \xa0]*=[ \xa0]*", re.MULTILINE)
_DECIMAL_COMMA = re.compile(r"^(\s*\w+\s*=\s*-?\d+),(\d{1,2}\s*(?:#.*)?)$", re.MULTILINE)


def read_changes(path: Path) -> Document:
    loaded = load(path)
    for note in loaded.notes:
        logging.getLogger("tauheat").warning("Note: %s", note)
    text = _DECIMAL_COMMA.sub(r"\1.\2", _PASTED_SPACES.sub(r"\1 = ", loaded.text))
    if not 0 < len(text) <= MAX_FILE_CHARACTERS:
        raise InputError(f"{path}: settings are TOML of at most {MAX_FILE_CHARACTERS:,} characters")
    try:
        return resolve(_lowered(tomllib.loads(text)), path.parent)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from error
    except (SettingsError, InputError) as error:
        raise InputError(f"{path}: {error}") from error


def resolve(changes: Document, folder: Path) -> Document:
    """The same changes in the device's terms. Files are found from `folder`."""
    changes = deepcopy(changes)
    if "timezone" in changes:
        changes["timezone"] = _rule(Fields(changes, "").text("timezone", 64))
    if "profile" in (board := _table(changes, "board")):
        board["profile"] = find_profile(board["profile"])
    for name in ("prices", "updates"):
        if "public_key" in (section := _table(_table(changes, "net"), name)):
            key_file = Fields(section, f"net.{name}").text("public_key", 4096)
            section["public_key"] = device_key(folder / key_file)
    if _table(changes, "net").get("ca_file"):
        changes["net"]["ca_file"] = folder / Fields(changes["net"], "net").text("ca_file", 4096)
    if "secrets" in changes:
        changes["secrets"] = _secrets(Fields(changes["secrets"], "secrets"))
    return changes


def merge(stored: Document, changes: Document) -> Document:
    """Changes replace what they name, and keep the rest. `false` takes an optional part away."""
    afresh = any(kind in changes and changes[kind] != stored.get(kind) for kind in _KINDS)
    merged = {} if afresh else deepcopy(stored)
    if afresh and str(changes.get("profile")) in PROFILES:
        merged = dict(PROFILES[changes["profile"]].board)
    if "public_key" in changes and changes["public_key"] != stored.get("public_key"):
        merged.pop("report", None)  # the household's consent was for the former key's holder
    for key, change in changes.items():
        if change is False and key in _OPTIONAL:
            merged.pop(key, None)
        elif isinstance(change, dict):
            merged[key] = merge(_table(merged, key), change)
        else:
            merged[key] = change
    return merged


def _table(document: Document, key: str) -> Document:
    """Anything else than a table is left for the device's own checks to refuse."""
    return document[key] if isinstance(document.get(key), dict) else {}


def _lowered(value: Any) -> Any:
    if isinstance(value, dict):
        return {key.lower().replace("-", "_"): _lowered(inner) for key, inner in value.items()}
    if isinstance(value, time):  # TOML's own form, such as 06:30:00
        return f"{value:%H:%M}"
    return [_lowered(inner) for inner in value] if isinstance(value, list) else value


def _rule(name: str) -> str:
    try:
        Zone(name)
    except ValueError:
        return posix_rule(name)
    return name


def _secrets(given: Fields) -> dict[str, str]:
    secrets = {key: given.text(key, 256) for key in _SECRETS if given.has(key)}
    if given.has("page_password"):
        try:
            secrets[PAGE_SECRET] = password.hashed(given.raw("page_password"))
        except ValueError as error:
            given.fail("page_password", str(error))
    given.finish()
    return secrets

"""The section `net.updates` of the settings, and the addresses that a release may move."""

import json

from tauheat_core.jws import read_key
from tauheat_fw.settings.address import Address
from tauheat_fw.settings.values import UpdateSettings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.settings.fields import Fields
    from tauheat_fw.settings.values import PriceSettings

    Document = dict[str, Any]


def read_settings(section: "Fields", prices: "PriceSettings | None") -> UpdateSettings:
    found, url, text = UpdateSettings(), section.text("url", 240), section.text("public_key", 700)
    try:
        found.folder = release_folder(url)
    except ValueError as error:
        section.fail("url", str(error))
    try:
        found.public_key = read_key(text)
    except ValueError:
        section.fail("public_key", "must be the update key, as `tauheat flash` enters it")
    if prices and prices.source == "supplier" and prices.public_key == found.public_key:
        section.fail("public_key", "must not be the price key; make another with `tauheat keygen`")
    found.poll_s = 60 * section.integer("poll_minutes", 1, 1440, 360)
    found.report = section.flag("report", False)
    section.finish()
    return found


def release_folder(url: str) -> Address:
    """The folder's address, from its own or from that of the manifest in it."""
    folder = Address(url, ("http", "https"))
    if "?" in url:
        raise ValueError("must name a folder, without a query")
    if folder.path.endswith("/release.jws"):
        folder.path = folder.path[: -len("release.jws")]
    folder.path = folder.path.rstrip("/") + "/"
    return folder


def with_moves(document: "Document", manifest: "dict[str, Any]") -> "tuple[Document, Document]":
    """The settings with a release's addresses, and the new address of each section that moved."""
    document, moved = json.loads(json.dumps(document)), {}
    for name in ("prices", "updates"):
        section, url = document["net"].get(name) or {}, manifest.get(name + "_url")
        movable = name == "updates" or section.get("source") == "supplier"
        if movable and url and url != section["url"]:
            section["url"] = moved[name] = url
            if name == "prices":
                section.pop("poll_minutes" if url.lower().startswith("mqtt") else "username", None)
    return document, moved


def undo_moves(document: "Document", before: "Document", moved: "Document") -> None:
    """Unless someone has chosen another address since."""
    net = document.get("net") or {}
    for name, url in moved.items():
        if (net.get(name) or {}).get("url") == url:
            if name == "prices":
                net[name] = before["net"][name]
            else:
                net[name]["url"] = before["net"][name]["url"]

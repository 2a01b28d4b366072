"""Fetching a release's bundle, and unpacking it into the spare slot once it is known to be genuine.

A bundle is, for each file, a line with its size and its name, and then its content.
"""

import asyncio
import os
import sys
from binascii import hexlify
from hashlib import sha256

from tauheat_fw.net import http
from tauheat_fw.net.job import NetError
from tauheat_fw.update import slots
from tauheat_fw.update.manifest import MAX_BUNDLE_BYTES, bundle_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.net.wifi import WifiLink

_SPARE_BLOCKS = 48  # for folders, the copy of the state, and the device's own writes
_PIECE_BYTES = 512


async def stage(link: "WifiLink", manifest: "dict[str, Any]", record: "slots.Record") -> None:
    if manifest["mpy"] != getattr(sys.implementation, "_mpy", 0) & 0xFF:
        raise NetError("refused a release: it is compiled for another MicroPython")
    if manifest["size"] > MAX_BUNDLE_BYTES:
        raise NetError("refused a release: it is too large")
    trials = record["trials"] if record["candidate"] == manifest["rank"] else 0
    if record["phase"] or record["candidate"] != manifest["rank"]:
        slots.save(record, phase="", candidate=manifest["rank"], trials=trials)
    slot = slots.spare(record)
    for path in (slots.BUNDLE, slot + "/tauheat_core", slot + "/tauheat_fw"):
        slots.remove(path)
        await asyncio.sleep(0)
    block_bytes, _, _, free_blocks = os.statvfs(".")[:4]
    if 2 * manifest["size"] // block_bytes + manifest["files"] + _SPARE_BLOCKS > free_blocks:
        raise NetError("refused a release: it is too large for the free flash")
    try:
        folder = link.device.settings.net.updates[0]
        with open(slots.BUNDLE, "wb") as file:
            await http.get(link, folder, bundle_name(manifest), file.write, manifest["size"])
        if _digest(slots.BUNDLE) != manifest["sha256"]:
            raise NetError("refused a release: its code is cut off or altered")
        await _unpack(slot)
    finally:
        slots.remove(slots.BUNDLE)
    slots.save(record, phase="staged", staged_s=link.device.clock.now_s())
    link.device.log.add("fetched release " + slots.label(manifest["rank"]))


def _digest(path: str) -> str:
    """Of what the flash holds, rather than of what was sent to it."""
    digest = sha256()
    with open(path, "rb") as file:
        while piece := file.read(_PIECE_BYTES):
            digest.update(piece)
    return hexlify(digest.digest()).decode()


async def _unpack(slot: str) -> None:
    with open(slots.BUNDLE, "rb") as bundle:
        while line := bundle.readline():
            size, name = line.decode().split()
            path, left = slot, int(size)
            for part in name.split("/"):
                if not slots.exists(path):
                    os.mkdir(path)
                path += "/" + part
            with open(path, "wb") as file:
                for at in range(0, left, _PIECE_BYTES):
                    file.write(bundle.read(min(_PIECE_BYTES, left - at)))
            await asyncio.sleep(0)  # control goes on between files

"""Fetching a release into the spare slot.

A bundle is, for each file, a line with its size and its name, and then its content. The flash has
no room for it beside two slots, so it is unpacked as it arrives. Until its digest has been checked
it is a stranger's: it can write nowhere else, take no more room than was signed for, and not run.
"""

import asyncio
import os
import sys
from binascii import hexlify
from hashlib import sha256

from tauheat_fw.net import http
from tauheat_fw.net.job import NetError
from tauheat_fw.update import slots
from tauheat_fw.update.manifest import (
    BLOCK_BYTES,
    FOLDER_BLOCKS,
    MAX_BLOCKS,
    bundle_name,
    file_blocks,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.net.network import Network
    from tauheat_fw.settings.address import Address

TIMEOUT_S = 900  # enough for the larger build at 1 kB/s
_SPARE_BLOCKS = 32  # for the copy of the state, and the device's own writes
_PACKAGES = ("tauheat_core", "tauheat_fw")
_LONGEST_LINE = 96
_DAMAGED = "refused a release: its code is cut off or altered"


def check_fit(manifest: "dict[str, Any]") -> None:
    if manifest["mpy"] != getattr(sys.implementation, "_mpy", 0) & 0xFF:
        raise NetError("refused a release: it is compiled for another MicroPython")
    if manifest["blocks"] > MAX_BLOCKS:
        raise NetError("refused a release: it is too large")


async def stage(network: "Network", folder: "Address", manifest: "dict[str, Any]") -> None:
    slot = slots.spare(slots.load())
    await _clear(slot)
    block_bytes, _, _, free_blocks = os.statvfs(".")[:4]
    if (manifest["blocks"] + _SPARE_BLOCKS) * BLOCK_BYTES > free_blocks * block_bytes:
        raise NetError("refused a release: it is too large for the free flash")
    unpacker = _Unpacker(slot, manifest["blocks"])
    try:
        name, size = bundle_name(manifest), manifest["size"]
        await http.get(network, folder, name, unpacker.take, size, TIMEOUT_S)
        if hexlify(unpacker.digest.digest()).decode() != manifest["sha256"]:
            raise NetError(_DAMAGED)
    except Exception:
        unpacker.close()
        await _clear(slot)
        raise
    slots.save(slots.load(), phase="staged", downloads=0)
    network.report.log.add("fetched release " + slots.label(manifest["rank"]))


async def _clear(slot: str) -> None:
    for package in _PACKAGES:
        path = slot + "/" + package
        for name in os.listdir(path) if slots.exists(path) else ():
            slots.remove(path + "/" + name)
            await asyncio.sleep(0)  # control goes on meanwhile
        slots.remove(path)


class _Unpacker:
    def __init__(self, slot: str, blocks: int) -> None:
        self.digest = sha256()
        self._slot = slot
        self._blocks = blocks
        self._line = b""
        self._file: "Any" = None
        self._left = 0

    def take(self, piece: bytes) -> None:
        self.digest.update(piece)
        while piece:
            if self._file:
                part, piece = piece[: self._left], piece[self._left :]
                self._file.write(part)
                self._left -= len(part)
            else:
                part, ended, piece = piece.partition(b"\n")
                self._line += part
                if len(self._line) > _LONGEST_LINE:
                    raise NetError(_DAMAGED)
                if ended:
                    self._open()
            if not self._left:
                self.close()

    def close(self) -> None:
        file, self._file = self._file, None
        if file:
            file.close()

    def _open(self) -> None:
        size, _, name = self._line.partition(b" ")
        self._line = b""
        if not size.isdigit() or not all(32 < byte < 127 for byte in name):
            raise NetError(_DAMAGED)
        self._left, path, parts = int(size), self._slot, name.decode().split("/")
        self._blocks -= file_blocks(self._left)
        if len(parts) < 2 or parts[0] not in _PACKAGES or not all(p.strip(".") for p in parts):
            raise NetError(_DAMAGED)
        for part in parts:
            missing = not slots.exists(path)
            self._blocks -= FOLDER_BLOCKS * missing
            if self._blocks < 0:
                raise NetError(_DAMAGED)
            if missing:
                os.mkdir(path)
            path += "/" + part
        self._file = open(path, "wb")  # noqa: SIM115 - it takes many pieces

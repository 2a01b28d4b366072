"""Runs under MicroPython: a board's flash on real littlefs, and a power cut at each of its writes.

`mount` keeps a journal of every erase and write. `cut_everywhere` plays it back, and starts the
board from the flash as it is in the middle and at the end of each.
"""

import json
import os
import struct
import sys
from hashlib import sha256

import vfs

BLOCK, BLOCKS = 4096, 512  # an ESP32's 2 MB
_ERASED = b"\xff" * BLOCK
_PATH = [path for path in sys.path if not path.endswith("/lib")] + ["lib"]


class Flash:
    """Holds the blocks that differ from `base`, and notes which are read."""

    def __init__(self, base=None, journal=None):
        self.blocks, self.base, self.journal, self.read = {}, base or {}, journal, set()

    def readblocks(self, block, buffer, offset=0):
        self.read.add(block)
        data = self.blocks.get(block) or self.base.get(block, _ERASED)
        buffer[:] = memoryview(data)[offset : offset + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        if self.journal:
            self.journal.write(struct.pack("<HHH", block, offset, len(buffer)) + buffer)
        if block not in self.blocks:
            self.blocks[block] = bytearray(self.base.get(block, _ERASED))
        self.blocks[block][offset : offset + len(buffer)] = buffer

    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, _ERASED)
        return {4: BLOCKS, 5: BLOCK}.get(operation, 0)


def _writes(path):
    with open(path, "rb") as journal:
        while head := journal.read(6):
            block, offset, size = struct.unpack("<HHH", head)
            yield block, offset, journal.read(size)


def _walk(path):
    for entry in sorted(os.ilistdir(path)):
        if entry[0][0] == ".":
            continue
        yield path + "/" + entry[0], entry[1] == 0x4000
        if entry[1] == 0x4000:
            yield from _walk(path + "/" + entry[0])


def _enter(flash, point):
    vfs.mount(vfs.VfsLfs2(flash, mtime=False), point)
    os.chdir(point)
    sys.path[:] = _PATH


def mount(root):
    """The first time, the folder `root` is copied in, and that is not part of the journal."""
    flash, point = Flash(), root + ".lfs"
    try:
        for name in (".first", ".journal"):
            for block, offset, data in _writes(root + name):
                flash.writeblocks(block, data, offset)
    except OSError:
        with open(root + ".first", "wb") as flash.journal:
            vfs.VfsLfs2.mkfs(flash)
            lfs = vfs.VfsLfs2(flash, mtime=False)
            for path, is_folder in _walk(root):
                if is_folder:
                    lfs.mkdir(path[len(root) :])
                    continue
                with open(path, "rb") as source, lfs.open(path[len(root) :], "wb") as copy:
                    copy.write(source.read())
    flash.journal = open(root + ".journal", "ab")  # noqa: SIM115 - until the process ends
    _enter(flash, point)


def _digest(*folders):
    digest = sha256()
    for folder in folders:
        for path, is_folder in _walk(folder):
            if not is_folder:
                with open(path, "rb") as file:
                    digest.update(path[4:].encode())
                    while piece := file.read(2048):
                        digest.update(piece)
    return digest.digest().hex()


def _start(board, flash, code):
    """What boot.py starts, and with which data. `code` remembers the slots' digests."""
    from_base = flash.read
    for name in [name for name in sys.modules if name.startswith("tauheat_")]:
        del sys.modules[name]
    board.pins[16] = 1
    board.run("boot.py")
    slot = sys.path[0] or "lib"
    if slot not in code:
        flash.read = set()
        code[slot] = _digest(slot + "/tauheat_core", slot + "/tauheat_fw"), flash.read
        flash.read = from_base
    from_base.update(code[slot][1])
    with open("settings.json") as settings, open("state/controller", "rb") as learned:
        url, state = json.load(settings)["net"]["updates"]["url"], learned.read().hex()
    return board.pins[16], code[slot][0], url, state


def cut_everywhere(board, root):
    """Returns the number of cuts, and each outcome that differs from the one before.

    A start that reads none of the blocks which changed since the last has the same outcome, and is
    not repeated.
    """
    live, outcomes, cuts, read, code = Flash(), [], 0, None, {}
    for block, offset, data in _writes(root + ".first"):
        live.writeblocks(block, data, offset)
    for block, offset, data in _writes(root + ".journal"):
        for part in (data[: len(data) // 2], data):
            live.writeblocks(block, part, offset)
            cuts += 1
            code = {slot: known for slot, known in code.items() if block not in known[1]}
            if read is None or block in read:
                flash = Flash(live.blocks)
                _enter(flash, root + ".lfs")
                outcome = _start(board, flash, code)
                vfs.umount(root + ".lfs")
                read = flash.read
                if outcome not in outcomes[-1:]:
                    outcomes.append(outcome)
    return cuts, outcomes

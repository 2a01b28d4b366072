"""Run by MicroPython for bench_flash: the firmware on littlefs, whose reads of flash are counted.

From its first control step on, it prints `@ READS` whenever it falls idle after reading.
"""

# mypy: ignore-errors

import heap_cap  # isort: skip

import os
import sys

import esp32  # noqa: F401
import network  # noqa: F401
import vfs
import virtual

_BLOCK_BYTES, _BLOCKS = 4096, 512  # an ESP32's 2 MB


class CountedFlash:
    """It lies in a file, and so takes none of the heap."""

    def __init__(self, path):
        self.reads = self._told = 0
        self._file = open(path, "w+b")  # noqa: SIM115 - until the process ends
        for block in range(_BLOCKS):
            self.ioctl(6, block)

    def readblocks(self, block, buffer, offset=0):
        self.reads += 1
        self._file.seek(block * _BLOCK_BYTES + offset)
        self._file.readinto(buffer)

    def writeblocks(self, block, buffer, offset=0):
        self._file.seek(block * _BLOCK_BYTES + offset)
        self._file.write(buffer)

    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\xff" * _BLOCK_BYTES)
        return {4: _BLOCKS, 5: _BLOCK_BYTES}.get(operation, 0)

    def tell_and_wait(self, span_ms):
        if self.reads != self._told and sys.modules["tauheat_fw.app"].device.steps:
            self._told = self.reads
            print("@", self.reads)
        wait(span_ms)


def copy(source, target):
    for name in sorted(os.listdir(source)):
        if os.stat(f"{source}/{name}")[0] & 0x4000:
            os.mkdir(f"{target}/{name}")
            copy(f"{source}/{name}", f"{target}/{name}")
        else:
            with open(f"{source}/{name}", "rb") as old, open(f"{target}/{name}", "wb") as new:
                new.write(old.read())


root, heap_bytes, speed = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
board, flash = virtual.install(root, speed), CountedFlash(root + ".lfs")
vfs.VfsLfs2.mkfs(flash)
vfs.mount(vfs.VfsLfs2(flash), "/flash")
copy(root, "/flash")
os.chdir("/flash")
sys.path[:] = ["", ".frozen", "lib"]  # as on a board
board.sensors_c[:] = [58.0, 59.0]
wait, board.on_wait, flash.reads = board.on_wait, flash.tell_and_wait, 0
heap_cap.cap(heap_bytes)
board.boot()

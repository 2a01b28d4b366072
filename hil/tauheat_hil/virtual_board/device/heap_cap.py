"""Leaving the firmware as much of this interpreter's heap as it would have of a chip's.

Past that cap comes either a MemoryError or, as on the chip, Wi-Fi's block: Python takes it without
an error, and the network has no memory until nothing lives there any more. The heap is laid out as
the firmware's room, then ballast, then that block, which a first-fit allocator uses last.

Import this before anything that imports asyncio: on a chip it is the firmware that pays for it.
"""

import gc
import io
import struct
import sys

import esp32
import uctypes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# The whole firmware takes this much more heap on a 64-bit build than on a 32-bit one with single
# floats, like the ESP32's. `python -m benchmarks.endurance --least` on both gives the ratio.
GROWTH = 1.5 if struct.calcsize("P") == 8 else 1
WIFI_BLOCK_BYTES = 32_000
# The chip collects before it grows, and this interpreter does not. So collections come this often,
# and the room is larger by as much: garbage alone then never reaches the block.
_GARBAGE_BYTES = 4096
_UNIT_BYTES = 4 * struct.calcsize("P")  # of the allocator
_MARK = b"unused\xa5\x5a"


def _used_bytes() -> int:
    gc.collect()
    return gc.mem_alloc()


gc.threshold(_GARBAGE_BYTES)  # which keeps the rig's own objects together, at the bottom
_asyncio_bytes = -_used_bytes()
__import__("asyncio")
_asyncio_bytes += _used_bytes()
_ballast = bytearray()
_rig_bytes = _block_bytes = 0
_block_start: "Any" = None  # a view of free memory, which holds _MARK until something is put there
_probes: "list[Any]" = [None] * 8
_holding = False
on_growth: "Callable[[], object]" = bool  # called whenever Python is found to have taken the block


def cap(heap_bytes: int, grows: bool = False, told_bytes: int = 0) -> None:
    """Block all of the heap but `heap_bytes` of an ESP32's. Call it just before boot.py.

    With `grows`, Wi-Fi's block lies beyond. The firmware is told of `told_bytes`, if that is given.
    """
    global _ballast, _rig_bytes, _block_bytes, _block_start
    setattr(sys.modules["machine"], "VIRTUAL_HEAP_BYTES", told_bytes or heap_bytes)  # noqa: B010
    room_bytes = int(heap_bytes * GROWTH) - _asyncio_bytes
    gc.collect()
    if grows:
        _block_bytes = int(WIFI_BLOCK_BYTES * GROWTH) // _UNIT_BYTES * _UNIT_BYTES
        holes_bytes = gc.mem_free() - largest_free_bytes()
        room = reserve(max(1, room_bytes + _GARBAGE_BYTES - holes_bytes))
        _ballast = bytearray(largest_free_bytes() - _block_bytes)
        room.close()
        # One byte in, since the collector would take the block's own address for a reference.
        _block_start = uctypes.bytearray_at(uctypes.addressof(_ballast) + len(_ballast) + 1, 7)
        if not _mark_block():
            raise MemoryError("this interpreter's heap has no place for Wi-Fi's block")
        esp32.is_starved = holds_wifi_block
    else:
        _ballast = bytearray(gc.mem_free() - room_bytes)
        gc.threshold(-1)
    _rig_bytes = _used_bytes() - _asyncio_bytes


def used_bytes() -> int:
    """What the firmware holds, in an ESP32's bytes."""
    return int((_used_bytes() - _rig_bytes) / GROWTH)


def holds_wifi_block() -> bool:
    """Whether anything of Python's lives there now. This costs nothing until something has."""
    global _holding
    if _block_start is None or _is_marked():
        return False
    if not _holding:
        on_growth()
    gc.collect()
    _holding = not _mark_block()
    return _holding


def reserve(size_bytes: int) -> "Any":
    """Heap that `close` frees at once, whatever stale references the C stack may hold."""
    return io.BytesIO(size_bytes)


def reserve_wifi_block() -> "Any":
    """All of it, or None if it is not free. The first tries may find place in the room."""
    block = None
    if _block_start is None:
        return None
    if _is_marked():
        _block_start[0] = 0
    try:
        for at in range(len(_probes)):
            _probes[at] = reserve(_block_bytes)
            _probes[at].write(_MARK)
            if _is_marked():
                block, _probes[at] = _probes[at], None
                break
    except MemoryError:
        pass
    for at in range(len(_probes)):
        if _probes[at]:
            _probes[at].close()
            _probes[at] = None
    return block


def largest_free_bytes() -> int:
    fits, fails = 0, gc.mem_free() // _UNIT_BYTES + 1
    while fails - fits > 1:
        units = (fits + fails) // 2
        try:
            reserve(units * _UNIT_BYTES).close()
            fits = units
        except MemoryError:
            fails = units
    return fits * _UNIT_BYTES


def _is_marked() -> bool:
    return bool(_block_start[0] == _MARK[1] and _block_start[5] == 0xA5 and _block_start[6] == 0x5A)


def _mark_block() -> bool:
    block = reserve_wifi_block()
    if block:
        block.close()
    return bool(block)

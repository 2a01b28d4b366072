"""Leaving the firmware as much of this interpreter's heap as it would have of a chip's.

Import this before anything that imports asyncio: on a chip it is the firmware that pays for it.
"""

import gc
import struct

# The whole firmware takes this much more heap on a 64-bit build than on a 32-bit one with single
# floats, like the ESP32's. `python -m benchmarks.endurance --least` on both gives the ratio.
GROWTH = 1.5 if struct.calcsize("P") == 8 else 1


def _used_bytes() -> int:
    gc.collect()
    return gc.mem_alloc()


_asyncio_bytes = -_used_bytes()
__import__("asyncio")
_asyncio_bytes += _used_bytes()
_ballast = bytearray()
_rig_bytes = 0


def cap(heap_bytes: int) -> None:
    """Block all of the heap but `heap_bytes` of an ESP32's. Call it just before boot.py."""
    global _ballast, _rig_bytes
    gc.collect()
    _ballast = bytearray(gc.mem_free() + _asyncio_bytes - int(heap_bytes * GROWTH))
    _rig_bytes = _used_bytes() - _asyncio_bytes


def used_bytes() -> int:
    """What the firmware holds, in an ESP32's bytes."""
    return int((_used_bytes() - _rig_bytes) / GROWTH)

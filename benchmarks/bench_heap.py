"""Each feature's share of the heap, and the least heap in which the usual sets of them run.

On a 64-bit interpreter the figures are scaled, and so rough. docs/memory.md says how to build a
32-bit one.
"""

from collections.abc import Iterator
from functools import cache

from benchmarks.endurance.trial import Endurance, least_heap_bytes
from benchmarks.figure import Figure
from tauheat_hil.image.costs import COSTS_BYTES, HEAP_BYTES, SPARE_BYTES, WORKING_ROOM

_BASE = ("Wi-Fi and time", "page")
_SETS = (
    ("prices by HTTP",),
    ("prices by MQTT",),
    ("prices by HTTP", "Home Assistant"),
    ("prices by MQTT", "Home Assistant"),
    ("solar surplus", "tariff"),
)
_MARGIN_KB = 1.5  # by which a figure may pass the one that `flash` goes by


def run() -> Iterator[Figure]:
    for name, stated_bytes in COSTS_BYTES.items():
        if name != WORKING_ROOM:
            before = _BASE[: _BASE.index(name)] if name in _BASE else _BASE
            cost = _held_bytes(()) if name == "control" else _added_bytes(before, name)
            yield Figure(
                f"held: {name}", cost / 1000, "kB", at_most=stated_bytes / 1000 + _MARGIN_KB
            )
    for more in _SETS:
        least_kb = least_heap_bytes(_BASE + more, _held_bytes(_BASE + more)) / 1000
        name = "least heap: page, " + ", ".join(more)
        yield Figure(name, least_kb, "kB", at_most=(HEAP_BYTES - SPARE_BYTES) / 1000)


def _added_bytes(before: tuple[str, ...], name: str) -> int:
    return _held_bytes((*before, name)) - _held_bytes(before)


@cache
def _held_bytes(features: tuple[str, ...]) -> int:
    trial = Endurance(features, 140_000)
    trial.run(0)
    return trial.usual_bytes

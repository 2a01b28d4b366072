"""The table of `tauheat_fw.capacity` against measurements, at rest and at the peak.

On a 64-bit interpreter the figures are scaled, and so rough. docs/memory.md says how to build a
32-bit one.
"""

from collections.abc import Iterator
from functools import cache

from benchmarks.endurance.trial import AMPLE_BYTES, Endurance, least_heap_bytes
from benchmarks.figure import Figure
from tauheat_fw.capacity import (
    CONTROL_BYTES,
    DOWNLOAD_BYTES,
    FEATURES,
    HEAP_BYTES,
    SPARE_BYTES,
    peak_bytes,
)

_BASE = ("Wi-Fi and time", "page")
_USUAL = (
    ("prices by HTTP",),
    ("prices by MQTT",),
    ("prices by HTTP", "Home Assistant"),
    ("prices by MQTT", "Home Assistant"),
    ("solar surplus", "tariff"),
)
# The largest set that downloads beside its features, and some that fill the heap.
_FULL = (
    ("tariff", "updates"),
    ("prices by MQTT", "Home Assistant", "tariff", "hot by"),
    ("prices by HTTP", "solar surplus", "peak limit", "hot by"),
    ("prices by HTTP", "supply hours", "tariff", "hot by"),
)
_MARGIN_KB = 1.5  # by which a figure may pass the table's


def run() -> Iterator[Figure]:
    yield Figure("held: control", _held_bytes(()) / 1000, "kB", at_most=_bound_kb(CONTROL_BYTES))
    for name, *_ in FEATURES:
        before = _BASE[: _BASE.index(name)] if name in _BASE else _BASE
        before += ("solar surplus",) * (name == "meter by MQTT")  # which has no use without
        stated_bytes = peak_bytes((*before, name)) - peak_bytes(before)
        held_kb = (_held_bytes((*before, name)) - _held_bytes(before)) / 1000
        yield Figure(f"held: {name}", held_kb, "kB", at_most=_bound_kb(stated_bytes))
    for more in _USUAL + _FULL:
        features = _BASE + more
        limit_bytes = HEAP_BYTES - SPARE_BYTES * (more in _USUAL)
        least_kb = least_heap_bytes(features, _held_bytes(features)) / 1000
        stated_bytes = peak_bytes(features) + DOWNLOAD_BYTES * ("updates" in more)
        at_most_kb = min(limit_bytes / 1000, _bound_kb(stated_bytes))
        yield Figure("least heap: page, " + ", ".join(more), least_kb, "kB", at_most=at_most_kb)


def _bound_kb(stated_bytes: int) -> float:
    return stated_bytes / 1000 + _MARGIN_KB


@cache
def _held_bytes(features: tuple[str, ...]) -> int:
    trial = Endurance(features, 140_000, grows=False, told_bytes=AMPLE_BYTES)
    trial.run(0)
    return trial.usual_bytes

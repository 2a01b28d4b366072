"""What a controller keeps through a power cut, as bytes.

A record is its format's number and then the fields of that format, in the order of `FIELDS`.
Fields that an older record lacks keep the values of a new controller.
"""

import struct
from array import array

from tauheat_core.control.state import MODES, NO_CEILING_C, ControlState, start_afresh

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 2
_ANY = 1e12
_DAMAGED = "the learned state is damaged"

# The attribute of `ControlState`, its struct type, its range, and its first format.
FIELDS = (
    ("mode", "B", 0, len(MODES) - 1, 1),
    ("usual_mode", "B", 0, len(MODES) - 1, 1),
    ("until_s", "q", -1, _ANY, 1),
    ("belief.tau_h", "f", 0.3, 3.0, 1),  # over the rated one, so that a corrected data sheet counts
    ("belief.element", "f", 0.0, 0.5, 1),
    ("sensors.offset_k", "f", -5.0, 5.0, 1),
    ("day", "i", -_ANY, _ANY, 1),
    ("energy_today_kwh", "f", 0.0, _ANY, 1),
    ("cost_today_ct", "f", -_ANY, _ANY, 1),
    ("drawn_today_kwh", "f", -_ANY, _ANY, 1),
    ("energy_wh", "q", 0, _ANY, 1),
    ("cycle.age_s", "i", 0, _ANY, 1),
    ("cycle.dated_s", "q", -1, _ANY, 1),
    ("cycle.ever_done", "B", 0, 1, 1),
    ("cycle.running", "B", 0, 1, 1),
    ("cycle.failed", "B", 0, 1, 1),
    ("cycle.running_s", "f", 0.0, _ANY, 1),
    ("cycle.rest_s", "f", 0.0, _ANY, 1),
    ("habits.booked_h", "i", 0, _ANY, 1),
    ("habits.mean_kwh", "48f", 0.0, 1e4, 1),
    ("habits.burst_kwh", "24f", 0.0, 1e4, 1),
    ("cycle.failures", "B", 0, 3, 2),
    ("budget_spent", "B", 0, 1, 2),
    ("cutoff_c", "f", 30.0, NO_CEILING_C, 2),
    ("supply_cut", "96b", 0, 1, 2),
)


def export(state: ControlState) -> bytes:
    data = bytes([FORMAT])
    for name, kind, _, _, _ in FIELDS:
        value = getattr(*_place(state, name))
        if name == "belief.tau_h":
            value /= state.belief.rated_tau_h
        data += struct.pack("<" + kind, *(value if len(kind) > 1 else (value,)))
    return data


def restore(state: ControlState, data: bytes) -> None:
    """Raise ValueError, and leave `state` as it was, unless `data` is sound."""
    for name, value in _read(data).items():
        owner, attribute = _place(state, name)
        is_flag = isinstance(getattr(owner, attribute), bool)
        setattr(owner, attribute, bool(value) if is_flag else value)
    state.belief.tau_h *= state.belief.rated_tau_h
    state.has_cuts = any(state.supply_cut)
    start_afresh(state)


def with_mode_of(other: bytes, data: bytes) -> bytes:
    """`data` with the mode that `other` has. Raises ValueError unless both are sound."""
    _read(other)
    _read(data)
    end = 1 + struct.calcsize("<BBq")  # the first three fields, in every format
    return data[:1] + other[1:end] + data[end:]


def _read(data: bytes) -> "dict[str, Any]":
    if data and data[0] > FORMAT:
        raise ValueError("the learned state has format %d, newer than this firmware's" % data[0])
    fields = [field for field in FIELDS if data and field[4] <= data[0]]
    if not fields or len(data) != 1 + sum(struct.calcsize("<" + field[1]) for field in fields):
        raise ValueError(_DAMAGED)
    found, at = {}, 1
    for name, kind, low, high, _ in fields:
        values = struct.unpack_from("<" + kind, data, at)
        at += struct.calcsize("<" + kind)
        if not all(low <= value <= high for value in values):
            raise ValueError(f"{_DAMAGED}: {name} is out of range")
        found[name] = array(kind[-1], values) if len(kind) > 1 else values[0]
    return found


def _place(state: ControlState, name: str) -> "tuple[object, str]":
    owner, _, attribute = name.rpartition(".")
    return getattr(state, owner) if owner else state, attribute

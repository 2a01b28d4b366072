"""The record of today's totals and of the last two days, quarter-hour by quarter-hour."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

FORMAT = 1
QUARTER_S = 900
QUARTERS = 192
UNKNOWN = 255  # in place of a quarter-hour's temperature
STEPS_PER_K = 2
FULL_DUTY = 240
TOTALS = ("energy_kwh", "cost_ct", "solar_kwh", "thermostat_kwh", "thermostat_ct")
# `quarter` is the newest one, counted from 1970, and `day` the local day of the totals. The last
# three are the simulated thermostat's state.
_FIELDS = ("format", "quarter", "day") + TOTALS + ("mean_c", "lacking_kwh", "heating")
_PACKING = "<Bii5fffB"
_HEAD_BYTES = struct.calcsize(_PACKING)


def record(device: "Device") -> bytearray:
    """The device's record, which `Keeper` stores. A missing or unreadable one starts empty."""
    keeper = device.keeper
    if keeper.history is None:
        stored = device.store.load("history") or b""
        if len(stored) != _HEAD_BYTES + 2 * QUARTERS or stored[0] != FORMAT:
            stored = bytes([FORMAT]) + bytes(_HEAD_BYTES - 1) + bytes([UNKNOWN, 0]) * QUARTERS
        keeper.history = bytearray(stored)
    return keeper.history


def read(data: bytearray) -> "dict[str, Any]":
    return dict(zip(_FIELDS, struct.unpack_from(_PACKING, data)))


def write(data: bytearray, fields: "dict[str, Any]") -> None:
    struct.pack_into(_PACKING, data, 0, *(fields[name] for name in _FIELDS))


def place(quarter: int) -> int:
    """Where a quarter-hour's temperature lies. Its duty follows."""
    return _HEAD_BYTES + 2 * (quarter % QUARTERS)

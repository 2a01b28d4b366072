"""The totals of past days and months. They stay in flash, and are written once a day."""

import struct

from tauheat_core.localtime import civil_from_days

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from tauheat_fw.device import Device

FORMAT = b"\1"
DAYS = 31
MONTHS = 24
# A day is counted from 1970, and a month is 12 × year + month − 1.
_FIELDS = ("period", "energy_kwh", "cost_ct", "solar_kwh", "thermostat_kwh", "thermostat_ct")
_PACKING = "<i5f"
_ROW_BYTES = struct.calcsize(_PACKING)


def add(device: "Device", totals: "dict[str, Any]") -> bool:
    """Enter a finished day. False if flash cannot take it now.

    After a power cut the same day may come again. The months' record names the last day in it.
    """
    store, day = device.store, totals["day"]
    row = [totals[name] for name in _FIELDS[1:]]
    days, months = _stored(device, "days"), _stored(device, "months")
    if not any(old[0] == day for old in rows(days)):
        days = days[-(DAYS - 1) * _ROW_BYTES :] + struct.pack(_PACKING, day, *row)
        if not (store.can_write() and store.save("days", FORMAT + days)):
            return False
    stamp = struct.pack("<i", day)
    if months[-4:] == stamp:
        return True
    months, month = months[:-4], month_of(day)
    if months and struct.unpack(_PACKING, months[-_ROW_BYTES:])[0] == month:
        before = struct.unpack(_PACKING, months[-_ROW_BYTES:])[1:]
        months, row = months[:-_ROW_BYTES], [old + new for old, new in zip(before, row)]
    months = months[-(MONTHS - 1) * _ROW_BYTES :] + struct.pack(_PACKING, month, *row)
    return store.save("months", FORMAT + months + stamp)


def month_of(day: int) -> int:
    year, month, _ = civil_from_days(day)
    return 12 * year + month - 1


def periods(device: "Device", name: str) -> "Iterator[dict[str, Any]]":
    """The stored "days" or "months", oldest first."""
    return (dict(zip(_FIELDS, row)) for row in rows(_stored(device, name)))


def rows(data: bytes) -> "Iterator[tuple[Any, ...]]":
    for number in range(len(data) // _ROW_BYTES):
        yield struct.unpack_from(_PACKING, data, number * _ROW_BYTES)


def _stored(device: "Device", name: str) -> bytes:
    data = device.store.load(name) or b""
    return data[1:] if data[:1] == FORMAT else b""

"""The history's three stored records: the last two days, and the totals of past days and months."""

import struct

from tauheat_core.localtime import civil_from_days

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from tauheat_fw.platform import Storage

FORMAT = 1
TOTALS = ("energy_kwh", "cost_ct", "solar_kwh", "thermostat_kwh", "thermostat_ct")

# The recent record is a head, and then a temperature and a duty for each quarter-hour.
RECENT = "history"
QUARTER_S = 900
QUARTERS = 192
UNKNOWN = 255  # in place of a quarter-hour's temperature
STEPS_PER_K = 2
FULL_DUTY = 240
# `quarter` is the newest one, counted from 1970, and `day` the local day of the totals. The last
# three are the simulated thermostat's state.
_HEAD = ("format", "quarter", "day") + TOTALS + ("mean_c", "lacking_kwh", "heating")
_HEAD_PACKING = "<Bii5fffB"
_HEAD_BYTES = struct.calcsize(_HEAD_PACKING)

# The other two have a row for each period, and are written once a day. A day is counted from
# 1970, and a month is 12 × year + month − 1.
DAYS = 31
MONTHS = 24
_ROW_PACKING = "<i5f"
_ROW_BYTES = struct.calcsize(_ROW_PACKING)


def load_recent(store: "Storage") -> bytearray:
    """A missing or unreadable record starts empty."""
    stored = store.load(RECENT) or b""
    if len(stored) != _HEAD_BYTES + 2 * QUARTERS or stored[0] != FORMAT:
        stored = bytes([FORMAT]) + bytes(_HEAD_BYTES - 1) + bytes([UNKNOWN, 0]) * QUARTERS
    return bytearray(stored)


def read_head(data: bytearray) -> "dict[str, Any]":
    return dict(zip(_HEAD, struct.unpack_from(_HEAD_PACKING, data)))


def write_head(data: bytearray, fields: "dict[str, Any]") -> None:
    struct.pack_into(_HEAD_PACKING, data, 0, *(fields[name] for name in _HEAD))


def place(quarter: int) -> int:
    """Where a quarter-hour's temperature lies in the recent record. Its duty follows."""
    return _HEAD_BYTES + 2 * (quarter % QUARTERS)


def add_day(store: "Storage", totals: "dict[str, Any]") -> bool:
    """Enter a finished day. False if the storage cannot take it now.

    After a power cut the same day may come again. The months' record names the last day in it.
    """
    day, row = totals["day"], [totals[name] for name in TOTALS]
    days, months = _stored(store, "days"), _stored(store, "months")
    if not any(old_day == day for old_day, _ in _rows(days)):
        days = days[-(DAYS - 1) * _ROW_BYTES :] + struct.pack(_ROW_PACKING, day, *row)
        if not (store.can_write() and store.save("days", bytes([FORMAT]) + days)):
            return False
    stamp = struct.pack("<i", day)
    if months[-4:] == stamp:
        return True
    months, month = months[:-4], month_of(day)
    for last_month, before in _rows(months[-_ROW_BYTES:]):
        if last_month == month:
            months, row = months[:-_ROW_BYTES], [before[name] + totals[name] for name in TOTALS]
    months = months[-(MONTHS - 1) * _ROW_BYTES :] + struct.pack(_ROW_PACKING, month, *row)
    return store.save("months", bytes([FORMAT]) + months + stamp)


def month_of(day: int) -> int:
    year, month, _ = civil_from_days(day)
    return 12 * year + month - 1


def periods(store: "Storage", name: str) -> "Iterator[tuple[int, dict[str, float]]]":
    """Each of the stored "days" or "months" with its totals, oldest first."""
    return _rows(_stored(store, name))


def _rows(data: bytes) -> "Iterator[tuple[int, dict[str, float]]]":
    for number in range(len(data) // _ROW_BYTES):
        row = struct.unpack_from(_ROW_PACKING, data, number * _ROW_BYTES)
        yield row[0], dict(zip(TOTALS, row[1:]))


def _stored(store: "Storage", name: str) -> bytes:
    data = store.load(name) or b""
    return data[1:] if data[:1] == bytes([FORMAT]) else b""

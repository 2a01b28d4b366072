"""Energinet's Energi Data Service: DayAheadPrices and the older Elspotprices, as CSV or JSON."""

from dataclasses import replace
from datetime import UTC
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.markets.columns import read_columns, with_start
from tauheat.readers.markets.records import Records
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.zones import zone_name
from tauheat.readers.tables import Table
from tauheat.readers.tables.columns import key

_DANISH = ZoneInfo("Europe/Copenhagen")
_TIMES = {"timeutc": UTC, "hourutc": UTC, "timedk": _DANISH, "hourdk": _DANISH}
_PRICES = [
    name + currency for currency in ("eur", "dkk") for name in ("dayaheadprice", "spotprice")
]


def knows(table: Table) -> bool:
    return bool(_fields(table.header))


def read_table(table: Table, request: PriceRequest) -> Series:
    """It has a row for each area, and the price in euros and in kroner."""
    time, price = _fields(table.header)
    if "pricearea" in (keys := list(map(key, table.header))):
        areas = table.cells(keys.index("pricearea"))
        table = table.only(np.array(_in_zone(areas, request)))
        request = replace(request, zone=None)
    columns = [(table.header.index(price), "", _unit(price, request))]
    table = with_start(table, table.header.index(time), "start")
    return read_columns(table, request, columns, _TIMES[key(time)])


def knows_json(document: dict[str, Any]) -> bool:
    records = document.get("records")
    first = records[0] if isinstance(records, list) and records else None
    return records == [] or (isinstance(first, dict) and bool(_fields(list(first))))


def read_json(document: dict[str, Any], request: PriceRequest) -> Series:
    entries = Records(request, document["records"], "records").entries
    time, price = _fields(list(entries[0]))
    keep = _in_zone([str(entry.get("PriceArea", "")) for entry in entries], request)
    entries = [entry for entry, kept in zip(entries, keep, strict=True) if kept]
    zone = ZoneInfo(str(_TIMES[key(time)]))
    readings = Records(replace(request, timezone=zone), entries, "records").readings(time, price)
    return request.series(readings, request.unit([_unit(price, request)]))


def _fields(names: list[str]) -> tuple[str, ...]:
    """The names of the time and of the price, or nothing."""
    keys = {key(name): name for name in names}
    time, price = ([keys[name] for name in known if name in keys] for known in (_TIMES, _PRICES))
    return (time[0], price[0]) if time and price else ()


def _in_zone(areas: list[str], request: PriceRequest) -> list[bool]:
    zones = {area: zone_name(area) for area in dict.fromkeys(areas)}
    taken = request.pick(zones.values())
    return [zones[area] in taken for area in areas]


def _unit(price: str, request: PriceRequest) -> str:
    request.note(f"took {price}")
    return f"{key(price)[-3:].upper()}/MWh"

"""SMARD.de's wholesale prices, in German and English, in the old layout and the new."""

import re

from tauheat.model.series import Series
from tauheat.readers.markets.columns import read_columns
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.zones import eic_code, zone_name
from tauheat.readers.tables import Table
from tauheat.readers.tables.columns import key
from tauheat.readers.tables.zones import CENTRAL_EUROPE

_PRICE = re.compile(r"(?P<zone>[^\[]+)\[(?P<unit>[^\]]*/\s*MWh)\]", re.IGNORECASE)
_TIMES = {"datumvon", "startdate", "datum", "date"}
_NO_ZONE = re.compile("price|preis", re.IGNORECASE)
_NEIGHBOURS = "neighbours"
_MEAN = re.compile("anrainer|neighbo", re.IGNORECASE)


def knows(table: Table) -> bool:
    """Other tables have a date and a unit in brackets too, but no zone before it."""
    zoned = any(zone == _NEIGHBOURS or eic_code(zone) for _, zone, _ in _columns(table))
    return zoned and bool(_TIMES & set(map(key, table.header)))


def read_table(table: Table, request: PriceRequest) -> Series:
    """Times are German ones for every zone. The end column is unreliable, and not read."""
    return read_columns(table, request, _columns(table), CENTRAL_EUROPE)


def _columns(table: Table) -> list[tuple[int, str, str]]:
    return [
        (
            at,
            _NEIGHBOURS if _MEAN.search(found["zone"]) else zone_name(found["zone"]),
            _euro(found),
        )
        for at, heading in enumerate(table.header)
        if (found := _PRICE.match(heading)) and not _NO_ZONE.search(found["zone"])
    ]


def _euro(found: re.Match[str]) -> str:
    """A code page without the euro sign leaves another character in its place."""
    return re.sub(r"^[^A-Za-z£]*/", "€/", found["unit"])

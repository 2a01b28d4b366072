"""Elering's dashboard: Nord Pool's prices for the Baltic states and Finland, as CSV or JSON."""

import re
from datetime import UTC
from typing import Any

from tauheat.model.series import Series
from tauheat.readers.markets.columns import read_columns, with_start
from tauheat.readers.markets.records import Records
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.zones import zone_name
from tauheat.readers.tables import Table

_PRICE = re.compile(r"NPS[ _](.+)", re.IGNORECASE)
_UNIT = "EUR/MWh"  # which neither form states


def names_a_column(heading: str) -> bool:
    return bool(_PRICE.fullmatch(heading.strip()))


def knows(table: Table) -> bool:
    return any(map(names_a_column, table.header))


def read_table(table: Table, request: PriceRequest) -> Series:
    """By the Unix time; the date beside it is Estonian time, and repeats an hour in autumn."""
    columns = [
        (at, zone_name(found[1]), _UNIT)
        for at, heading in enumerate(table.header)
        if (found := _PRICE.fullmatch(heading))
    ]
    stamps = [at for at, heading in enumerate(table.header) if "utc" in heading.lower()]
    if not stamps:
        raise request.error("the column of Unix times, Ajatempel (UTC), is missing")
    return read_columns(with_start(table, stamps[0], "start"), request, columns, UTC)


def knows_json(document: dict[str, Any]) -> bool:
    return "success" in document and isinstance(document.get("data"), dict)


def read_json(document: dict[str, Any], request: PriceRequest) -> Series:
    lists = {zone_name(area): entries for area, entries in document["data"].items() if entries}
    zone = request.pick(lists)[0]
    readings = Records(request, lists[zone], f"the prices of {zone}").readings("timestamp", "price")
    return request.series(readings, request.unit([_UNIT]))

"""Nord Pool's data portal: the JSON of DayAheadPrices and DayAheadPriceIndices, and its CSV."""

import re
from typing import Any

from tauheat.model.series import Series
from tauheat.readers.markets.columns import read_columns
from tauheat.readers.markets.records import Records
from tauheat.readers.markets.request import Request
from tauheat.readers.markets.zones import zone_name
from tauheat.readers.tables import Table
from tauheat.readers.tables.columns import key
from tauheat.readers.tables.starts import CENTRAL_EUROPE

_LISTS = ("multiAreaEntries", "multiIndexEntries")
_PRICE = re.compile(r"(?P<zone>.+?)\s+price\s*\((?P<currency>[a-z]{3})(?:/MWh)?\)", re.IGNORECASE)


def knows(table: Table) -> bool:
    delivered = any(key(heading).startswith("deliverystart") for heading in table.header)
    return delivered and any(map(_PRICE.fullmatch, table.header))


def read_table(table: Table, request: Request) -> Series:
    columns = [
        (at, zone_name(found["zone"]), f"{found['currency']}/MWh")
        for at, heading in enumerate(table.header)
        if (found := _PRICE.fullmatch(heading))
    ]
    return read_columns(table, request, columns, CENTRAL_EUROPE)


def knows_json(document: dict[str, Any]) -> bool:
    return any(name in document for name in _LISTS)


def read_json(document: dict[str, Any], request: Request) -> Series:
    name = next(name for name in _LISTS if name in document)
    records = Records(request, document[name], name)
    by_area = [prices or {} for prices in records.field("entryPerArea")]
    for at, prices in enumerate(by_area):
        if not isinstance(prices, dict):
            raise records.error(at, "entryPerArea must give a price for each area")
    priced = {area for prices in by_area for area, price in prices.items() if price is not None}
    areas = {zone_name(area): area for area in sorted(priced)}
    area = areas[request.pick(areas)[0]]
    if _is_preliminary(document.get("areaStates"), area):
        request.note("Nord Pool marks these prices as preliminary")
    if not document.get("currency"):
        raise request.error("currency is missing")
    unit = request.unit([f"{document['currency']}/MWh"])
    prices = [prices.get(area) for prices in by_area]
    return request.series(records.readings("deliveryStart", prices, "deliveryEnd"), unit)


def _is_preliminary(states: object, area: str) -> bool:
    return isinstance(states, list) and any(
        isinstance(state, dict)
        and key(str(state.get("state"))) == "preliminary"
        and area in str(state.get("areas"))
        for state in states
    )

"""Nord Pool: the data portal's JSON and CSV, the Market Data API, and the old yearly tables."""

import re
from typing import Any

from tauheat.model.series import Series
from tauheat.readers.markets.columns import read_columns
from tauheat.readers.markets.records import Records
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.zones import SYSTEM, zone_name
from tauheat.readers.tables import Layout, Table
from tauheat.readers.tables.columns import key
from tauheat.readers.tables.decoding import Document
from tauheat.readers.tables.reading import find_table
from tauheat.readers.tables.web_page import page_rows
from tauheat.readers.tables.zones import CENTRAL_EUROPE

_LISTS = ("multiAreaEntries", "multiIndexEntries")
_OLD_TITLE = re.compile(r"Elspot Prices in ([A-Z]{3}/MWh)", re.IGNORECASE)
_PRICE = re.compile(r"(?P<zone>.*?)\s*price\s*\((?P<currency>[a-z]{3})(?:/MWh)?\)", re.IGNORECASE)


def knows(table: Table) -> bool:
    delivered = any(key(heading).startswith("deliverystart") for heading in table.header)
    return delivered and any(map(_PRICE.fullmatch, table.header))


def read_table(table: Table, request: PriceRequest) -> Series:
    columns = [
        (at, zone_name(found["zone"] or SYSTEM), f"{found['currency']}/MWh")
        for at, heading in enumerate(table.header)
        if (found := _PRICE.fullmatch(heading))
    ]
    if len(columns) == 1 and not _PRICE.sub(r"\g<zone>", table.header[columns[0][0]]):
        columns = [(columns[0][0], "", columns[0][2])]  # the system price, or one area's
    return read_columns(table, request, columns, CENTRAL_EUROPE, day_first=True)


def is_old_table(head: str) -> bool:
    return bool(_OLD_TITLE.search(head))


def read_old_table(document: Document, request: PriceRequest) -> Series:
    """A column for each area. The download is a web page, whatever its name says."""
    text = document.text
    if text.lstrip().startswith("<"):
        text = "".join(";".join(row) + "\n" for row in page_rows(text))
    layout = Layout(lambda cell: key(cell) == "hours", "Hours and the areas")
    table = find_table(Document(document.source, text), layout)
    unit = _OLD_TITLE.findall(text)[0]
    areas = [(at, zone_name(name), unit) for at, name in enumerate(table.header) if at > 1 and name]
    return read_columns(table, request, areas, CENTRAL_EUROPE, day_first=True)


def knows_json(document: dict[str, Any]) -> bool:
    for_one_area = "prices" in document and bool({"deliveryArea", "market"} & set(document))
    return for_one_area or any(name in document for name in (*_LISTS, "systemPriceEntries"))


def choose_areas(documents: list[object], request: PriceRequest) -> list[object]:
    """The Market Data API answers with a document for each area."""
    areas = [d.get("deliveryArea") if isinstance(d, dict) else None for d in documents]
    zones = {area: zone_name(area) for area in areas if isinstance(area, str)}
    if len(set(zones.values())) < 2:
        return documents
    taken = request.pick(zones.values())
    return [d for d, area in zip(documents, areas, strict=True) if zones.get(str(area)) in taken]


def read_json(document: dict[str, Any], request: PriceRequest) -> Series:
    name = next((name for name in _LISTS if name in document), "")
    if not name:
        return _read_one_area(document, request)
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


def _read_one_area(document: dict[str, Any], request: PriceRequest) -> Series:
    name, price = (
        ("prices", "price") if "prices" in document else ("systemPriceEntries", "systemPrice")
    )
    records = Records(request, document[name], name)
    request.pick([zone_name(str(document.get("deliveryArea") or SYSTEM))])
    if key(str(document.get("status"))) == "preliminary":
        request.note("Nord Pool marks these prices as preliminary")
    unit = request.unit([str(document.get("unit") or f"{document.get('currency')}/MWh")])
    return request.series(records.readings("deliveryStart", price, "deliveryEnd"), unit)


def _is_preliminary(states: object, area: str) -> bool:
    return isinstance(states, list) and any(
        isinstance(state, dict)
        and key(str(state.get("state"))) == "preliminary"
        and area in str(state.get("areas"))
        for state in states
    )

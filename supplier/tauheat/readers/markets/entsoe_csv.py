"""The ENTSO-E Transparency Platform's table of day-ahead prices, in its three generations."""

import re

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.markets.auctions import first_auction
from tauheat.readers.markets.columns import read_columns
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.units import find_unit
from tauheat.readers.markets.zones import zone_name
from tauheat.readers.tables import Column, Table
from tauheat.readers.tables.columns import key, missing
from tauheat.readers.tables.numbers import NO_VALUE
from tauheat.readers.tables.zones import CENTRAL_EUROPE

_AREA, _SEQUENCE, _CURRENCY = Column("area"), Column("sequence"), Column("currency")


def knows(table: Table) -> bool:
    return any(key(heading).startswith("mtu") for heading in table.header)


def read_table(table: Table, request: PriceRequest) -> Series:
    """The newest has rows for each area and auction; the older name one zone, or none."""
    found = [at for at, name in enumerate(table.header) if key(name).startswith("dayahead")]
    if not found:
        raise missing(table, "Day-ahead Price")
    at = found[0]
    if (area := _AREA.find(table)) is None:
        zones = [next((zone_name(name) for name in table.header if "|" in name), "")] * len(table)
    else:
        names = {cell: zone_name(cell) for cell in set(table.cells(area))}
        zones = [names[cell] for cell in table.cells(area)]
    priced = np.array([cell.lower() not in NO_VALUE for cell in table.cells(at)])
    taken = request.pick(zone for zone, has_price in zip(zones, priced, strict=True) if has_price)
    keep = np.array([zone in taken for zone in zones])
    if (column := _SEQUENCE.find(table)) is not None:
        cells = table.cells(column)
        numbers = {cell: int((re.findall(r"\d{1,3}", cell) or [1])[0]) for cell in set(cells)}
        sequences = np.array([numbers[cell] for cell in cells])
        keep &= sequences == first_auction(sequences[keep & priced].tolist(), request)
    table = table.only(keep)
    chosen = PriceRequest(request.source, request.timezone, None, request.notes)
    columns = [(at, "", _unit(table, at, request))]
    return read_columns(table, chosen, columns, CENTRAL_EUROPE, day_first=True)


def _unit(table: Table, at: int, request: PriceRequest) -> str:
    """Under "Currency/MWh", the currency has a column of its own or stands beside each price."""
    column = _CURRENCY.find(table)
    cells = table.columns[at if column is None else column]
    currencies = set(re.findall(r"\b[A-Z]{3}\b", cells))
    heading = f"{table.header[at]} {table.units[at]}"
    if currencies and (len(currencies) > 1 or not find_unit(heading)):
        return request.unit(f"{currency}/MWh" for currency in currencies).written
    return heading

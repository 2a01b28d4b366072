"""energy-charts.info: a chart's CSV or workbook export, and the JSON of its /price endpoint."""

import re
from dataclasses import replace
from typing import Any

from tauheat.model.series import Series
from tauheat.readers.markets.columns import read_columns
from tauheat.readers.markets.records import Records
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.units import find_unit
from tauheat.readers.markets.zones import zone_name
from tauheat.readers.tables import Table
from tauheat.readers.tables.columns import words
from tauheat.readers.tables.table import quoted

_AUCTION = re.compile(r"day[ _-]?ahead[ _]au[ck]tion", re.IGNORECASE)
_ZONE = re.compile(r"\(([^()]*)\)")
_STRAY_OFFSET = re.compile(
    r"(?<=T02:\d\d\+02:00\0)(?:[^\0]*T0[34]:\d\d\+03:00\0){2,8}(?=[^\0]*T05:00\+02)"
)


def knows(table: Table) -> bool:
    return any(map(_AUCTION.search, table.header))


def read_table(table: Table, request: PriceRequest) -> Series:
    """A chart may also hold power, intraday and CO2 prices, and EXAA's earlier auction."""
    auctions = [at for at, heading in enumerate(table.header) if _AUCTION.search(heading)]
    coupled = [at for at in auctions if "exaa" not in words(table.header[at])]
    if not coupled:
        request.note(f"took {quoted(table.header[auctions[0]])}, which is not the coupled auction")
    columns = []
    for at in coupled or auctions:
        text = f"{table.header[at]} {table.units[at]}"
        zones = [zone for zone in _ZONE.findall(table.header[at]) if not find_unit(zone)]
        columns.append((at, zone_name(zones[-1]) if zones else "", _or_euros(text, request)))
    # "Date (GMT+1)" heads German clock time, in summer too.
    header = [re.sub(r"(?i)GMT\+1\b", "CET", heading) for heading in table.header]
    mended = [_without_stray_offset(table.columns[0], request), *table.columns[1:]]
    table = replace(table, header=header, columns=mended)
    return read_columns(table, request, columns, request.timezone)


def _without_stray_offset(times: str, request: PriceRequest) -> str:
    """The export of 2023 has +03:00 for two hours of 29 September, while its clock runs on."""
    if "+03:00" not in times or not (stray := _STRAY_OFFSET.search(times)):
        return times
    request.note(f"took the stray offset +03:00 on {stray[0][:10]} as +02:00")
    return times.replace(stray[0], stray[0].replace("+03:00", "+02:00"))


def knows_json(document: dict[str, Any]) -> bool:
    return "unix_seconds" in document


def read_json(document: dict[str, Any], request: PriceRequest) -> Series:
    if "price" not in document:
        raise request.error("has no list named price; it is not from the /price endpoint")
    times, prices = document["unix_seconds"] or [], document["price"] or []
    if not (isinstance(times, list) and isinstance(prices, list) and len(times) == len(prices)):
        raise request.error("unix_seconds and price must be lists of the same length")
    entries = [{"unix_seconds": t, "price": price} for t, price in zip(times, prices, strict=True)]
    request.pick([""])
    readings = Records(request, entries, "price").readings("unix_seconds", "price")
    return request.series(readings, request.unit([_or_euros(str(document.get("unit")), request)]))


def _or_euros(text: str, request: PriceRequest) -> str:
    """Older answers say "No Unit" or "EUR/megawatt_hour", and some exports have no units."""
    if find_unit(text):
        return text
    request.note("states no unit; took EUR/MWh, which energy-charts uses")
    return "EUR/MWh"

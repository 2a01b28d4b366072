"""OMIE's prices for Spain and Portugal: marginalpdbc, and the daily report in its two layouts."""

import re
from collections.abc import Iterator
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.markets.columns import read_columns
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.tables import Table
from tauheat.readers.tables.table import CELL_BREAK

Row = tuple[int, str, str, str, str]  # its line, the date, the period, and Spain's and Portugal's

_MARKET_TIME = ZoneInfo("Europe/Madrid")  # for Portugal too
_BEGINS = re.compile(r"^\W*(?:(MARGINALPDBC)|OMI?E[LE]? - Mercado de electricidad)", re.I | re.M)
_REPORT_DAY = re.compile(r";;(\d\d/\d\d/\d{4});")
_PRICE_ROW = re.compile(r"precio marginal en el sistema (espa|portu)", re.IGNORECASE)


def knows_text(head: str) -> bool:
    return bool(_BEGINS.search(head))


def read_text(text: str, request: PriceRequest) -> Series:
    """The files of several days may be joined."""
    lines = text.strip().split("\n")
    is_report = not _BEGINS.findall(text)[0]
    rows = list(_report(lines) if is_report else _marginal(lines, request))
    if not rows:
        raise request.unpublished()
    numbers, *cells = zip(*rows, strict=True)
    columns = [CELL_BREAK.join(map(str, column)) for column in cells]
    table = Table(
        request.source, ["date", "period", "ES", "PT"], [""] * 4, columns, np.array(numbers), ";"
    )
    unit = "cent/kWh" if re.search("(?i)cent/kWh", text) else "EUR/MWh"
    zones = [(2, "ES", unit), (3, "PT", unit)]
    if columns[2] == columns[3] and not request.zone:
        request = replace(request, zone="ES")  # the markets did not split, so either will do
    return read_columns(table, request, zones, _MARKET_TIME, day_first=True)


def _marginal(lines: list[str], request: PriceRequest) -> Iterator[Row]:
    closed = False
    for number, line in enumerate(lines, 1):
        separator = "[;\t]" if re.search("[;\t]", line) else ","
        cells = [cell.strip('" ') for cell in re.split(separator, line)]
        closed = closed or cells[0] == "*"
        if not re.fullmatch(r"\d{4}", cells[0]):
            continue
        if len(cells) < 6:
            raise request.error(
                f"row {number} lacks one of year, month, day, period and two prices"
            )
        year, month, day, period, portugal, spain = cells[:6]
        closed = False
        yield number, f"{year}-{month}-{day}", period, spain, portugal
    if not closed:
        raise request.error("the closing * is missing; is the file cut off?")


def _report(lines: list[str]) -> Iterator[Row]:
    """It has a row for each period, or a row for each country with the periods across."""
    day, spain = "", list[str]()
    for number, line in enumerate(lines, 1):
        cells = [cell.strip() for cell in line.rstrip("; ").split(";")]
        if titled := _REPORT_DAY.search(line):
            day = titled[1]
        elif (country := _PRICE_ROW.match(line)) and country[1].lower() == "espa":
            spain = cells[1:]
        elif country:
            for period, prices in enumerate(zip(spain, cells[1:], strict=False), 1):
                yield number, day, str(period), *prices
        elif len(cells) > 3 and re.fullmatch(r"\d\d/\d\d/\d{4}", cells[0]):
            yield number, cells[0], cells[1], cells[2], cells[3]

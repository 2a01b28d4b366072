"""OMIE's prices for Spain and Portugal: marginalpdbc, and the daily report in its two layouts."""

import re
from collections.abc import Iterator

from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.tables.sheets import Sheet, from_entries

Row = list[str]  # the date, the period, and Spain's and Portugal's

BEGINS = re.compile(r"^\W*(?:(MARGINALPDBC)|OMI?E[LE]? - Mercado de electricidad)", re.I | re.M)
_REPORT_DAY = re.compile(r";;(\d\d/\d\d/\d{4});")
_PRICE_ROW = re.compile(r"precio marginal en el sistema (espa|portu)", re.IGNORECASE)


def sheet(text: str, request: PriceRequest) -> Sheet:
    """The files of several days may be joined."""
    lines = text.strip().split("\n")
    is_report = not BEGINS.findall(text)[0]
    rows = list(_report(lines) if is_report else _marginal(lines, request))
    if not rows:
        raise request.unpublished()
    unit = "cent/kWh" if re.search("(?i)cent/kWh", text) else "EUR/MWh"
    header = ["date", "period", f"OMIE ES ({unit})", f"OMIE PT ({unit})"]
    if not request.zone and all(spain == portugal for *_, spain, portugal in rows):
        header, rows = header[:3], [row[:3] for row in rows]  # either will do
    return from_entries(request.source, header, rows)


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
        yield [f"{year}-{month}-{day}", period, spain, portugal]
    if not closed:
        raise request.error("the closing * is missing; is the file cut off?")


def _report(lines: list[str]) -> Iterator[Row]:
    """It has a row for each period, or a row for each country with the periods across."""
    day, spain = "", list[str]()
    for line in lines:
        cells = [cell.strip() for cell in line.rstrip("; ").split(";")]
        if titled := _REPORT_DAY.search(line):
            day = titled[1]
        elif (country := _PRICE_ROW.match(line)) and country[1].lower() == "espa":
            spain = cells[1:]
        elif country:
            for period, prices in enumerate(zip(spain, cells[1:], strict=False), 1):
                yield [day, str(period), *prices]
        elif len(cells) > 3 and re.fullmatch(r"\d\d/\d\d/\d{4}", cells[0]):
            yield cells[:4]

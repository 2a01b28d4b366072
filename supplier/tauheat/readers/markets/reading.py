"""Recognising a market file by its content, and handing it to its source's reader."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

from tauheat.model.series import Series
from tauheat.readers.markets import (
    awattar,
    elering,
    energinet,
    energy_charts,
    entsoe_csv,
    nordpool,
    octopus,
    omie,
    plain,
    smard,
    tibber,
)
from tauheat.readers.markets.merging import merge
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.tables.body import NoRowsError
from tauheat.readers.tables.columns import listed
from tauheat.readers.tables.decoding import Document, load
from tauheat.readers.tables.reading import Layout, find_table
from tauheat.readers.tables.starts import names_a_start
from tauheat.support.errors import NotPublishedError

_LAYOUT = Layout(
    # The time counts most, or a row of units under many price columns would pass for the header.
    lambda cell: (
        100 * names_a_start(cell) or plain.names_a_price(cell) or elering.names_a_column(cell)
    ),
    "start and price_eur_mwh, nor that of a known export",
)
_SPACE = re.compile(r"(?:\s+|//[^\n]*)*")


def read_market(path: Path, timezone: ZoneInfo, zone: str | None = None) -> Series:
    """Exchange prices per MWh, from any export that docs/markets.md lists.

    `timezone` is for times whose zone neither the file nor its source states. `zone` picks a
    bidding zone; without it, the file's only zone or else Germany is taken.
    """
    return parse_market(load(path), PriceRequest(str(path), timezone, zone))


def parse_market(document: Document, request: PriceRequest) -> Series:
    head = document.text[:4000].lstrip()
    if omie.knows_text(head):
        return omie.read_text(document.text, request)
    if nordpool.is_old_table(head):
        return nordpool.read_old_table(document, request)
    if re.match(r"<[?!\w]", head):
        from tauheat.readers.markets.entsoe_xml import read_xml

        return read_xml(document.text, request)
    if re.match(r"(?://[^\n]*\n\s*)*(?:\{|\[\s*[\[\]{])", head):
        return _read_json(document.text, request)
    try:
        table = find_table(replace(document, notes=()), _LAYOUT)  # no letter reaches the result
    except NoRowsError:
        raise request.unpublished() from None
    for source in (entsoe_csv, energinet, elering, energy_charts, nordpool, smard):
        if source.knows(table):
            series: Series = source.read_table(table, request)
            return series
    return plain.read_table(table, request)


def _read_json(text: str, request: PriceRequest) -> Series:
    """Some sources answer for one day at a time, so a file may hold many answers."""
    parts = []
    try:
        for document in nordpool.choose_areas(list(_documents(text)), request):
            try:
                parts.append(_read_answer(document, replace(request, notes=[])))
            except NotPublishedError:
                continue
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise request.error(f"{place}: the JSON is broken or cut off ({error.msg})") from error
    except RecursionError as error:
        raise request.error("the JSON is nested more deeply than any price list") from error
    if not parts:
        raise request.unpublished()
    return merge(parts, request.timezone)


def _documents(text: str) -> Iterator[object]:
    decoder, at = json.JSONDecoder(parse_int=_integer), 0
    while (at := _skip_space(text, at)) < len(text):
        document, at = decoder.raw_decode(text, at)
        yield from document if isinstance(document, list) else [document]


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 20 else float(digits)  # int() has a limit of its own


def _skip_space(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


def _read_answer(document: object, request: PriceRequest) -> Series:
    fields = document if isinstance(document, dict) else {}
    for source in (awattar, elering, energinet, energy_charts, nordpool, octopus, tibber):
        if source.knows_json(fields):
            series: Series = source.read_json(fields, request)
            return series
    raise request.error(
        "is JSON, but no price list of aWATTar, Elering, Energinet, energy-charts, Nord Pool, "
        "Octopus or Tibber" + (f"; its fields are {listed(fields, 8)}" if fields else "")
    )

"""From a file of exchange prices to one zone's series."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from tauheat.model.series import Series
from tauheat.readers.markets import entsoe_xml, omie, tibber
from tauheat.readers.markets.request import PriceRequest, price_options
from tauheat.readers.markets.sources import LISTS, REMARKS
from tauheat.readers.markets.tables import PriceTable
from tauheat.readers.series import documents
from tauheat.readers.series.cells import Kind
from tauheat.readers.series.files import IS_JSON, IS_MARKUP, table_sheet, with_head
from tauheat.readers.series.header import Headed
from tauheat.readers.series.intake import Intake
from tauheat.readers.series.layout import Channel, SeriesLayout
from tauheat.readers.series.reading import open_tables, read_sheet, with_hint
from tauheat.readers.tables.columns import listed
from tauheat.readers.tables.sheets import NoRowsError, Sheet
from tauheat.readers.tables.slots import merge
from tauheat.readers.tables.table import quoted
from tauheat.readers.tables.writing import series_csv


def read_market(
    path: Path, timezone: ZoneInfo, zone: str | None = None, **options: str | Sequence[str] | None
) -> Series:
    """Exchange prices per MWh, from an export that docs/markets.md lists, or from any table.

    `timezone` is for times whose zone neither the file nor its source states. `zone` picks a
    bidding zone; without it, the file's only zone or else Germany is taken. The options are those
    of `tauheat market convert`.
    """
    request = PriceRequest(str(path), timezone, zone, options=price_options(options))
    read = partial(parse_market, Path(path), request)
    return read() if options else with_hint(read, "market")


def market_csv(market: Series, timezone: ZoneInfo) -> str:
    """The text of a `start,price_eur_mwh` file. Mixed slot lengths go on the finer grid."""
    return series_csv({market.unit: market}, timezone)


def parse_market(content: Path | bytes, request: PriceRequest) -> Series:
    parts = []
    for prices, channels, intake in price_tables(content, request, _wanted_columns):
        zones = {channel: prices.zone(channel) for channel in channels}
        offered = [zones[channel] for channel in channels if channel.has_values]
        taken = request.pick(offered, others=len(_filled(prices, prices.price_columns())) > 1)
        parts.append(prices.series([c for z in taken for c in zones if zones[c] == z], intake))
    return merge(parts, request.timezone)


def price_tables(
    content: Path | bytes, request: PriceRequest, choose: Callable[[PriceTable], dict[int, str]]
) -> Iterator[tuple[PriceTable, list[Channel], Intake]]:
    """The table of each file in `content`, with the channels of the columns that are chosen."""
    tables: dict[SeriesLayout, PriceTable] = {}

    def find_layout(table: Headed) -> SeriesLayout:
        prices = PriceTable(table, request)
        tables[layout := prices.layout(choose(prices))] = prices
        return layout

    try:
        for sheets in open_tables(content, request.source, partial(_price_sheet, request)):
            with closing(Intake(request.timezone, request.options)) as intake:
                export = read_sheet(sheets, intake, find_layout)
                yield tables.pop(export.layout), export.channels, intake
    except NoRowsError:
        raise request.unpublished() from None


def _filled(prices: PriceTable, columns: dict[int, str]) -> set[str]:
    return {zone for at, zone in columns.items() if prices.table.kinds[at] is not Kind.EMPTY}


def _wanted_columns(prices: PriceTable) -> dict[int, str]:
    """Other zones' columns are read only if the first rows do not settle the choice."""
    columns = prices.price_columns()
    wanted = prices.request.wanted(columns.values())
    own = {at: zone for at, zone in columns.items() if zone in wanted}
    return own if _filled(prices, own) else columns


def _price_sheet(request: PriceRequest, texts: Iterator[str], source: str) -> Sheet:
    head, texts = with_head(texts)
    request = replace(request, source=source)
    if omie.BEGINS.search(head):
        return omie.sheet("".join(texts), request)
    if IS_JSON.match(head):
        return _json_sheet("".join(texts), request)
    if IS_MARKUP.match(head):
        text = "".join(texts)
        if entsoe_xml.knows(text):
            return entsoe_xml.sheet(text, request)
        if re.search("(?i)<html", head) and not re.search(r"(?i)<tr[\s>]", text):
            raise request.error("is a web page without a table; download the prices as a file")
        texts = iter([text])
    return table_sheet(texts, source)


def _json_sheet(text: str, request: PriceRequest) -> Sheet:
    """Some sources answer for one day at a time, so a file may hold many answers."""
    source, entries = request.source, list[documents.Entry]()
    answers = documents.from_json(text, source)
    answers = [one for some in answers for one in (some if isinstance(some, list) else [some])]
    for answer in answers:
        entries += tibber.entries(answer) if tibber.knows(answer) else []
    others = [answer for answer in answers if not tibber.knows(answer)]
    entries += documents.entries(others, source, documents.all_around)
    timed: dict[tuple[str, ...], bool] = {}  # lists of anything else have no times
    for _, own in entries:
        timed[tuple(own)] = timed.get(tuple(own)) or any(map(documents.is_time, own.values()))
    entries = [entry for entry in entries if timed[tuple(entry[1])]]
    fields = [field for answer in answers if isinstance(answer, dict) for field in answer.items()]
    named, lists = dict(fields), [value for name, value in fields if name in LISTS]
    if named.get("errors") and not entries:
        raise request.error(f"holds an error and no prices: {quoted(named['errors'])}")
    if named.get("unix_seconds") and not entries:
        raise request.error("unix_seconds and price must be lists of the same length")
    empty = isinstance(named.get("data"), dict) and not entries
    if empty or not answers or (lists and not any(lists)):
        raise request.unpublished()
    if not entries:
        raise request.error(f"is JSON, but no price list with times; it has {listed(named, 8)}")
    for sign, remark in REMARKS.items():
        request.note(remark if re.search(sign, text, re.IGNORECASE) else "")
    return documents.list_sheet(entries, source)

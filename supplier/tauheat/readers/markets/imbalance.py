"""Imbalance prices: `start,short_eur_mwh,long_eur_mwh`, and grid operators' exports."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import iso_time
from tauheat.model.series import Series
from tauheat.model.trading import ImbalancePrices
from tauheat.readers.markets.columns import read_columns, with_start
from tauheat.readers.markets.merging import merge
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.units import find_unit
from tauheat.readers.tables import Layout, Table, read_table
from tauheat.readers.tables.columns import key, missing
from tauheat.readers.tables.starts import names_a_start, zone_column
from tauheat.readers.tables.table import quoted
from tauheat.readers.tables.zones import stated_zone
from tauheat.support.errors import InputError

# ENTSO-E marks the price for a surplus with a plus, and that for a deficit with a minus.
_SIDES = {
    "short": re.compile(r"(?i)\bshort|unterdeckt|deficit|(?:^|/)\s*[-−]\s*imbalance\s*price"),
    "long": re.compile(r"(?i)\blong|(?:ü|ue)berdeckt|surplus|(?:^|/)\s*\+\s*imbalance\s*price"),
}
_ONE_PRICE = re.compile("rebap|imbalanceprice|ausgleichsenergiepreis|^imbalance[a-z]{3}mwh")
_PERIOD = re.compile("imbalancesettlementperiod|balancingtimeunit|^isp")
_LAYOUT = Layout(
    lambda cell: bool(
        names_a_start(cell)
        or _ONE_PRICE.search(key(cell))
        or any(side.search(cell) for side in _SIDES.values())
    ),
    "start, short_eur_mwh and long_eur_mwh",
)


def read_imbalance(paths: Sequence[Path], timezone: ZoneInfo) -> ImbalancePrices:
    """The files may come in any order, and overlap where they agree."""
    shorts, longs = zip(*(_read_file(path, timezone) for path in paths), strict=True)
    return ImbalancePrices(merge(list(shorts), timezone), merge(list(longs), timezone))


def _read_file(path: Path, timezone: ZoneInfo) -> tuple[Series, Series]:
    table = read_table(path, _LAYOUT)
    _check_zones(table)
    stamps: tzinfo = timezone
    for at, heading in enumerate(table.header):
        if _PERIOD.search(key(heading)):
            stamps = stated_zone(heading) or timezone
            table = with_start(table, at, "start")

    def side(name: str) -> Series:
        at = _column(table, name)
        request = PriceRequest(str(path), timezone, None)
        return read_columns(table, request, [(at, "", _unit(table, at))], stamps)

    short, long = side("short"), side("long")
    if len(one_sided := np.setxor1d(short.start_s, long.start_s)):
        when = iso_time(one_sided[0], timezone)
        raise InputError(f"{path}: {when} has only one of the short and the long price")
    return short, replace(long, notes=())


def _check_zones(table: Table) -> None:
    """The reBAP comes in UTC or in local time, and only its column of zones says which."""
    is_rebap = any("rebap" in key(heading) for heading in table.header)
    if is_rebap and (at := zone_column(table)) is not None and "" in (zones := table.cells(at)):
        raise table.error(zones.index(""), at, "the time zone is missing; give UTC, CET or CEST")


def _column(table: Table, side: str) -> int:
    """A table with a single price gives it for both sides."""
    headings = list(enumerate(table.header))
    found = [at for at, heading in headings if _SIDES[side].search(heading)]
    if not any(pattern.search(heading) for pattern in _SIDES.values() for _, heading in headings):
        found = [at for at, heading in headings if _ONE_PRICE.search(key(heading))]
    if not found:
        raise missing(table, f"{side}_eur_mwh")
    if len(found) > 1:
        first, second = (quoted(table.header[at]) for at in found[:2])
        raise InputError(
            f"{table.source}: {first} and {second} both give the {side} price; keep one"
        )
    return found[0]


def _unit(table: Table, at: int) -> str:
    """It stands in the heading, below it, or in a column of its own."""
    heading = f"{table.header[at]} {table.units[at]}"
    own = (column for column, name in enumerate(table.header) if key(name) in ("einheit", "unit"))
    stated = [cell for column in own for cell in set(table.cells(column)) if cell]
    for text in (heading, re.sub("^(?:short|long)", "price", key(heading)), *stated):
        if find_unit(text) and len(stated) < 2:
            return text
    raise InputError(
        f"{table.source}: the column {quoted(table.header[at])} states no unit, or the table "
        "several; name the columns short_eur_mwh and long_eur_mwh, or the like"
    )

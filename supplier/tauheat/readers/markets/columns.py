"""Tables with a column of prices for each zone, which most CSV exports are."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import tzinfo

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.tables import Column, Table
from tauheat.readers.tables.numbers import read_numbers
from tauheat.readers.tables.starts import names_a_start, read_starts
from tauheat.readers.tables.table import quoted


def with_start(table: Table, at: int, heading: str) -> Table:
    """The table with a source's own column of times under a heading that any table may have."""
    header = ["" if names_a_start(name) else name for name in table.header]
    header[at] = heading
    return replace(table, header=header)


def read_columns(
    table: Table,
    request: PriceRequest,
    columns: Iterable[tuple[int, str, str]],
    timezone: tzinfo,
    day_first: bool = False,
) -> Series:
    """`columns` has each price column's place, its zone, and the text that names its unit."""
    offered: dict[str, tuple[int, str]] = {}
    for at, zone, unit_text in columns:
        if re.search(r"[^\0\s–-]", re.sub("(?i)n/[ea]", "", table.columns[at])):
            if zone in offered:
                first, second = (quoted(table.header[i]) for i in (offered[zone][0], at))
                raise request.error(f"the columns {first} and {second} both hold prices; keep one")
            offered[zone] = at, unit_text
    taken = [offered[zone] for zone in request.pick(offered)]
    unit = request.unit(text for _, text in taken)
    units = {name: factor / unit.factor for name, factor in unit.spellings().items()}
    most = unit.most / unit.factor
    price = Column(f"prices in {unit.written}", (), units, -most, most)
    starts = read_starts(table, timezone, day_first)
    values = np.full(len(table), np.nan)
    for at, _ in taken:
        values = np.where(np.isnan(values), read_numbers(table, at, price, True, 1.0), values)
    readings = starts.readings(values)
    request.notes.extend(table.notes)
    return request.series(readings, unit)

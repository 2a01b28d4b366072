"""Tauheat's own form, `start,price_eur_mwh`, and tables like it."""

import re

from tauheat.model.series import Series
from tauheat.readers.markets.columns import read_columns
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.units import find_unit
from tauheat.readers.tables import Table
from tauheat.readers.tables.columns import key, missing
from tauheat.readers.tables.table import quoted


def names_a_price(heading: str) -> bool:
    return bool(re.search("price|preis|dayahead", key(heading)) or find_unit(heading))


def read_table(table: Table, request: PriceRequest) -> Series:
    texts = [f"{name} {unit}" for name, unit in zip(table.header, table.units, strict=True)]
    found = [(at, unit) for at, text in enumerate(texts) if (unit := find_unit(text))]
    own = [(at, unit) for at, unit in found if key(table.header[at]) == key(unit.name)]
    if not found:
        if bare := next(filter(names_a_price, table.header), None):
            raise request.error(
                f"the column {quoted(bare)} states no unit; name it price_eur_mwh, price_ct_kwh "
                "or the like"
            )
        raise missing(table, "price_eur_mwh")
    columns = [(at, "", texts[at]) for at, _ in own or found]
    return read_columns(table, request, columns, request.timezone)

"""Imbalance prices: `start,short_eur_mwh,long_eur_mwh`, and grid operators' exports."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import iso_time
from tauheat.model.series import Series
from tauheat.model.trading import ImbalancePrices
from tauheat.readers.markets.reading import price_tables
from tauheat.readers.markets.request import PriceRequest, price_options
from tauheat.readers.markets.tables import PriceTable
from tauheat.readers.series.layout import free_columns, number_columns
from tauheat.readers.series.reading import check_zones, with_hint
from tauheat.readers.tables.columns import key
from tauheat.readers.tables.slots import merge
from tauheat.support.errors import InputError, NotPublishedError

# ENTSO-E marks the price for a surplus with a plus, and that for a deficit with a minus.
_SIDES = {
    "short": re.compile(r"(?i)\bshort|unterdeckt|deficit|(?:^|/)\s*[-−]\s*imbalance\s*price"),
    "long": re.compile(r"(?i)\blong|(?:ü|ue)berdeckt|surplus|(?:^|/)\s*\+\s*imbalance\s*price"),
}
_ONE_PRICE = re.compile("rebap|imbalanceprice|ausgleichsenergiepreis|^imbalance[a-z]{3}mwh")
_ADVICE = "give --value-column once for a single price, or twice for the short and the long one"


def read_imbalance(
    paths: Sequence[Path], timezone: ZoneInfo, **options: str | Sequence[str] | None
) -> ImbalancePrices:
    """The files may come in any order, and overlap where they agree.

    The options are those of `tauheat imbalance convert`.
    """
    checked, longs = price_options(options), list[Series]()

    def read() -> Series:
        shorts = []
        for path in paths:
            request = PriceRequest(str(path), timezone, None, options=checked)
            for prices, channels, intake in price_tables(Path(path), request, _columns):
                sides = [[c for c in channels if c.meter in (side, "")] for side in _SIDES]
                if not all(any(c.has_values for c in side) for side in sides):
                    raise NotPublishedError(f"{path}: has only one of the short and the long price")
                short, long = (prices.series(side, intake) for side in sides)
                if len(one_sided := np.setxor1d(short.start_s, long.start_s)):
                    when = iso_time(one_sided[0], timezone)
                    raise InputError(f"{path}: {when} has only one of the short and the long price")
                shorts.append(short)
                longs.append(replace(long, notes=()))
        return merge(shorts, timezone)

    short = read() if options else with_hint(read, "imbalance")
    return ImbalancePrices(short, merge(longs, timezone))


def _columns(prices: PriceTable) -> dict[int, str]:
    """The side of each. A table with a single price gives it for both sides."""
    table, free = prices.table, free_columns(prices.table, prices.times)
    if prices.matching(
        ".*rebap.*"
    ):  # it comes in UTC or in local time, and nothing else says which
        check_zones(table, prices.options, blanks=False)
    if len(prices.named) > 2:
        raise InputError(_ADVICE)
    found = [[at for at in free if sign.search(table.heading(at))] for sign in _SIDES.values()]
    if prices.named:
        found = [[at] for at in dict.fromkeys(prices.named)]
    elif not any(found):
        found = [[at for at in free if _ONE_PRICE.search(key(table.heading(at)))]]
    if all(len(columns) == 1 for columns in found):
        return {found[0][0]: "short", found[1][0]: "long"} if found[1:] else {found[0][0]: ""}
    if numbers := number_columns(table, prices.times):
        raise prices.doubt(numbers, f"may be imbalance prices; {_ADVICE}")
    raise table.error("no columns have prices, as short_eur_mwh and long_eur_mwh would")

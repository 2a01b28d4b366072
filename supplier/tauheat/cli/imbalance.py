from pathlib import Path
from typing import Any

import click

from tauheat.cli.converting import (
    PRICE_UNITS,
    protect,
    report,
    save,
    table_options,
    written_options,
)
from tauheat.cli.options import PATH
from tauheat.model.days import find_timezone


@click.group()
def imbalance() -> None:
    """Convert imbalance prices."""


@imbalance.command()
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@table_options("A single price; or twice, for the short and then the long one.", PRICE_UNITS)
@written_options
def convert(files: tuple[Path], timezone: str, out: Path, as_json: bool, **options: Any) -> None:
    """Write exports as one start,short_eur_mwh,long_eur_mwh file.

    The files of netztransparenz.de and ENTSO-E need no options. The options settle any other table.
    """
    from tauheat.readers.markets.imbalance import read_imbalance
    from tauheat.readers.tables.writing import series_csv

    local = find_timezone(timezone)
    protect(files, out)
    prices = read_imbalance(files, local, **options)
    unit = prices.short.unit.removeprefix("price")
    text = series_csv({f"short{unit}": prices.short, f"long{unit}": prices.long}, local)
    report(prices.short, save(prices.short, text, local, out), "pairs of prices", out, as_json)

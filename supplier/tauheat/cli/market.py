from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

import click

from tauheat.cli.converting import (
    PRICE_UNITS,
    protect,
    report,
    save,
    table_options,
    timezone_option,
    written_options,
)
from tauheat.cli.options import PATH, parse_day
from tauheat.model.days import find_timezone
from tauheat.support.errors import InputError

if TYPE_CHECKING:
    from tauheat.model.series import Series


@click.group()
def market() -> None:
    """Convert and fetch exchange prices."""


@market.command()
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--zone", help="The bidding zone, in a file with several.")
@table_options("The prices.", PRICE_UNITS)
@written_options
def convert(
    files: tuple[Path], zone: str | None, timezone: str, out: Path, as_json: bool, **options: Any
) -> None:
    """Write exports as one start,price_eur_mwh file.

    The files of ENTSO-E, SMARD, energy-charts, aWATTar, Nord Pool, Energinet, Elering, OMIE, Tibber
    and Octopus need no options. The options settle any other table, workbook or JSON list. Files
    may overlap.
    """
    from tauheat.readers.markets import read_market
    from tauheat.readers.tables.slots import merge

    local = find_timezone(timezone)
    protect(files, out)
    prices = merge([read_market(file, local, zone, **options) for file in files], local)
    _warn_of_flat_days(prices, local)
    _save(prices, local, out, as_json)


@market.command()
@click.option(
    "--source",
    type=click.Choice(["awattar", "energy-charts", "entsoe"], case_sensitive=False),
    required=True,
    help="entsoe takes its token from TAUHEAT_ENTSOE_TOKEN.",
)
@click.option("--zone", default="DE-LU", show_default=True, help="The bidding zone.")
@click.option(
    "--day", default="tomorrow", show_default=True, metavar="YYYY-MM-DD", help="The first day."
)
@click.option("--days", default=1, show_default=True, help="How many days.")
@timezone_option
@click.option("--url", envvar="TAUHEAT_MARKET_URL", help="A mirror, in place of the service.")
@click.option(
    "--timeout", "timeout_s", default=30.0, show_default=True, help="Seconds for each attempt."
)
@click.option("--attempts", type=click.IntRange(1, 10), default=4, show_default=True)
@written_options
def fetch(day: str, timezone: str, out: Path, as_json: bool, **options: Any) -> None:
    """Download whole days of day-ahead prices.

    Ends with exit code 3, and writes nothing, if they are not published yet.
    """
    from tauheat.readers.markets.fetching import fetch_days

    local = find_timezone(timezone)
    prices = fetch_days(first_day=parse_day(day, timezone), timezone=local, **options)
    _warn_of_flat_days(prices, local)
    _save(prices, local, out, as_json)


def _warn_of_flat_days(prices: "Series", timezone: ZoneInfo) -> None:
    from tauheat.model.plausibility import implausible_market

    causes = []
    for day in prices.days(timezone):
        with suppress(InputError):  # a day with a gap has a note already
            causes.append(implausible_market(prices.day(day, timezone), day))
    if found := list(filter(None, causes)):
        more = f"; so are {len(found) - 1:,} more days" if found[1:] else ""
        click.echo(f"Warning: {found[0]}{more}", err=True)


def _save(prices: "Series", timezone: ZoneInfo, out: Path, as_json: bool) -> None:
    from tauheat.readers.markets import market_csv

    facts = save(prices, market_csv(prices, timezone), timezone, out)
    report(prices, facts, "prices", out, as_json)

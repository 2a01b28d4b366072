import json
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

import click

from tauheat.cli.options import PATH, parse_day
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone, iso_time
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError

if TYPE_CHECKING:
    from tauheat.model.series import Series

_timezone = click.option(
    "--timezone", default=DEFAULT_TIMEZONE, show_default=True, help="For days and local times."
)
_out = click.option("--out", type=PATH, metavar="FILE", required=True, help="The CSV to write.")
_json = click.option("--json", "as_json", is_flag=True, help="Print what was written as JSON.")


@click.group()
def market() -> None:
    """Convert and fetch exchange prices."""


@market.command()
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--zone", help="The bidding zone, in a file with several.")
@_timezone
@_out
@_json
def convert(files: tuple[Path], zone: str | None, timezone: str, out: Path, as_json: bool) -> None:
    """Write exports as one start,price_eur_mwh file.

    Takes the files of ENTSO-E, SMARD, energy-charts, aWATTar, Nord Pool, Energinet, Elering, OMIE,
    Tibber and Octopus. They may overlap.
    """
    from tauheat.readers.markets import read_market
    from tauheat.readers.markets.merging import merge

    local = find_timezone(timezone)
    prices = merge([read_market(file, local, zone) for file in files], local)
    if out.exists() and any(map(out.samefile, files)):
        raise InputError(f"{out}: --out would overwrite the export; choose another file")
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
@_timezone
@click.option("--url", envvar="TAUHEAT_MARKET_URL", help="A mirror, in place of the service.")
@click.option(
    "--timeout", "timeout_s", default=30.0, show_default=True, help="Seconds for each attempt."
)
@click.option("--attempts", type=click.IntRange(1, 10), default=4, show_default=True)
@_out
@_json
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

    for note in prices.notes:
        click.echo(f"Note: {note}", err=True)
    text = market_csv(prices, timezone)
    write_file(out, text)
    slots = text.count("\n") - 1
    start, end = iso_time(prices.start_s[0], timezone), iso_time(prices.end_s[-1], timezone)
    facts = {"format": 1, "slots": slots, "start": start, "end": end, "unit": prices.unit}
    words = f"Wrote {slots:,} prices, from {start} to {end}, to {out}"
    click.echo(json.dumps(facts | {"notes": prices.notes}) if as_json else words)

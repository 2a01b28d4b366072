import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from tauheat.cli.options import PATH
from tauheat.cli.progress import share_bar
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone, iso_time
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError


def _choice(name: str, choices: str, text: str) -> Callable[[Any], Any]:
    return click.option(name, type=click.Choice(choices.split(), case_sensitive=False), help=text)


@click.group()
def meter() -> None:
    """Convert and sum meter exports."""


@meter.command()
@click.argument("paths", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--out", type=PATH, metavar="FILE", required=True, help="The CSV to write.")
@click.option(
    "--timezone", default=DEFAULT_TIMEZONE, show_default=True, help="For days and local times."
)
@click.option("--file-timezone", metavar="ZONE", help="For the files' times, if that is another.")
@click.option(
    "--time-column", metavar="NAME", multiple=True, help="The times; twice for date and time."
)
@click.option(
    "--value-column", metavar="NAME", multiple=True, help="The values; repeat it to sum several."
)
@click.option("--meter-column", metavar="NAME", help="The meter, in a table with many.")
@click.option("--where", metavar="COLUMN=VALUE", multiple=True, help="Read these rows only.")
@click.option("--unit", metavar="UNIT", help="Of the values: W, kW, MW, Wh, kWh or MWh.")
@_choice("--stamps", "start end", "Which edge of its interval a time is.")
@_choice("--values", "interval total", "Energy per interval, or a running total.")
@_choice("--dates", "day-first month-first", "The order in 03/04/2025.")
@_choice("--decimal", "point comma", "The decimal mark.")
@_choice("--files", "sum join", "Whether the files are of different meters, or of one.")
@_choice("--estimated", "keep drop", "Values marked as estimated.  [default: keep]")
@_choice(
    "--gaps",
    "sum scale drop",
    "Where some meters lack an interval: sum the others, scale that sum up to all meters, or "
    "leave the interval out.  [default: sum]",
)
@click.option("--json", "as_json", is_flag=True, help="Print what was written as JSON.")
def convert(
    paths: tuple[Path, ...], out: Path, timezone: str, as_json: bool, **options: Any
) -> None:
    """Write meter exports as one start,power_kw file: the sum over their meters.

    Takes CSV, Excel, JSON, XML and MSCONS files as grid operators write them, and folders and
    archives of them. Exports of one meter may overlap. Notes say what was taken for the time, the
    value and the unit; the options are for when that is wrong or in doubt.
    """
    from tauheat.readers.meters import read_meters

    local = find_timezone(timezone)
    if any(out.resolve().is_relative_to(path.resolve()) for path in paths):
        raise InputError(f"{out}: --out is one of the exports or among them; choose another file")
    with share_bar("Reading meters") as progress:
        summed = read_meters(paths, local, progress=progress, **options)
    power = summed.power
    for note in power.notes:
        click.echo(f"Note: {note}", err=True)
    write_file(out, summed.csv(local))
    start, end = iso_time(power.start_s[0], local), iso_time(power.end_s[-1], local)
    energy_kwh = round(float(power.values @ power.length_h), 6)
    facts = {
        "format": 1,
        "slots": len(power),
        "start": start,
        "end": end,
        "meters": summed.meters,
        "fewest_meters": int(summed.reporting.min()),
        "energy_kwh": energy_kwh,
        "notes": power.notes,
    }
    words = (
        f"Wrote {len(power):,} intervals of {summed.meters:,} meter{'s' * (summed.meters > 1)}, "
        f"from {start} to {end}, to {out}: {energy_kwh:,.1f} kWh, at most "
        f"{power.values.max():,.2f} kW"
    )
    click.echo(json.dumps(facts) if as_json else words)

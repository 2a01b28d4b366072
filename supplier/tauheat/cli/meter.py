import json
from pathlib import Path
from typing import Any

import click

from tauheat.cli.converting import (
    POWER_UNITS,
    choice,
    protect,
    save,
    table_options,
    written_options,
)
from tauheat.cli.options import PATH
from tauheat.cli.progress import share_bar
from tauheat.model.days import find_timezone


@click.group()
def meter() -> None:
    """Convert and sum meter exports."""


@meter.command()
@click.argument("paths", metavar="FILE...", type=PATH, nargs=-1, required=True)
@table_options("The values; repeat it to sum several.", POWER_UNITS, click.Option)
@click.option("--meter-column", metavar="NAME", help="The meter, in a table with many.")
@choice("--values", "interval total", "Energy per interval, or a running total.")
@choice("--files", "sum join", "Whether the files are of different meters, or of one.")
@choice("--estimated", "keep drop", "Values marked as estimated.  [default: keep]")
@choice(
    "--gaps",
    "sum scale drop",
    "Where some meters lack an interval: sum the others, scale that sum up to all meters, or "
    "leave the interval out.  [default: sum]",
)
@written_options
def convert(
    paths: tuple[Path, ...], out: Path, timezone: str, as_json: bool, **options: Any
) -> None:
    """Write meter exports as one start,power_kw file: the sum over their meters.

    Takes CSV, Excel, JSON, XML, MSCONS, NEM12 and Green Button files as grid operators write them,
    and folders and archives of them. Exports of one meter may overlap. Notes say what was taken for
    the time, the value and the unit; the options are for when that is wrong or in doubt.
    """
    from tauheat.readers.meters import read_meters

    local = find_timezone(timezone)
    protect(paths, out)
    with share_bar("Reading meters") as progress:
        summed = read_meters(paths, local, progress=progress, **options)
    power = summed.power
    energy_kwh = round(float(power.values @ power.length_h), 6)
    facts = save(power, summed.csv(local), local, out) | {
        "meters": summed.meters,
        "fewest_meters": int(summed.reporting.min()),
        "energy_kwh": energy_kwh,
        "notes": power.notes,
    }
    meters = f"{summed.meters:,} meter{'s' * (summed.meters > 1)}"
    words = (
        f"Wrote {facts['slots']:,} intervals of {meters}, "
        f"from {facts['start']} to {facts['end']}, to {out}: {energy_kwh:,.1f} kWh, at most "
        f"{power.values.max():,.2f} kW"
    )
    click.echo(json.dumps(facts) if as_json else words)

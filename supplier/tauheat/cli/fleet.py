from pathlib import Path

import click

from tauheat.cli.options import PATH
from tauheat.support.atomic import write_file


@click.command()
@click.option("--heaters", type=int, required=True, help="How many.")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@click.option("--out", type=PATH, metavar="FILE", required=True)
def fleet(heaters: int, seed: int, out: Path) -> None:
    """Generate a synthetic fleet like the paper's."""
    from tauheat.model.fleet import generate_fleet
    from tauheat.readers.inputs import fleet_csv

    write_file(out, fleet_csv(generate_fleet(heaters, seed)))
    click.echo(f"Wrote {heaters:,} synthetic heaters to {out}")

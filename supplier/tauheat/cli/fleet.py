from pathlib import Path

import click

import tauheat
from tauheat.cli.options import PATH


@click.command()
@click.option("--heaters", type=int, required=True, help="How many.")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@click.option("--out", type=PATH, metavar="FILE", required=True)
def fleet(heaters: int, seed: int, out: Path) -> None:
    """Generate a synthetic fleet like the paper's."""
    tauheat.generate_fleet(heaters, out, seed=seed)
    click.echo(f"Wrote {heaters:,} synthetic heaters to {out}")

import json
from pathlib import Path
from typing import Any

import click

from tauheat.cli.job_options import job_options, main_figures, typed
from tauheat.cli.options import PATH

_HOMES = click.IntRange(min=1)


@click.command()
@job_options
@click.option(
    "--mean-price",
    type=float,
    metavar="CT",
    help="Scale the band so that the fleet pays this for a kWh on average.",
)
@click.option("--target", type=PATH, metavar="PATH", help="A schedule, or a folder of DAY.csv.")
@click.option("--base-load", type=PATH, metavar="FILE", help="Other load, taken off --target.")
@click.option("--metered-homes", type=_HOMES, metavar="N", help="If metered/ has only some homes.")
@click.option(
    "--homes-per-meter",
    type=click.FloatRange(1, 1e7),
    metavar="N",
    help="On average. [default: as the load shows]",
)
@click.option("--whole-homes", is_flag=True, help="The meters measure homes, not heaters.")
@click.option("--comparison-homes", type=_HOMES, metavar="N", help="How many comparison/ has.")
@click.option("--comparison-heaters", is_flag=True, help="Those have heaters, on thermostats.")
@click.option(
    "--imbalance-price",
    type=float,
    metavar="PER_MWH",
    help="What a MWh off the position costs on top, until real prices are in.",
)
def daily(folder: Path, day: str, as_json: bool, **options: Any) -> None:
    """Price, check and publish one day, so that the fleet follows what was bought.

    FOLDER comes from `tauheat init`, and its tauheat.toml has the settings; the options below go
    in its [daily] table. The job is safe to repeat, to run twice at once, and to kill.

    Exit codes: 3 the day has no bid and the market's prices are not out yet, 4 it is held back.
    """
    from tauheat.cli.job import daily_job

    result = daily_job(folder, day, typed(options)).run()
    if as_json:
        click.echo(json.dumps(result.summary, indent=2))
        if not result.summary.get("position"):
            click.echo(f"Note: {result.trade}", err=True)
        return
    click.echo(f"{result.day}: {main_figures(result.summary)}")
    click.echo(result.status)
    click.echo(result.trade)
    click.echo(f"See {result.run / 'report.html'} and {result.season}")

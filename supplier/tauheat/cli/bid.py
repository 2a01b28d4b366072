import json
from pathlib import Path
from typing import Any

import click

from tauheat.cli.job_options import job_options, main_figures, typed


@click.command()
@job_options
def bid(folder: Path, day: str, as_json: bool, **options: Any) -> None:
    """Write the schedule to buy at the day-ahead auction.

    Run it in the morning of the day before. It takes the settings of `tauheat daily`, and is just
    as safe to repeat and to kill. A bid that has been written is never changed.

    Exit code 4 means that the bid is held back.
    """
    from tauheat.cli.job import bid_job

    result = bid_job(folder, day, typed(options)).run()
    if as_json:
        click.echo(json.dumps(result.summary, indent=2))
        return
    if result.summary:
        click.echo(f"{result.day}: {main_figures(result.summary)}")
    click.echo(f"{'Buy' if result.is_new else 'Bid already:'} {result.bid}")
    if result.summary:
        click.echo(f"The same in MW is bid-mw.csv. See {result.bid.with_name('report.html')}")

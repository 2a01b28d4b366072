import json
from pathlib import Path
from typing import Any

import click

from tauheat.cli.job_options import accept_archive, period_options
from tauheat.cli.progress import share_bar

_COLUMNS = {
    "position_kwh": ("position kWh", ",.1f"),
    "metered_kwh": ("metered kWh", ",.1f"),
    "revenue": ("revenue", "z,.2f"),
    "unmetered_revenue": ("unmetered", "z,.2f"),
    "day_ahead_cost": ("day-ahead", "z,.2f"),
    "imbalance_cost": ("imbalance", "z,.2f"),
    "net_result": ("net result", "z,.2f"),
}


@click.command()
@period_options
@accept_archive
@click.option("--json", "as_json", is_flag=True, help="Print JSON, not a table.")
def settle(folder: Path, first: str, days: int, accept_archive: bool, as_json: bool) -> None:
    """Show what each day earned and cost, at real imbalance prices.

    It needs the readings in FOLDER/metered and the prices in FOLDER/imbalance. Days that lack
    either are named, and left out of the totals. Exit code 3 means that no day can be settled yet.
    """
    from tauheat.cli.job import settlement_job

    job = settlement_job(folder, first, accept_archive)
    with share_bar("Reading meters") as job.progress:
        summary = job.run(days).summary()
    if as_json:
        click.echo(json.dumps(summary, indent=2))
        return
    keys = [key for key in _COLUMNS if summary[key] or key != "unmetered_revenue"]
    click.echo(
        f"{'in ' + summary['currency']:<10}" + "".join(f"{_COLUMNS[key][0]:>14}" for key in keys)
    )
    for day in summary["days"]:
        click.echo(_row(day["day"], day, keys) + f"  {day['prices']}" * (day["prices"] != "signed"))
    click.echo(_row("total", summary, keys))
    losses = [day["forecast_error_cost"] for day in summary["days"]]
    click.echo(
        f"The fleet was short by {summary['short_kwh']:,.1f} kWh and long by "
        f"{summary['long_kwh']:,.1f} kWh.\nAgainst buying its very load at the auction, that cost "
        f"{summary['forecast_error_cost']:z,.2f}; single days ranged from "
        f"{min(losses):z,.2f} to {max(losses):z,.2f}."
    )


def _row(label: str, figures: dict[str, Any], keys: list[str]) -> str:
    cells = (
        "-" if figures[key] is None else format(figures[key], _COLUMNS[key][1]) for key in keys
    )
    return f"{label:<10}" + "".join(f"{cell:>14}" for cell in cells)

import json
from pathlib import Path
from typing import Any

import click

from tauheat.cli.options import PATH

_COLUMNS = {
    "position_kwh": ("position kWh", ",.1f"),
    "metered_kwh": ("metered kWh", ",.1f"),
    "revenue": ("revenue", "z,.2f"),
    "day_ahead_cost": ("day-ahead", "z,.2f"),
    "imbalance_cost": ("imbalance", "z,.2f"),
    "net_result": ("net result", "z,.2f"),
}


@click.command()
@click.argument("folder", type=PATH)
@click.option("--from", "first", metavar="YYYY-MM-DD", required=True, help="The first day.")
@click.option("--days", type=int, required=True, help="How many days.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, not a table.")
def settle(folder: Path, first: str, days: int, as_json: bool) -> None:
    """Show what each day earned and cost, at real imbalance prices.

    It needs the readings in FOLDER/metered and the prices in FOLDER/imbalance. Days that lack
    either are named, and left out of the totals. Exit code 3 means that no day can be settled yet.
    """
    from tauheat.cli.job import settlement_job

    summary = settlement_job(folder, first).run(days).summary()
    if as_json:
        click.echo(json.dumps(summary, indent=2))
        return
    click.echo(
        f"{'in ' + summary['currency']:<10}"
        + "".join(f"{name:>14}" for name, _ in _COLUMNS.values())
    )
    for day in summary["days"]:
        click.echo(_row(day["day"], day))
    click.echo(_row("total", summary))
    losses = [day["forecast_error_cost"] for day in summary["days"]]
    click.echo(
        f"The fleet was short by {summary['short_kwh']:,.1f} kWh and long by "
        f"{summary['long_kwh']:,.1f} kWh.\nAgainst buying its very load at the auction, that cost "
        f"{summary['forecast_error_cost']:z,.2f}; single days ranged from "
        f"{min(losses):z,.2f} to {max(losses):z,.2f}."
    )


def _row(label: str, figures: dict[str, Any]) -> str:
    cells = (
        "-" if figures[key] is None else format(figures[key], form)
        for key, (_, form) in _COLUMNS.items()
    )
    return f"{label:<10}" + "".join(f"{cell:>14}" for cell in cells)

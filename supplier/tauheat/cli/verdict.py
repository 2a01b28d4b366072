"""Saving a run and saying how it went."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from tauheat.runs.run import Run

_ERRORS = {
    "error_percent": "these prices",
    "floor_percent": "floor (direct control)",
    "flat_error_percent": "a flat price",
    "exchange_error_percent": "the exchange's price",
}


def finish(run: "Run", out: Path, as_json: bool) -> None:
    if replaced := run.save(out):
        click.echo(f"Note: {out} held another run, which is kept in {replaced}", err=True)
    summary = run.summary()
    for warning in run.warnings:
        kind = "Note" if warning in run.scenario.notes else "Warning"
        click.echo(f"{kind}: {warning}", err=True)
    if run.method in ("best", "tau"):
        click.echo(
            "Note: these prices are for ideal heaters; for real ones, give --realistic", err=True
        )
    if as_json:
        click.echo(json.dumps(summary, indent=2))
        return
    days = run.prices.days(run.scenario.timezone)
    period = f"{days[0]} to {days[-1]}" if len(days) > 1 else str(days[0])
    click.echo(
        f"{period}: {summary['heaters']:,.0f} heaters, {summary['slots']:,} slots, "
        f"{run.prices.values.min():g} to {run.prices.values.max():g} ct/kWh, "
        f"{summary['energy_kwh']:,.1f} kWh, peak {summary['peak_kw']:,.1f} kW"
    )
    from tauheat.report import figures, verdict

    if figures.seeks_least_cost(run):
        click.echo(verdict.verdict(run).text)
    elif run.target_kw is not None:
        click.echo("Error against the target:")
        for key, label in _ERRORS.items():
            if summary[key] is not None:
                click.echo(f"  {label:<24}{summary[key]:6.1f}%")
    click.echo(f"Wrote prices.csv, summary.json and report.html to {out}")

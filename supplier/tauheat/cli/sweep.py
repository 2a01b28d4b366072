from pathlib import Path
from typing import Any

import click

import tauheat
from tauheat.cli.options import FILE, PATH, parse_day, scheduler_option, tariff_options
from tauheat.cli.progress import progress_bar
from tauheat.cli.study_options import market_options
from tauheat.support.atomic import write_file


@click.command()
@market_options
@click.option("--fleet", "files", type=PATH, metavar="FILE", multiple=True, help="May be repeated.")
@click.option(
    "--heaters",
    type=click.IntRange(1, 1_000_000),
    multiple=True,
    help="The size of generated fleets; may be repeated. [default: 50, without --fleet]",
)
@click.option(
    "--seeds",
    type=click.IntRange(1, 10_000),
    default=1,
    show_default=True,
    help="How many fleets of each size, from seed 0 on.",
)
@click.option(
    "--from",
    "firsts",
    metavar="YYYY-MM-DD",
    multiple=True,
    required=True,
    help="A period's first day; may be repeated.",
)
@click.option("--days", type=int, default=7, show_default=True, help="In each period.")
@click.option("--draws", type=PATH, metavar="FILE", help="When in the day hot water is drawn.")
@click.option("--slot", "slot_minutes", type=click.IntRange(5, 720), metavar="MINUTES")
@click.option(
    "--method",
    type=click.Choice(["best", "tau", "realistic"], case_sensitive=False),
    default="best",
    show_default=True,
)
@tariff_options
@scheduler_option
@click.option("--out", type=FILE, metavar="FILE", required=True, help="A table, a row a backtest.")
def sweep(
    files: tuple[Path, ...],
    heaters: tuple[int, ...],
    seeds: int,
    firsts: tuple[str, ...],
    days: int,
    out: Path,
    **given: Any,
) -> None:
    """Backtest every combination of fleets, seeds and periods."""
    from tauheat.studies.sweeps import sweep_csv

    tariff = tauheat.Tariff(given.pop("min_price"), given.pop("max_price"), given.pop("decimals"))
    first_days = [parse_day(first, given["timezone"]) for first in firsts]
    fleets = len(files) + len(heaters) * seeds or seeds
    with progress_bar("Backtests", fleets * len(first_days)) as advance:
        rows = tauheat.sweep(
            first_days=first_days,
            days=days,
            fleets=files,
            heaters=heaters,
            seeds=seeds,
            tariff=tariff,
            on_case=advance,
            on_note=lambda note: click.echo(f"Note: {note}", err=True),
            **given,
        )
    write_file(out, sweep_csv(rows))
    errors = [row["error_percent"] for row in rows]
    click.echo(
        f"Backtests: {len(rows)}. Error {min(errors):.1f}% to {max(errors):.1f}%, "
        f"mean {sum(errors) / len(errors):.1f}%. Wrote {out}"
    )

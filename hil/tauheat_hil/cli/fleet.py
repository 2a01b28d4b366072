import json
from datetime import timedelta
from pathlib import Path
from typing import Any

import click

import tauheat
import tauheat_hil
from tauheat.cli.options import PATH, output_options, parse_day, scheduler_option, tariff_options
from tauheat.cli.progress import progress_log
from tauheat.cli.study_options import market_options
from tauheat_hil.cli.trade_options import imbalance_options

_RIVALS = ("thermostats", "flat", "exchange", "ideal")


@click.command()
@market_options
@click.option("--from", "first", metavar="YYYY-MM-DD", help="[default: the market's first day]")
@click.option(
    "--learning-days",
    type=click.IntRange(1, 366),
    default=7,
    show_default=True,
    help="The first days, which do not count.",
)
@click.option(
    "--days", type=click.IntRange(1, 366), default=7, show_default=True, help="After those."
)
@click.option("--homes", type=click.IntRange(1, 50_000), default=1000, show_default=True)
@click.option("--seed", type=click.IntRange(0, 1_000_000), default=0, help="Another world.")
@click.option("--fleet", type=PATH, metavar="FILE", help="The tanks. [default: 80 to 200 l]")
@click.option(
    "--strange",
    is_flag=True,
    help="Tanks of 50 to 300 l, with elements, rooms, mains and losses unknown to the supplier.",
)
@click.option("--opendhw", is_flag=True, help="Households from the generator OpenDHW.")
@click.option("--events", type=PATH, metavar="FILE", help="Measured days, for half of the homes.")
@click.option(
    "--draws", type=PATH, metavar="FILE", help="The supplier's profile. [default: a survey]"
)
@click.option("--no-survey", is_flag=True, help="The supplier has only the default profile.")
@click.option("--peak-cap", "peak_cap_kw", type=float, metavar="KW", help="As in `price`.")
@click.option("--peak-cap-file", type=PATH, metavar="FILE", help="As in `price`.")
@click.option("--max-ramp", "max_ramp_kw", type=float, metavar="KW", help="As in `price`.")
@click.option("--trade", is_flag=True, help="Buy the load before the auction, and settle it.")
@imbalance_options
@click.option("--slot", "slot_minutes", type=click.IntRange(15, 60), metavar="MINUTES")
@tariff_options
@click.option(
    "--against",
    type=click.Choice([*_RIVALS, "none"], case_sensitive=False),
    multiple=True,
    default=_RIVALS[:3],
    show_default=True,
    help="Tariffs to compare with; ideal is prices made for ideal heaters. May be repeated.",
)
@scheduler_option
@output_options
def fleet(first: str | None, no_survey: bool, out: Path, as_json: bool, **given: Any) -> None:
    """Run many homes, day by day, on the prices of a supplier who knows only statistics.

    If it is interrupted, run the same command again: it goes on from its last whole day.
    """
    tariff = tauheat.Tariff(*(given.pop(name) for name in ("min_price", "max_price", "decimals")))
    learning = timedelta(days=given["learning_days"])
    given["first_day"] = parse_day(first, given["timezone"]) + learning if first else None
    given["against"] = [name for name in given["against"] if name != "none"]
    with progress_log("Days", learning.days + given["days"]) as advance:
        run = tauheat_hil.simulate_fleet(
            tariff=tariff, survey=not no_survey, on_day=advance, resume_in=out, **given
        )
    for note in run.notes:
        click.echo(f"Note: {note}", err=True)
    run.save(out)
    wrote = f"Wrote report.html, summary.json, plot.png and four tables to {out}"
    click.echo(json.dumps(run.summary(), indent=2) if as_json else f"{run.text()}\n{wrote}")

import json
from pathlib import Path
from typing import Any

import click

import tauheat
import tauheat_hil
from tauheat.cli.options import PATH, output_options, scheduler_option, tariff_options
from tauheat.cli.progress import progress_log
from tauheat.cli.study_options import market_options
from tauheat_hil.cli.trade_options import imbalance_options


@click.command("business-case")
@click.option("--fleet", type=PATH, metavar="FILE", required=True, help="The heaters.")
@market_options
@click.option(
    "--device-cost",
    type=float,
    required=True,
    metavar="AMOUNT",
    help="Of one controller with its installation, in the market's currency.",
)
@click.option(
    "--peak-value",
    default=0.0,
    show_default=True,
    metavar="PER_KW",
    help="What a kW less of the fleet's peak is worth to you in a year.",
)
@click.option(
    "--weeks", type=click.IntRange(2, 52), default=8, show_default=True, help="To sample."
)
@click.option("--peak-cap", "peak_cap_kw", type=float, metavar="KW", help="[default: 0.55 a home]")
@tariff_options
@click.option(
    "--flat-price", type=float, metavar="CT", help="Today's. [default: the band's middle]"
)
@click.option(
    "--pass-through",
    default=0.0,
    show_default=True,
    metavar="CT",
    help="The grid fees and taxes in each kWh's price, which you do not keep.",
)
@imbalance_options
@click.option(
    "--draws", type=PATH, metavar="FILE", help="The supplier's profile. [default: a survey]"
)
@click.option(
    "--homes",
    type=click.IntRange(1, 50_000),
    help="To simulate. [default: the fleet's, up to 2,000]",
)
@click.option("--seed", type=click.IntRange(0, 1_000_000), default=0, help="Other households.")
@scheduler_option
@output_options
def business_case(out: Path, as_json: bool, **given: Any) -> None:
    """Estimate what a fleet would gain in a year, before any device is bought.

    Simulated homes live through weeks spread over the market file: on Tauheat's prices, on the
    exchange's, and on thermostats. If it is interrupted, run the same command again: it goes on.
    """
    from tauheat_hil.fleet.business.weeks import DAYS, LEARNING_DAYS

    tariff = tauheat.Tariff(*(given.pop(name) for name in ("min_price", "max_price", "decimals")))
    with progress_log("Days", given["weeks"] * (LEARNING_DAYS + DAYS)) as advance:
        case = tauheat_hil.business_case(tariff=tariff, resume_in=out, on_day=advance, **given)
    for note in case.notes:
        click.echo(f"Note: {note}", err=True)
    case.save(out)
    wrote = f"Wrote report.html, summary.json and weeks.csv to {out}"
    click.echo(json.dumps(case.summary(), indent=2) if as_json else f"{case.text()}\n{wrote}")

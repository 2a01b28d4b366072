import json
from datetime import timedelta
from pathlib import Path
from typing import Any

import click

import tauheat
from tauheat.toolkit import (
    PATH,
    market_options,
    output_options,
    parse_day,
    progress_bar,
    scheduler_option,
    tariff_options,
)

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
@click.option("--events", type=PATH, metavar="FILE", help="Measured days, for half of the homes.")
@click.option(
    "--draws", type=PATH, metavar="FILE", help="The supplier's profile. [default: a survey]"
)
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
def fleet(
    first: str | None,
    learning_days: int,
    days: int,
    against: tuple[str, ...],
    scheduler: str | None,
    out: Path,
    as_json: bool,
    **given: Any,
) -> None:
    """Run many homes, day by day, on the prices of a supplier who knows only statistics."""
    from tauheat.toolkit import run_threaded, runner
    from tauheat_hil.fleet import outputs, scores
    from tauheat_hil.fleet.setup import make_world
    from tauheat_hil.fleet.trial import run_trial

    tariff = tauheat.Tariff(*(given.pop(name) for name in ("min_price", "max_price", "decimals")))
    chosen = parse_day(first, given["timezone"]) if first else None
    world = make_world(**given)
    for note in world.scenario.notes:
        click.echo(f"Note: {note}", err=True)
    first_day = chosen or world.scenario.schedule.days(world.scenario.timezone)[0]
    period = [first_day + timedelta(days=ahead) for ahead in range(learning_days + days)]
    rivals = [name for name in _RIVALS if name in against]
    with runner(scheduler, run_threaded) as run, progress_bar("Days", len(period)) as advance:
        trial = run_trial(world, period, tariff, rivals, run, advance)
    summary = scores.summary(trial, learning_days)
    outputs.write_trial(trial, summary, out)
    lines = [*outputs.verdict(summary), f"Wrote summary.json, plot.png and four tables to {out}"]
    click.echo(json.dumps(summary, indent=2) if as_json else "\n".join(lines))

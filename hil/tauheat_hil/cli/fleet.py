import json
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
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
_OF_THE_WORLD = ("homes", "seed", "strange", "opendhw", "fleet", "events")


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
    from tauheat_hil.fleet.simulation import simulate
    from tauheat_hil.fleet.supplier import Supplier
    from tauheat_hil.fleet.world import make_world

    tariff = tauheat.Tariff(*(given.pop(name) for name in ("min_price", "max_price", "decimals")))
    chosen = parse_day(first, given["timezone"]) if first else None
    survey = not given.pop("no_survey") and not given["draws"]
    world = make_world(survey=survey, **{name: given.pop(name) for name in _OF_THE_WORLD})
    with TemporaryDirectory() as folder:
        supplier = Supplier(world, Path(folder), tariff, **given)
        for note in supplier.scenario.notes:
            click.echo(f"Note: {note}", err=True)
        first_day = chosen or supplier.scenario.schedule.days(supplier.timezone)[0]
        period = [first_day + timedelta(days=ahead) for ahead in range(learning_days + days)]
        rivals = [name for name in _RIVALS if name in against]
        with runner(scheduler, run_threaded) as run, progress_bar("Days", len(period)) as advance:
            simulation = simulate(world, supplier, period, rivals, run, advance)
    summary = scores.summary(simulation, learning_days)
    outputs.write_folder(simulation, summary, out)
    lines = [*outputs.verdict(summary), f"Wrote summary.json, plot.png and four tables to {out}"]
    click.echo(json.dumps(summary, indent=2) if as_json else "\n".join(lines))

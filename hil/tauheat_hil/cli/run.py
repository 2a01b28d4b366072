import json
from pathlib import Path
from typing import Any

import click

from tauheat.cli.options import PATH, output_options, parse_day
from tauheat.cli.progress import progress_bar
from tauheat.model.days import find_timezone
from tauheat_hil.cli.home_options import home_options
from tauheat_hil.rig.faults import KINDS, parse_fault

_FAULTS = "\b\nKinds of fault:\n" + "\n".join(f"  {kind:<14}{what}" for kind, what in KINDS.items())


@click.command(epilog=_FAULTS)
@home_options(t_max=65.0, mixing_valve=True)
@click.option("--from", "first", metavar="YYYY-MM-DD", help="[default: the market's first day]")
@click.option("--days", type=click.IntRange(1, 366), help="[default: 14]")
@click.option(
    "--household",
    type=click.Choice(["S", "M", "L", "XL"], case_sensitive=False),
    help="An EU tapping profile, in place of synthetic people.",
)
@click.option("--occupants", type=click.IntRange(1, 12), help="How many people. [default: 2]")
@click.option("--events", type=PATH, metavar="FILE", help="Draw events, in place of either.")
@click.option("--profile", help="The day or days to play from --events, like 3D5,3E2.")
@click.option("--seed", type=click.IntRange(0), default=0, help="Other people, and another device.")
@click.option(
    "--entry-error",
    type=click.IntRange(-50, 50),
    default=0,
    metavar="PERCENT",
    help="Tell the firmware a volume and a loss that are wrong by this much.",
)
@click.option(
    "--panels",
    type=click.FloatRange(0, 40),
    default=0.0,
    metavar="KW",
    help="Synthetic solar panels of this rating, with appliances and a meter.",
)
@click.option(
    "--fault",
    multiple=True,
    metavar="KIND[=VALUE][@TIME[+MINUTES]]",
    help="May be repeated. Without a time it holds throughout; without a date, every day.",
)
@output_options
def run(
    first: str | None,
    days: int | None,
    entry_error: int,
    panels: float,
    fault: tuple[str, ...],
    out: Path,
    as_json: bool,
    **options: Any,
) -> None:
    """Play a home through the firmware, and compare it with simpler controllers."""
    from tauheat_hil.rig import outputs
    from tauheat_hil.rig.home import HomeOptions
    from tauheat_hil.rig.trial import Occupancy, build_scenario, run_trial

    who = {key: options.pop(key) for key in ("household", "occupants", "events", "profile", "seed")}
    options["sensor_heights"].sort()  # faults and the trace count from the lowest
    if panels != panels:
        raise click.BadParameter("must be a number from 0 to 40", param_hint="--panels")
    if panels:
        options["feed_in"] = options["feed_in"] or 0.0
    people, home = Occupancy(**who), HomeOptions(**options)
    home.settings()
    faults = [parse_fault(text, find_timezone(home.timezone)) for text in fault]
    scenario = build_scenario(
        home, people, parse_day(first, home.timezone) if first else None, days, panels
    )
    for note in scenario.tariff.market.notes:
        click.echo(f"Note: {note}", err=True)
    with progress_bar("Days", len(scenario.day_starts) - 1) as advance:
        trial = run_trial(scenario, home, people, faults, 1 + entry_error / 100, advance)
    outputs.write_trial(trial, out)
    lines = [*outputs.verdict(trial), f"Wrote trace.csv, summary.json and plot.png to {out}"]
    click.echo(json.dumps(outputs.summary(trial), indent=2) if as_json else "\n".join(lines))

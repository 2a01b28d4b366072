import json
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from tauheat.cli.options import PATH, Command

_CHECKS = {
    "band": "Publish prices outside the plausible ones.",
    "market": "Take a flat or partial market day.",
    "error": "Publish past --max-error.",
    "peak": "Publish past --max-peak.",
}
_HOMES = click.IntRange(min=1)


def _accept_options(command: Command) -> Command:
    for check, text in reversed(_CHECKS.items()):
        command = click.option(f"--accept-{check}", is_flag=True, help=text)(command)
    return command


@click.command()
@click.argument("folder", type=PATH)
@click.option(
    "--day", default="tomorrow", show_default=True, metavar="YYYY-MM-DD", help="Past days replay."
)
@click.option(
    "--max-error",
    default=75.0,
    show_default=True,
    metavar="PERCENT",
    help="Hold a day whose forecast misses the target by more.",
)
@click.option(
    "--max-peak",
    type=float,
    metavar="KW",
    help="Hold a day whose forecast goes higher. [default: 5% over any peak-cap]",
)
@click.option(
    "--plausible-prices",
    type=float,
    nargs=2,
    default=(5, 100),
    show_default=True,
    metavar="LOW HIGH",
    help="Hold a day with prices outside these, in ct/kWh.",
)
@_accept_options
@click.option(
    "--mean-price",
    type=float,
    metavar="CT",
    help="Scale the band so that the fleet pays this for a kWh on average.",
)
@click.option("--target", type=PATH, metavar="PATH", help="A schedule, or a folder of DAY.csv.")
@click.option("--base-load", type=PATH, metavar="FILE", help="Other load, taken off --target.")
@click.option("--metered-homes", type=_HOMES, metavar="N", help="If metered/ has only some homes.")
@click.option("--whole-homes", is_flag=True, help="The meters measure homes, not heaters.")
@click.option("--comparison-homes", type=_HOMES, metavar="N", help="How many comparison/ has.")
@click.option("--comparison-heaters", is_flag=True, help="Those have heaters, on thermostats.")
@click.option(
    "--imbalance-price",
    type=float,
    metavar="PER_MWH",
    help="What a MWh of imbalance costs, for the season's page.",
)
@click.option("--json", "as_json", is_flag=True, help="Print summary.json, not a text.")
def daily(folder: Path, day: str, as_json: bool, **options: Any) -> None:
    """Fetch, price, check and publish one day.

    FOLDER comes from `tauheat init`, and its tauheat.toml has the settings; the options below go
    in its [daily] table. The job is safe to repeat, to run twice at once, and to kill.

    Exit codes: 3 the market's prices are not out yet, 4 the day is held back.
    """
    from tauheat.cli.job import run_job

    def is_typed(name: str) -> bool:
        return click.get_current_context().get_parameter_source(name) == ParameterSource.COMMANDLINE

    result = run_job(folder, day, {name: options[name] for name in filter(is_typed, options)})
    summary = result.summary
    if as_json:
        click.echo(json.dumps(summary, indent=2))
        return
    facts = {
        "heaters": "{:,.0f} heaters",
        "energy_kwh": "{:,.1f} kWh",
        "peak_kw": "peak {:,.1f} kW",
        "error_percent": "{:.1f}% off the target",
        "metered_days": "metered days: {}",
    }
    if summary.get("peak_cap_kw"):
        facts["error_percent"] = f"cap {summary['peak_cap_kw']:,g} kW"
    known = [
        text.format(summary[key]) for key, text in facts.items() if summary.get(key) is not None
    ]
    click.echo(f"{result.day}: {', '.join(known)}")
    click.echo(result.status)
    click.echo(f"See {result.run / 'report.html'} and {result.season}")

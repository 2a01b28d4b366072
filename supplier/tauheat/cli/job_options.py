"""What the jobs share on the command line."""

from typing import Any

import click
from click.core import ParameterSource

from tauheat.cli.options import PATH, together

_CHECKS = {
    "band": "Take prices outside the plausible ones.",
    "market": "Take a flat or partial day of market prices.",
    "coverage": "Learn from readings that may lack some homes.",
    "error": "Go on past --max-error.",
    "peak": "Go on past --max-peak.",
}

job_options = together(
    click.argument("folder", type=PATH),
    click.option(
        "--day",
        default="tomorrow",
        show_default=True,
        metavar="YYYY-MM-DD",
        help="Past days replay.",
    ),
    click.option(
        "--max-error",
        default=75.0,
        show_default=True,
        metavar="PERCENT",
        help="Hold a day whose forecast misses the target by more.",
    ),
    click.option(
        "--max-peak",
        type=float,
        metavar="KW",
        help="Hold a day whose forecast goes higher. [default: 5% over any peak-cap]",
    ),
    click.option(
        "--plausible-prices",
        type=float,
        nargs=2,
        default=(5, 100),
        show_default=True,
        metavar="LOW HIGH",
        help="Hold a day with prices outside these, in ct/kWh.",
    ),
    *(
        click.option(f"--accept-{check}", is_flag=True, help=text)
        for check, text in _CHECKS.items()
    ),
    click.option("--json", "as_json", is_flag=True, help="Print summary.json, not a text."),
)


accept_archive = click.option(
    "--accept-archive", is_flag=True, help="Take the runs' prices where the archive is damaged."
)
period_options = together(
    click.argument("folder", type=PATH),
    click.option("--from", "first", metavar="YYYY-MM-DD", required=True, help="The first day."),
    click.option("--days", type=int, required=True, help="How many days."),
)


def typed(options: dict[str, Any]) -> dict[str, Any]:
    """Those that were on the command line. The others come from the folder's settings."""
    source = click.get_current_context().get_parameter_source
    return {
        name: value
        for name, value in options.items()
        if source(name) == ParameterSource.COMMANDLINE
    }


def main_figures(summary: dict[str, Any]) -> str:
    facts = {
        "heaters": "{:,.0f} heaters",
        "energy_kwh": "{:,.1f} kWh",
        "peak_kw": "peak {:,.1f} kW",
        "peak_cap_kw": "cap {:,g} kW",
        "error_percent": "{:.1f}% off the " + ("position" if summary.get("position") else "target"),
        "metered_days": "metered days: {}",
    }
    if not summary.get("error_percent") and not summary.get("position"):
        del facts["error_percent"]  # at the least cost under a cap there is no schedule to miss
    known = {key: text for key, text in facts.items() if summary.get(key) is not None}
    return ", ".join(text.format(summary[key]) for key, text in known.items())

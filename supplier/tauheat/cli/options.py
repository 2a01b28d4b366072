"""Options that several commands share."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any, TypeVar

import click

from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.support.errors import InputError

Command = TypeVar("Command", bound=Callable[..., Any])
PATH = click.Path(path_type=Path)
FILE = click.Path(path_type=Path, dir_okay=False)
_RELATIVE_DAYS = {"yesterday": -1, "today": 0, "tomorrow": 1}


class OwnOption(click.Option):
    """Only its command's own table sets it. At the file's top, `unit` is that of meters."""


def parse_day(text: str, timezone: str) -> date:
    """YYYY-MM-DD, or yesterday, today or tomorrow as the calendar stands in this time zone."""
    ahead = _RELATIVE_DAYS.get(text.strip().lower())
    if ahead is not None:
        return datetime.now(find_timezone(timezone)).date() + timedelta(days=ahead)
    try:
        day = date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{text!r} is not a day; write YYYY-MM-DD, today or tomorrow") from None
    if not 1970 < day.year < 2200:
        raise InputError(f"{text!r} is out of range: days from 1971 to 2199 are taken")
    return day


def model_arguments(options: dict[str, Any]) -> tuple[bool, dict[str, Any]]:
    """Take out the options that choose the model: whether it is the twin, and its arguments."""
    realistic, method = options.pop("realistic"), options.pop("method")
    twin = {name: options.pop(name) for name in ("metered", "learned_days")}
    if realistic and method != "best":
        raise InputError(f"--method {method} is for ideal heaters, so it excludes --realistic")
    if options["max_ramp_kw"] and not realistic:
        raise InputError("--max-ramp needs --realistic")
    if twin["metered"] and not realistic:
        raise InputError("--metered needs --realistic; for ideal heaters, give it to calibrate")
    return realistic, twin if realistic else {"method": method}


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


# Named as the arguments of `tauheat.load`.
scenario_options = together(
    click.option("--fleet", type=PATH, metavar="FILE", required=True, help="The heaters."),
    click.option("--market", type=PATH, metavar="FILE", help="Market prices to shape the target."),
    click.option("--target", type=PATH, metavar="FILE", help="A target in kW, in place of that."),
    click.option(
        "--base-load", type=PATH, metavar="FILE", help="Other load, subtracted from --target."
    ),
    click.option(
        "--surplus", type=PATH, metavar="FILE", help="Wind or solar power to follow, in kW."
    ),
    click.option(
        "--peak-cap",
        "peak_cap_kw",
        type=float,
        metavar="KW",
        help="Keep the load under this; without --target, at the least market cost.",
    ),
    click.option("--peak-cap-file", type=PATH, metavar="FILE", help="A cap for each slot."),
    click.option("--draws", type=PATH, metavar="FILE", help="When in the day hot water is drawn."),
    click.option("--zone", help="The bidding zone, in a market file with several."),
    click.option("--timezone", default=DEFAULT_TIMEZONE, show_default=True, help="For local days."),
    click.option(
        "--slot", "slot_minutes", type=int, metavar="MINUTES", help="[default: as in the input]"
    ),
)

tariff_options = together(
    click.option("--min-price", default=28.0, show_default=True, help="Lowest price in ct/kWh."),
    click.option("--max-price", default=35.0, show_default=True, help="Highest price in ct/kWh."),
    click.option("--decimals", default=3, show_default=True, help="Decimals of each price."),
)

pricing_options = together(
    click.option(
        "--method",
        type=click.Choice(["best", "tau"], case_sensitive=False),
        default="best",
        show_default=True,
        help="tau is the paper's heuristic.",
    ),
    tariff_options,
    click.option(
        "--rolling",
        is_flag=True,
        help="Start a chain of days; with --realistic --previous, go on after missed ones.",
    ),
    click.option(
        "--previous", type=PATH, metavar="DIR", help="Continue from the day before's run."
    ),
)

learned_days_option = click.option(
    "--learned-days",
    type=click.IntRange(0, 36500),
    default=14,
    show_default=True,
    metavar="N",
    help="With --realistic: how long controllers have watched their homes when prices begin.",
)

realistic_options = together(
    click.option("--realistic", is_flag=True, help="Price for layered tanks and real habits."),
    click.option(
        "--metered", type=PATH, metavar="FILE", help="With --realistic: the load on earlier days."
    ),
    learned_days_option,
    click.option(
        "--max-ramp",
        "max_ramp_kw",
        type=float,
        metavar="KW",
        help="With --realistic: the largest step of the forecast from one slot to the next.",
    ),
    click.option(
        "--imbalance-price",
        type=float,
        metavar="PER_MWH",
        help="With --realistic and a cap: what a MWh off the position costs on top.",
    ),
)

scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="A Dask scheduler, whose workers then do the work."
)

output_options = together(
    click.option("--out", type=PATH, metavar="DIR", required=True, help="The run's folder."),
    click.option("--json", "as_json", is_flag=True, help="Print summary.json, not a text."),
)

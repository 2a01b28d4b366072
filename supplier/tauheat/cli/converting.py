"""What the `convert` commands share: the options that settle a table, and the way they end."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

import click

from tauheat.cli.options import PATH, OwnOption, together
from tauheat.model.days import DEFAULT_TIMEZONE, iso_time
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError

if TYPE_CHECKING:
    from tauheat.model.series import Series

POWER_UNITS = "W, kW, MW, Wh, kWh or MWh"
PRICE_UNITS = "EUR/MWh, ct/kWh, NOK/kWh or the like"

timezone_option = click.option(
    "--timezone", default=DEFAULT_TIMEZONE, show_default=True, help="For days and local times."
)
written_options = together(
    click.option("--out", type=PATH, metavar="FILE", required=True, help="The CSV to write."),
    click.option("--json", "as_json", is_flag=True, help="Print what was written as JSON."),
)


def choice(name: str, choices: str, text: str, **more: Any) -> Callable[[Any], Any]:
    kind = click.Choice(choices.split(), case_sensitive=False)
    return click.option(name, type=kind, help=text, **more)


def table_options(
    values: str, units: str, cls: type[click.Option] = OwnOption
) -> Callable[[Any], Any]:
    """`values` is the help of --value-column."""

    def text(name: str, metavar: str, help_text: str, multiple: bool = False) -> Any:
        return click.option(name, metavar=metavar, multiple=multiple, help=help_text, cls=cls)

    return together(
        timezone_option,
        text("--file-timezone", "ZONE", "For the files' times, if that is another."),
        text("--time-column", "NAME", "The times; twice for date and time.", multiple=True),
        text("--value-column", "NAME", values, multiple=True),
        text("--where", "COLUMN=VALUE", "Read these rows only.", multiple=True),
        text("--unit", "UNIT", f"Of the values: {units}."),
        choice("--stamps", "start end", "Which edge of its interval a time is.", cls=cls),
        choice("--dates", "day-first month-first", "The order in 03/04/2025.", cls=cls),
        choice("--decimal", "point comma", "The decimal mark.", cls=cls),
    )


def protect(paths: Iterable[Path], out: Path) -> None:
    for path in paths:
        same = out.exists() and path.exists() and out.samefile(path)
        if same or out.resolve().is_relative_to(path.resolve()):
            raise InputError(
                f"{out}: --out is one of the exports or among them; choose another file, so as "
                "to overwrite none"
            )


def save(series: "Series", text: str, timezone: ZoneInfo, out: Path) -> dict[str, Any]:
    """Write the text of this series, and give the facts that --json begins with."""
    for note in series.notes:
        click.echo(f"Note: {note}", err=True)
    write_file(out, text)
    start, end = iso_time(series.start_s[0], timezone), iso_time(series.end_s[-1], timezone)
    return {"format": 1, "slots": text.count("\n") - 1, "start": start, "end": end}


def report(series: "Series", facts: dict[str, Any], what: str, out: Path, as_json: bool) -> None:
    words = f"Wrote {facts['slots']:,} {what}, from {facts['start']} to {facts['end']}, to {out}"
    facts = facts | {"unit": series.unit, "notes": series.notes}
    click.echo(json.dumps(facts) if as_json else words)

"""What `reproduce` and `study` share."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from tauheat.cli.options import PATH, Command
from tauheat.model.days import DEFAULT_TIMEZONE

if TYPE_CHECKING:
    from tauheat.model.scenario import Scenario


def market_options(command: Command) -> Command:
    for option in (
        click.option(
            "--timezone", default=DEFAULT_TIMEZONE, show_default=True, help="Of the days."
        ),
        click.option("--zone", help="The bidding zone, if the file has several."),
        click.option("--market", type=PATH, metavar="FILE", required=True, help="Market prices."),
    ):
        command = option(command)
    return command


def load_market(market: Path, zone: str | None, timezone: str) -> "Scenario":
    from tauheat.studies.cases import market_scenario

    scenario = market_scenario(market, zone, timezone)
    for note in scenario.notes:
        click.echo(f"Note: {note}", err=True)
    return scenario

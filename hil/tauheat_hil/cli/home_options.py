"""The options that `hil run` and `hil bridge` share, named as the fields of `HomeOptions`."""

from collections.abc import Callable
from typing import Any

import click

from tauheat.cli.options import PATH, Command
from tauheat.model.days import DEFAULT_TIMEZONE


def _heights(_context: click.Context, _option: click.Parameter, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter("give one or two numbers from 0 to 1, like 0.2,0.75") from None


def _shown(*names: str, **options: Any) -> Callable[[Command], Command]:
    return click.option(*names, show_default=True, **options)


def home_options(t_max: float, mixing_valve: bool) -> Callable[[Command], Command]:
    """The two defaults differ between the commands."""
    options: list[Callable[[Any], Any]] = [
        click.option("--market", type=PATH, metavar="FILE", help="Market prices."),
        click.option(
            "--fixed", type=float, metavar="CT", help="An all-in price, for times without a market."
        ),
        click.option("--zone", help="The bidding zone, in a market file with several."),
        _shown("--timezone", default=DEFAULT_TIMEZONE, help="For local days and habits."),
        _shown("--vat", default=19.0, help="Percent, added to the market price."),
        _shown("--fee", default=20.0, help="ct/kWh, added after the VAT."),
        click.option(
            "--timed-fee",
            multiple=True,
            metavar="TEXT",
            help="A further fee, like '5 Nov-Mar Mon-Fri 07:00-21:00'. May be repeated.",
        ),
        click.option(
            "--feed-in", type=float, metavar="CT", help="What an exported kWh earns. [default: 0]"
        ),
        click.option(
            "--peak-limit", type=float, metavar="KW", help="For the home's quarter-hour peak."
        ),
        click.option(
            "--hot-by",
            multiple=True,
            metavar="TEXT",
            help="A weekly wish, like 'Mon-Fri 06:30 2 showers' or '20:00 120 l'. May be repeated.",
        ),
        _shown(
            "--publish-hour",
            type=click.IntRange(0, 23),
            default=13,
            help="When the next day's prices come out.",
        ),
        _shown("--volume", default=120.0, help="Litres."),
        _shown("--power", default=2.0, help="The element's kW."),
        _shown("--standby", default=1.1, help="Standby loss in kWh a day, from the data sheet."),
        _shown(
            "--sensor-heights",
            default="0.2,0.75",
            callback=_heights,
            help="One or two, as shares of the tank from the bottom.",
        ),
        _shown("--t-min", default=45.0, help="Water leaving the top should not be colder, °C."),
        _shown("--t-max", default=t_max, help="°C; above 60 it needs a mixing valve."),
        _shown(
            "--mixing-valve/--no-mixing-valve", default=mixing_valve, help="Whether one is fitted."
        ),
        click.option("--supply-hours", help="When the element has power, like 22:00-06:00."),
        click.option("--cutoff", type=float, help="°C at which the heater's own thermostat opens."),
        click.option("--second-heat-source", is_flag=True, help="A collector or stove heats too."),
        click.option(
            "--sensor-gain",
            type=click.FloatRange(0.5, 1.2),
            help="Correct sensors that show this share of the rise over the room.",
        ),
        click.option("--port", help="Drive a flashed board there, in place of the virtual one."),
    ]

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate

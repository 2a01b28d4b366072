from pathlib import Path

import click

from tauheat.cli import publishing_options as options
from tauheat.cli.options import PATH, parse_day
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone


@click.command()
@click.argument("source")
@click.option("--key", type=PATH, required=True, help="The master key's public.pem.")
@click.option("--day", default="tomorrow", show_default=True, help="YYYY-MM-DD, or today.")
@click.option("--timezone", default=DEFAULT_TIMEZONE, show_default=True, help="The day's zone.")
@options.ca
def check(source: str, key: Path, day: str, timezone: str, ca: Path | None) -> None:
    """Tell whether tomorrow's prices are out.

    SOURCE is a file, or the http(s):// or mqtt(s):// address that devices use. Exit codes:
    0 out, 1 source unreachable, 2 message not genuine, 3 not out or withdrawn.
    """
    from tauheat.publishing import monitor

    click.echo(monitor.check(source, key, find_timezone(timezone), parse_day(day, timezone), ca))

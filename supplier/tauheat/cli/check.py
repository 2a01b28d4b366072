from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import click

from tauheat.cli import publishing_options as options
from tauheat.cli.options import PATH, parse_day
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.support.errors import InputError


@click.command()
@click.argument("source")
@click.option("--key", type=PATH, required=True, help="The master key's public.pem.")
@click.option("--day", default="tomorrow", show_default=True, help="YYYY-MM-DD, or today.")
@click.option("--at", metavar="TIME", help="Prove the price at this time, as YYYY-MM-DDTHH:MM.")
@click.option("--timezone", default=DEFAULT_TIMEZONE, show_default=True, help="The day's zone.")
@options.ca
def check(source: str, key: Path, day: str, at: str | None, timezone: str, ca: Path | None) -> None:
    """Tell whether tomorrow's prices are out, or prove a past price.

    SOURCE is the message file, its archive, or the http(s):// or mqtt(s):// address that devices
    use. Exit codes: 0 out, 1 source unreachable, 2 message not genuine, 3 not out or withdrawn.
    """
    from tauheat.publishing import monitor

    local = find_timezone(timezone)
    if at:
        click.echo(monitor.prove(source, key, local, _instant_s(at, local), ca))
    else:
        click.echo(monitor.check(source, key, local, parse_day(day, timezone), ca))


def _instant_s(text: str, timezone: ZoneInfo) -> int:
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{text!r} is not a time; write YYYY-MM-DDTHH:MM") from None
    parse_day(time.date().isoformat(), timezone.key)  # for its range
    if not time.tzinfo:
        time = time.replace(tzinfo=timezone)
        if time.utcoffset() != time.replace(fold=1).utcoffset():
            raise InputError(f"the clocks change at {text!r}; add its UTC offset, such as +01:00")
    return int(time.timestamp())

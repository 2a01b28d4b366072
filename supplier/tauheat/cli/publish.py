from pathlib import Path

import click

from tauheat.cli import publishing_options as options
from tauheat.cli.options import PATH, parse_day


@click.command()
@click.argument("run", type=PATH)
@options.private_key
@options.message_file
@click.option("--day", metavar="YYYY-MM-DD", help="Only this day of the run.")
@options.mqtt
@options.ca
@click.option("--reinstate", is_flag=True, help="Put withdrawn prices in force again.")
@click.option("--openadr", type=PATH, help="Also write an OpenADR 3 event to this file.")
@click.option("--program-id", default="tauheat", show_default=True, help="The event's programID.")
@click.option("--currency", default="EUR", show_default=True, help="The event's currency.")
def publish(
    run: Path,
    key: Path,
    out: Path,
    day: str | None,
    mqtt: str | None,
    ca: Path | None,
    reinstate: bool,
    openadr: Path | None,
    program_id: str,
    currency: str,
) -> None:
    """Sign a run's prices for devices to fetch.

    Prices in the --out file that are still to come are carried over, and cannot be changed.
    Publishing the same run again is safe.
    """
    from tauheat.publishing import publisher
    from tauheat.publishing.broker import Broker
    from tauheat.publishing.openadr import OpenAdrExport
    from tauheat.publishing.runs import run_timezone

    receipt = publisher.publish(
        run,
        key,
        out,
        day=parse_day(day, run_timezone(run).key) if day else None,
        broker=Broker.at(mqtt, ca) if mqtt else None,
        openadr=OpenAdrExport(openadr, program_id, currency.upper()) if openadr else None,
        reinstate=reinstate,
    )
    options.report(receipt.summary, receipt.warnings)

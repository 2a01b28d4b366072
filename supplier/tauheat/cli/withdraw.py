from pathlib import Path

import click

from tauheat.cli import publishing_options as options


@click.command()
@options.private_key
@options.message_file
@options.mqtt
@options.ca
def withdraw(key: Path, out: Path, mqtt: str | None, ca: Path | None) -> None:
    """Send devices back to their thermostat.

    They follow prices again when you publish a later day, or these with --reinstate.
    """
    from tauheat.publishing import publisher
    from tauheat.publishing.broker import Broker

    receipt = publisher.withdraw(key, out, broker=Broker.at(mqtt, ca) if mqtt else None)
    options.report(receipt.summary, receipt.warnings)

"""What the publishing commands share."""

import click

from tauheat.cli.options import PATH

private_key = click.option("--key", type=PATH, required=True, help="private.pem from keygen.")
message_file = click.option(
    "--out", type=PATH, required=True, help="The file that devices fetch: the same every day."
)
mqtt = click.option(
    "--mqtt",
    metavar="URL",
    help="Also retain the message at mqtt(s)://[user@]host[:port][/topic]. The default topic is "
    "tauheat/prices; the password comes from TAUHEAT_MQTT_PASSWORD.",
)
ca = click.option("--ca", type=PATH, help="Trust these certificates (PEM), not the public ones.")


def report(summary: str, warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(summary)

import json

import click

from tauheat_hil.cli.port import controller_options, required


@click.command()
@controller_options
@click.option("--json", "as_json", is_flag=True, help="Print everything, for programs.")
def status(port: str | None, host: str | None, as_json: bool) -> None:
    """Show what a controller is doing, without stopping it."""
    from tauheat_hil.flashing.query import fetch_status, read_status
    from tauheat_hil.flashing.status_text import describe

    found = fetch_status(host) if host else read_status(required(port))
    click.echo(json.dumps(found, indent=2) if as_json else "\n".join(describe(found)))

import click

from tauheat_hil.cli.port import controller_options, required


@click.command()
@controller_options
def logs(port: str | None, host: str | None) -> None:
    """Print a controller's recent events, without stopping it."""
    from tauheat_hil.flashing.query import fetch_log, read_log

    for line in fetch_log(host) if host else read_log(required(port)):
        click.echo(line)

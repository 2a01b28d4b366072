from pathlib import Path

import click

from tauheat_hil.cli.port import controller_options, required

_TOPICS = (
    *("board", "tank", "supply", "sensors", "wifi", "prices", "tariff", "meter"),
    *("home-assistant", "updates", "password"),
)


@click.command()
@controller_options
@click.option(
    "--settings",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A TOML file instead of questions. What it leaves out stays as it is on the board.",
)
@click.option(
    "--change",
    type=click.Choice(_TOPICS, case_sensitive=False),
    multiple=True,
    help="Ask these questions again. May be repeated.",
)
@click.option(
    "--check",
    is_flag=True,
    help="Flash nothing, and run the guided check of the installed heater. On mains, use --host.",
)
def flash(
    port: str | None, host: str | None, settings: Path | None, change: tuple[str, ...], check: bool
) -> None:
    """Install or update the firmware, keeping settings and what it has learned."""
    from tauheat_hil.flashing import guided_check
    from tauheat_hil.flashing.session import flash_board

    if check and (settings or change):
        raise click.UsageError("--check flashes nothing; give --settings or --change before it.")
    if host and not check:
        raise click.UsageError("--host is for --check alone; flashing needs --port.")
    if host:
        password = click.prompt("The page's password", hide_input=True)
        guided_check.run_check(guided_check.by_network(host, password), click.echo)
    elif check:
        click.echo("Never have a board on mains and on a cable at once: use --host for such a one.")
        with guided_check.by_cable(required(port)) as command:
            guided_check.run_check(command, click.echo)
    else:
        flash_board(required(port), settings, change, click.echo)

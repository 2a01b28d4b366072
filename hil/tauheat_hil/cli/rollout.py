import json
import sys
from pathlib import Path

import click


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--silent-hours",
    type=click.IntRange(1, 8760),
    default=12,
    show_default=True,
    metavar="HOURS",
    help="A device is silent if its last report lies more than this before the logs' end.",
)
@click.option("--json", "as_json", is_flag=True, help="Print everything, for programs.")
def rollout(logs: tuple[Path, ...], silent_hours: int, as_json: bool) -> None:
    """List devices' versions and faults from a web server's logs.

    Each LOG is an access log of the server for releases, plain or in gzip, or a folder of them.
    Devices report only with their household's consent. Reports are not authenticated.
    """
    from tauheat_hil.flashing.rollout.reports import read_reports
    from tauheat_hil.flashing.rollout.summary import summarise
    from tauheat_hil.flashing.rollout.text import describe

    log = read_reports(logs)
    summary = summarise(log, silent_hours)
    if as_json:
        json.dump(summary, sys.stdout, indent=2)
        click.echo()
    else:
        click.echo("\n".join(describe(summary, log.first_places)))

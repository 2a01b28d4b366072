import shlex
from pathlib import Path
from typing import Any

import click

import tauheat
from tauheat.cli.options import PATH
from tauheat.model.days import DEFAULT_TIMEZONE


@click.command()
@click.argument("folder", type=PATH)
@click.option("--fleet", type=PATH, metavar="FILE", help="The heaters. [default: an example]")
@click.option(
    "--source", default="energy-charts", show_default=True, help="As in `tauheat market fetch`."
)
@click.option("--zone", default="DE-LU", show_default=True, help="The bidding zone.")
@click.option("--timezone", default=DEFAULT_TIMEZONE, show_default=True, help="For local days.")
@click.option("--min-price", default=28.0, show_default=True, help="Lowest price in ct/kWh.")
@click.option("--max-price", default=35.0, show_default=True, help="Highest price in ct/kWh.")
@click.option("--decimals", default=2, show_default=True, help="Decimals of each price.")
def init(folder: Path, min_price: float, max_price: float, decimals: int, **options: Any) -> None:
    """Set up a folder for `tauheat bid` and `tauheat daily`.

    It gets settings, a fleet file, keys, and schedules for cron and systemd. Nothing that is
    there already is changed.
    """
    tariff = tauheat.Tariff(min_price, max_price, decimals)
    made = tauheat.init_folder(folder, tariff=tariff, **options)
    names = ", ".join(str(path.relative_to(folder)) for path in made)
    click.echo(f"Made in {folder}: {names}" if made else f"{folder} is set up already")
    if folder / "tauheat.toml" not in made:
        click.echo(f"{folder / 'tauheat.toml'} is unchanged; edit it to change the settings")
        return
    quoted, schedule = shlex.quote(str(folder)), shlex.quote(str(folder.absolute() / "schedule"))
    steps = [
        f"Describe your heaters in {folder / 'fleet.csv'}, which holds a synthetic example",
        f"Check the prices and limits in {folder / 'tauheat.toml'}",
        f"Give installers {folder / 'keys' / 'public.pem'}, and serve {folder / 'public'}",
        f"Run both jobs once: tauheat bid {quoted}, and then tauheat daily {quoted}",
        f"Schedule them, with cron: (crontab -l; cat {schedule}/crontab) | crontab -\n"
        f"     or with systemd: systemctl --user enable --now {schedule}/tauheat-*",
    ]
    is_example = folder / "fleet.csv" in made and not options["fleet"]
    click.echo("Next:")
    for number, step in enumerate(steps[not is_example :], 1):
        click.echo(f"  {number}. {step}")

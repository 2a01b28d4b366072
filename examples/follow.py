"""What `make run` does: price a day, and have the firmware follow the prices under MicroPython."""

import sys
from pathlib import Path

import click

import tauheat
from tauheat.cli.options import parse_day
from tauheat.cli.verdict import finish
from tauheat.model.days import DEFAULT_TIMEZONE, iso_time
from tauheat_hil.rig.following import followed_load_kw

HERE = Path(__file__).parent


@click.command()
@click.option("--market", default=str(HERE / "synthetic-market.csv"))
@click.option("--day", help="[default: the file's first]")
@click.option("--out", type=click.Path(path_type=Path), default="out/example")
def follow(market: str, day: str | None, out: Path) -> None:
    scenario = tauheat.load(HERE / "synthetic-fleet.csv", market=market)
    first = scenario.schedule.days(scenario.timezone)[0]
    click.echo(f"Pricing 50 synthetic heaters against {Path(market).name}.")
    click.echo("The first run also compiles the planner, which takes about 15 s.\n")
    run = tauheat.price(scenario, parse_day(day, DEFAULT_TIMEZONE) if day else first)
    followed_kw = followed_load_kw(run)

    click.echo("start    ct/kWh  target kW  expected kW  followed kW")
    rows = zip(run.prices.start_s, *list(run.table().values())[1:], followed_kw, strict=True)
    for start_s, price, target_kw, expected_kw, load_kw in rows:
        clock = iso_time(start_s, scenario.timezone)[11:16]
        bar = "#" * round(25 * load_kw / followed_kw.max())
        click.echo(
            f"{clock}{price:10.3f}{target_kw:11.2f}{expected_kw:13.2f}{load_kw:13.2f}  {bar}"
        )
    gap_kw = abs(followed_kw - run.outcome.load_kw).max()
    click.echo(
        "\nExpected is the supplier's forecast. Followed is the sum of the relay times that the\n"
        f"firmware planned under MicroPython; the two differ by at most {gap_kw:.3f} kW.\n"
    )
    finish(run, out, as_json=False)


if __name__ == "__main__":
    try:
        follow()
    except tauheat.TauheatError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_code)

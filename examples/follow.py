"""What `make run` does: price a day for a real fleet, and have the firmware's decisions follow."""

import sys
from pathlib import Path

import click
import numpy as np

import tauheat
import tauheat_hil

HERE = Path(__file__).parent
LEARNING_DAYS = 2


@click.command()
@click.option("--market", default=str(HERE / "synthetic-market-15min.csv"))
@click.option("--day", help="[default: the file's first]")
@click.option("--homes", default=2000, show_default=True)
@click.option("--out", type=click.Path(path_type=Path), default="out/example")
def follow(market: str, day: str | None, homes: int, out: Path) -> None:
    click.echo(f"Steering {homes:,} simulated homes by the prices in {Path(market).name}.")
    click.echo("This takes a minute or so; the first run also compiles the controller.\n")
    run = tauheat_hil.simulate_fleet(
        market,
        day,
        days=1,
        learning_days=LEARNING_DAYS,
        unpriced_days=5,
        homes=homes,
        strange=True,
        tariff=tauheat.Tariff(decimals=2),
        against=["thermostats", "exchange"],
        pad_market=True,
    )
    for note in run.notes:
        click.echo(f"Note: {note}\n", err=True)
    _show_hours(run)
    run.save(out)
    click.echo(f"\n{run.text()}\nThe report, with every slot, is {out / 'report.html'}")


def _show_hours(run: tauheat_hil.FleetRun) -> None:
    table = run.table()
    slots = np.array(
        [table[name] for name in ("price_ct_kwh", "target_kw", "expected_kw", "power_kw")]
    )
    hours = np.array([start[11:13] + start[19:] for start in table["start"]])  # with the UTC offset
    click.echo("hour     ct/kWh  target kW  forecast kW  metered kW")
    for hour in dict.fromkeys(hours):
        price, target_kw, forecast_kw, load_kw = slots[:, hours == hour].mean(axis=1)
        bar = "#" * round(25 * load_kw / slots[-1].max())
        click.echo(
            f"{hour[:2]}:00{price:10.2f}{target_kw:11.0f}{forecast_kw:13.0f}{load_kw:12.0f}  {bar}"
        )


if __name__ == "__main__":
    try:
        follow()
    except tauheat.TauheatError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_code)

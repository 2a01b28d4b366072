"""What `make run` does: buy a day's load before the auction, and have simulated homes follow."""

import sys
from pathlib import Path

import click
import numpy as np

import tauheat
import tauheat_hil

HERE = Path(__file__).parent
MARKET, DAY = HERE / "synthetic-market-15min.csv", "2026-03-05"
LEARNING_DAYS = 2
CAP_KW = 0.55  # for each home


@click.command()
@click.option("--market", default=str(MARKET))
@click.option("--day", help="[default: a Thursday in the example, or else the file's first]")
@click.option("--homes", default=2000, show_default=True)
@click.option("--out", type=click.Path(path_type=Path), default="out/example")
def follow(market: str, day: str | None, homes: int, out: Path) -> None:
    click.echo(f"Buying for {homes:,} simulated homes, under a cap of {CAP_KW * homes:,.0f} kW.")
    click.echo(f"The prices are those in {Path(market).name}.")
    click.echo("This takes a minute or so; the first run also compiles the controller.\n")
    run = tauheat_hil.simulate_fleet(
        market,
        day or (DAY if market == str(MARKET) else None),
        days=1,
        learning_days=LEARNING_DAYS,
        unpriced_days=5,
        homes=homes,
        strange=True,
        tariff=tauheat.Tariff(decimals=2),
        against=["thermostats", "exchange"],
        pad_market=True,
        trade=True,
        peak_cap_kw=CAP_KW * homes,
    )
    for note in run.notes:
        click.echo(f"Note: {note}\n", err=True)
    _show_hours(run)
    run.save(out)
    click.echo(f"\n{run.text()}")
    click.echo("Tanks carry heat from day to day, so a single day's costs are only a rough guide.")
    click.echo(f"The report, with every slot, is {out / 'report.html'}")


def _show_hours(run: tauheat_hil.FleetRun) -> None:
    table = run.table()
    slots = np.array([table[name] for name in ("price_ct_kwh", "expected_kw", "power_kw")])
    hours = np.array([start[11:13] + start[19:] for start in table["start"]])  # with the UTC offset
    click.echo("hour     ct/kWh  bought kW  metered kW")
    for hour in dict.fromkeys(hours):
        price, bought_kw, load_kw = slots[:, hours == hour].mean(axis=1)
        bar = "#" * round(25 * load_kw / slots[-1].max())
        click.echo(f"{hour[:2]}:00{price:10.2f}{bought_kw:11.0f}{load_kw:12.0f}  {bar}")


if __name__ == "__main__":
    try:
        follow()
    except tauheat.TauheatError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_code)

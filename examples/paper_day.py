"""What `make paper-day` does: price the paper's ideal heaters, and have MicroPython plan them."""

import sys
from datetime import datetime
from pathlib import Path

import click

import tauheat
import tauheat_hil

HERE = Path(__file__).parent


@click.command()
@click.option("--market", default=str(HERE / "synthetic-market.csv"))
@click.option("--day", type=click.DateTime(["%Y-%m-%d"]), help="[default: the file's first]")
@click.option("--out", type=click.Path(path_type=Path), default="out/paper-day")
def paper_day(market: str, day: datetime | None, out: Path) -> None:
    scenario = tauheat.load(HERE / "synthetic-fleet.csv", market=market)
    click.echo(f"Pricing 50 synthetic heaters against {Path(market).name}.")
    click.echo("The first run also compiles the planner, which takes about 15 s.\n")
    run = tauheat.price(
        scenario, day.date() if day else scenario.schedule.days(scenario.timezone)[0]
    )
    table, planned_kw = run.table(), tauheat_hil.planned_load_kw(run)

    click.echo("start    ct/kWh  target kW  expected kW   planned kW")
    columns = (table[name] for name in ("start", "price_ct_kwh", "target_kw", "expected_kw"))
    for start, price, target_kw, expected_kw, load_kw in zip(*columns, planned_kw, strict=True):
        bar = "#" * round(25 * load_kw / planned_kw.max())
        click.echo(
            f"{start[11:16]}{price:10.3f}{target_kw:11.2f}{expected_kw:13.2f}{load_kw:13.2f}  {bar}"
        )
    gap_kw = abs(planned_kw - table["expected_kw"]).max()
    run.save(out)
    click.echo(
        "\nExpected is the supplier's forecast. Planned is the sum of the relay times that the\n"
        f"firmware planned under MicroPython; the two differ by at most {gap_kw:.3f} kW.\n"
        f"The load misses the target by {run.summary()['error_percent']:.1f}%. "
        f"The report is {out / 'report.html'}"
    )


if __name__ == "__main__":
    try:
        paper_day()
    except tauheat.TauheatError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_code)

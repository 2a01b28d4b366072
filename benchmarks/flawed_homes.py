"""Cold showers in many synthetic homes with flawed installations, beside a plain thermostat's.

It takes minutes and needs real prices, so `make bench` leaves it out:
`python -m benchmarks.flawed_homes --help`.
"""

from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from functools import cache, partial

import click
import numpy as np

from benchmarks.data import data_file
from benchmarks.support.compiled_board import CompiledBoard
from benchmarks.support.flawed_homes import ALLOWED_EXTRA, count_showers, flawed_home
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.readers.markets import read_market
from tauheat_hil.rig.scoring import score
from tauheat_hil.rig.tariff import RetailTariff
from tauheat_hil.virtual_board.stepped import VirtualBoard


@click.command()
@click.option("--homes", default=500, show_default=True)
@click.option("--first", default=3000, show_default=True, help="The first home's seed.")
@click.option("--micropython", is_flag=True, help="Run on the virtual board, which is slower.")
@click.option("--jobs", default=2, show_default=True, help="Processes.")
def main(homes: int, first: int, micropython: bool, jobs: int) -> None:
    """Play each home for ten days of 2024 on German prices, and print those that fail."""
    _tariff()  # missing data is reported before any process starts
    with ProcessPoolExecutor(jobs) as pool:
        rows = list(pool.map(partial(_play, micropython), range(first, first + homes)))
    table = np.array(rows, float)
    served, failed, showers, own, plain, bill, plain_bill = table[table[:, 0] > 0].sum(axis=0)
    print(f"A thermostat gives hot water in {served:.0f} of {homes} homes.")
    print(f"In {failed:.0f} of these, over {ALLOWED_EXTRA} more shower is cold than under it.")
    print(f"Cold showers of {showers:.0f}: {own:.0f}, and {plain:.0f} under the thermostat.")
    print(f"Bills are {1 - bill / plain_bill:.1%} below the thermostat's.")


@cache
def _tariff() -> RetailTariff:
    timezone = find_timezone(DEFAULT_TIMEZONE)
    return RetailTariff(read_market(data_file("market/de-lu-2024.csv"), timezone), timezone)


def _play(micropython: bool, seed: int) -> list[float]:
    first_day = date(2024, 1, 1) + timedelta(days=37 * seed % 350)
    home = flawed_home(seed, _tariff(), first_day)
    count = count_showers(home, VirtualBoard if micropython else CompiledBoard)
    if count.fails:
        cold = f"{count.cold} of {count.showers} cold, thermostat {count.thermostat_cold}"
        print(f"{home}; from {first_day}: {cold}", flush=True)
    bills = [score(home.scenario, one, 0).bill for one in (count.played.trace, count.thermostat)]
    return [count.counts, count.fails, count.showers, count.cold, count.thermostat_cold, *bills]


if __name__ == "__main__":
    main()

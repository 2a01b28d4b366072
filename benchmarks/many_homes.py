"""How often the controller misses its goals, over many measured homes and unlike tanks.

Eight homes cannot show a rate of one in twenty, so this runs the decisions under numba. It needs
the real data, and `make bench` leaves it out: `python -m benchmarks.many_homes --help`.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import count, islice

import click
import numpy as np

from benchmarks.data import data_file
from benchmarks.homes import print_row
from benchmarks.support.compiled_home import new_home, play_compiled
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.readers.inputs import read_draw_days
from tauheat.readers.markets import read_market
from tauheat.support.errors import TauheatError
from tauheat.support.records import as_records
from tauheat_hil.plant import households
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig import rivals
from tauheat_hil.rig.scenario import ONE_SENSOR, TWO_SENSORS, HomeScenario
from tauheat_hil.rig.scoring import Score, score
from tauheat_hil.rig.tariff import RetailTariff

_DAYS = 33
_VOLUMES_L = {1: (80, 100, 120), 2: (100, 120, 150), 3: (150, 200), 4: (200,)}
_UNMET_PERCENT = 0.5
_HEADER = (
    "sensors,entered wrong,bill against thermostat,against rule,mean unmet,worst unmet,"
    "homes over 0.5%,the rule's,the thermostat's,starts a day,mean error K,worst error K"
)


@click.command()
@click.option("--homes", default=200, show_default=True)
@click.option("--seed", default=0, help="Other homes, tanks and weeks.")
def main(homes: int, seed: int) -> None:
    """Print a Markdown table."""
    try:
        chosen = list(islice(_scenarios(seed), homes))
    except TauheatError as error:
        raise click.ClickException(str(error)) from None
    print_row(*_HEADER.split(","))
    print_row(*["---"] * len(_HEADER.split(",")))
    for heights in (TWO_SENSORS, ONE_SENSOR):
        _compare([replace(scenario, heights=heights) for scenario in chosen])


def _scenarios(seed: int) -> Iterator[HomeScenario]:
    timezone = find_timezone(DEFAULT_TIMEZONE)
    known = read_draw_days(data_file("hot-water/california-days.csv"))
    markets = {y: read_market(data_file(f"market/de-lu-{y}.csv"), timezone) for y in (2024, 2025)}
    for number in count():
        chance = np.random.default_rng([seed, number])
        year, occupants = int(chance.choice(list(markets))), int(chance.integers(1, 5))
        first_day = date(year, 1, 1) + timedelta(days=int(chance.integers(364 - _DAYS)))
        variety = int(chance.choice([4, 10]))
        household = households.measured(known, occupants, int(chance.integers(2**31)), variety)
        volume_l = float(chance.choice(_VOLUMES_L[occupants]))
        tank = Tank(
            volume_l,
            power_kw=float(chance.choice([2, 2, 3])),
            standby_kwh_per_day=(0.3 + 0.0062 * volume_l) * chance.uniform(0.85, 1.3),
            element_height=chance.uniform(0, 0.12),
            stirred_share=chance.uniform(0.03, 0.2),
            diffusivity_mm2_s=chance.uniform(0.15, 0.35),
        )
        tap_l = households.tap_litres(household, first_day, _DAYS, timezone)
        yield HomeScenario(RetailTariff(markets[year], timezone), first_day, tap_l, tank)


def _compare(scenarios: list[HomeScenario]) -> None:
    thermostat = [score(one, rivals.thermostat(one)) for one in scenarios]
    rule = [score(one, rivals.cheapest_hours(one)) for one in scenarios]
    for wrong in (0.0, 0.15, -0.15):
        own = []
        for at, one in enumerate(scenarios):
            homes = as_records([new_home(one, wrong, at / len(scenarios))], np.float32)
            own.append(score(one, play_compiled(one, homes, one.start_temps_c())))
        bill = sum(one.bill for one in own)
        unmet = [one.unmet_percent for one in own]
        errors_k = [one.estimate_rms_k or 0.0 for one in own]
        print_row(
            str(len(scenarios[0].heights)),
            f"{wrong:+.0%}" if wrong else "no",
            *(f"{bill / sum(one.bill for one in rival) - 1:+.1%}" for rival in (thermostat, rule)),
            *(f"{percent:.2f}%" for percent in (np.mean(unmet), max(unmet))),
            *(str(_uncomfortable(scores)) for scores in (own, rule, thermostat)),
            f"{np.mean([one.starts_per_day for one in own]):.1f}",
            *(f"{error_k:.1f}" for error_k in (np.mean(errors_k), max(errors_k))),
        )


def _uncomfortable(scores: list[Score]) -> int:
    return sum(one.unmet_percent > _UNMET_PERCENT for one in scores)


if __name__ == "__main__":
    main()

"""Bills and comfort of eight homes with solar panels in four seasons, through the whole device.

It takes minutes and needs the real data, so `make bench` leaves it out:
`python -m benchmarks.solar --help`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import click
import numpy as np

from benchmarks.data import data_file
from benchmarks.homes import print_row
from benchmarks.support.compiled_board import CompiledBoard
from benchmarks.support.compiled_home import new_home, play_compiled
from benchmarks.support.measured_homes import panel
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.readers.markets import read_market
from tauheat.support.errors import TauheatError
from tauheat_hil.plant.households import generated, tap_litres
from tauheat_hil.rig import compiled, electricity
from tauheat_hil.rig.foresight import perfect_foresight
from tauheat_hil.rig.play import play, settings_for
from tauheat_hil.rig.rivals import surplus_switch
from tauheat_hil.rig.scenario import TWO_SENSORS, HomeScenario, Trace
from tauheat_hil.rig.scoring import Score, score

MONTHS = {"January": 1, "April": 4, "July": 7, "October": 10}
OCCUPANTS = (1, 1, 2, 2, 3, 3, 4, 4)
PANELS_KW = (4, 8, 5, 3, 10, 6, 7, 5)
FEED_IN_CT_KWH = 8.0
FIXED_CT_KWH = 32.0


def _without_meter(scenario: HomeScenario) -> Trace:
    """The firmware's decisions, compiled, which is enough without the home's features."""
    homes = compiled.records_of([new_home(scenario)])
    return play_compiled(scenario, homes, scenario.start_temps_c())


def _firmware(scenario: HomeScenario) -> Trace:
    with CompiledBoard(settings_for(scenario), str(scenario.tank).encode()) as board:
        return play(scenario, board).trace


_SWITCHES: dict[str, Callable[[HomeScenario], Trace]] = {
    "surplus switch": surplus_switch,
    "switch with top-up": partial(surplus_switch, top_up=True),
    "surplus switch, disinfecting": partial(surplus_switch, disinfect=True),
    "switch with top-up, disinfecting": partial(surplus_switch, top_up=True, disinfect=True),
}
_CONTROLLERS: dict[str, Callable[[HomeScenario], Trace]] = {
    "firmware": _firmware,
    **_SWITCHES,
    "firmware without a meter": _without_meter,
    "perfect foresight": perfect_foresight,
}


@click.command()
@click.option("--year", default=2025, show_default=True, help="Of the German prices.")
@click.option("--days", default=19, show_default=True, help="The first five are not scored.")
@click.option("--seed", default=9, show_default=True, help="Other draws and other weather.")
@click.option("--synthetic", is_flag=True, help="People with steady habits, not measured days.")
def main(year: int, days: int, seed: int, synthetic: bool) -> None:
    """Print a Markdown table. Bills are in EUR, summed over the homes."""
    scores: dict[str, list[Score]] = defaultdict(list)
    on_fixed = []
    try:
        for scenario in _homes(year, days, seed, synthetic):
            on_fixed.append(not scenario.tariff.vat_percent)
            for name, controller in _CONTROLLERS.items():
                scores[name].append(score(scenario, controller(scenario)))
    except TauheatError as error:
        raise click.ClickException(str(error)) from None
    bills = {name: np.array([one.bill for one in some]) for name, some in scores.items()}
    header = [
        "",
        *MONTHS,
        "total",
        "of it on fixed tariffs",
        "unmet %",
        "solar %",
        "most starts a day",
    ]
    print_row(*header)
    print_row(*["---"] * len(header))
    for name, some in scores.items():
        print_row(
            name,
            *(f"{bill:.1f}" for bill in (*bills[name].reshape(4, -1).sum(1), bills[name].sum())),
            f"{bills[name][on_fixed].sum():.1f}",
            f"{np.mean([one.unmet_percent for one in some]):.2f}",
            f"{np.mean([one.solar_percent for one in some]):.0f}",
            f"{max(one.starts_per_day for one in some):.1f}",
        )
    for words, names in (("without", list(_SWITCHES)[:2]), ("with", list(_SWITCHES)[2:])):
        better = min((bills[name] for name in names), key=np.sum)
        print(
            f"\n{1 - bills['firmware'].sum() / better.sum():.1%} below the better switch {words} "
            f"disinfection; cheaper in {(bills['firmware'] < better).sum()} of {len(better)} runs"
        )


def _homes(year: int, days: int, seed: int, synthetic: bool) -> Iterator[HomeScenario]:
    """Each home is on the exchange's prices in two seasons, and on a fixed tariff in the others."""
    market = read_market(data_file(f"market/de-lu-{year}.csv"), find_timezone(DEFAULT_TIMEZONE))
    free = replace(market, values=np.zeros(len(market.values)))
    draws = data_file("hot-water/california-days.csv")
    for season, month in enumerate(MONTHS.values()):
        homes = panel(market, draws, TWO_SENSORS, days, 4 * seed + season, month)
        for at, (_, scenario) in enumerate(homes):
            if synthetic:
                people = generated(OCCUPANTS[at], 8 * seed + at)
                tap_l = tap_litres(people, scenario.first_day, days, scenario.tariff.timezone)
                scenario = replace(scenario, tap_l=tap_l)
            if (at + season) % 2:
                fixed = replace(
                    scenario.tariff, market=free, vat_percent=0, fee_ct_kwh=FIXED_CT_KWH
                )
                scenario = replace(scenario, tariff=fixed)
            yield electricity.metered(scenario, PANELS_KW[at], FEED_IN_CT_KWH, 8 * seed + at)


if __name__ == "__main__":
    main()

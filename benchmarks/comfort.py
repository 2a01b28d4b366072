"""Hot water unmet in strange homes, by kind of home, beside thermostats and the cheapest hours.

It needs the real data and OpenDHW: `python -m benchmarks.comfort --help`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

import click
import numpy as np

from benchmarks.data import data_file
from benchmarks.homes import print_row
from benchmarks.support.compiled_home import play_compiled
from tauheat import TauheatError
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.readers.markets import read_market
from tauheat_core.tank import TAP_C, WATER_KWH_PER_L_K
from tauheat_hil.fleet.world import make_world
from tauheat_hil.plant.households import tap_litres
from tauheat_hil.rig import rivals
from tauheat_hil.rig.compiled import Records
from tauheat_hil.rig.scenario import HomeScenario
from tauheat_hil.rig.scoring import score
from tauheat_hil.rig.tariff import RetailTariff

_MARKET = "market/at-2025-10-to-2026-08-15min.csv"
_FIRST_DAY = date(2025, 10, 2)
_STARTS = 270  # days after it on which a home may start
_LEARNING_DAYS = 7
_GROUPS: dict[str, Callable[[HomeScenario], bool]] = {
    "all": lambda _: True,
    "50 to 80 l": lambda home: home.tank.volume_l <= 80,
    "100 to 150 l": lambda home: 80 < home.tank.volume_l < 200,
    "200 to 300 l": lambda home: home.tank.volume_l >= 200,
    "maximum 60 °C": lambda home: home.t_max_c == 60,
    "maximum 65 °C": lambda home: home.t_max_c == 65,
    "one sensor": lambda home: len(home.heights) == 1,
    "two sensors": lambda home: len(home.heights) == 2,
}


@dataclass(frozen=True, eq=False)
class StrangeHome:
    scenario: HomeScenario
    controller: Records


@click.command(context_settings={"show_default": True})
@click.option("--homes", default=1000)
@click.option("--seed", default=0, help="Other homes and weeks.")
@click.option("--days", default=14, help="That are scored, after a week of learning.")
@click.option("--households", type=click.Choice(["opendhw", "generated"]), default="opendhw")
@click.option("--flat", is_flag=True, help="One price at all times, instead of the exchange's.")
@click.option("--later", default=0, help="Hours by which every household's day is shifted.")
def main(homes: int, seed: int, days: int, households: str, flat: bool, later: int) -> None:
    """Print a Markdown table."""
    try:
        chosen = list(strange_homes(homes, seed, days, households == "opendhw", flat, later))
    except TauheatError as error:
        raise click.ClickException(str(error)) from None
    results = np.array([_bills_and_unmet(home) for home in chosen])
    print_row(*"homes,unmet %,thermostat's,rule's,bill against thermostat,against rule".split(","))  # noqa: SIM905
    print_row(*["---"] * 6)
    for name, belongs in _GROUPS.items():
        bills, unmet_kwh, asked_kwh = results[[belongs(one.scenario) for one in chosen]].sum(axis=0)
        against = (f"{bills[0] / bill - 1:+.1%}" for bill in bills[1:])
        print_row(name, *(f"{share:.2f}" for share in 100 * unmet_kwh / asked_kwh), *against)


def strange_homes(
    homes: int, seed: int, days: int, opendhw: bool, flat: bool = False, later_h: int = 0
) -> Iterator[StrangeHome]:
    """Those of `hil fleet --strange`, each in weeks of its own."""
    timezone = find_timezone(DEFAULT_TIMEZONE)
    market = read_market(data_file(_MARKET), timezone)
    if flat:
        market = replace(market, values=np.full(len(market), market.values.mean()))
    tariff, random = RetailTariff(market, timezone), np.random.default_rng(seed)
    world = make_world(homes, seed, strange=True, opendhw=opendhw, survey=False)
    for block in world.blocks:
        for at, occupants in enumerate(block.occupants):
            first = _FIRST_DAY + timedelta(days=int(random.integers(_STARTS)))
            household = world.population.household(occupants)
            tap_l = np.roll(
                tap_litres(household, first, _LEARNING_DAYS + days, timezone), 60 * later_h
            )
            own, heights = block.controllers[at : at + 1], tuple(np.unique(block.heights[at]))
            limits_c = float(own["t_min_c"][0]), float(own["t_max_c"][0])
            tank = block.tanks_on(first)[at]
            yield StrangeHome(HomeScenario(tariff, first, tap_l, tank, heights, *limits_c), own)


def _bills_and_unmet(home: StrangeHome) -> list[list[float]]:
    """Bills, kWh unmet and kWh asked for, of the controller, the thermostat and the rule."""
    scenario = home.scenario
    own = play_compiled(scenario, home.controller, scenario.start_temps_c())
    traces = (own, rivals.thermostat(scenario), rivals.cheapest_hours(scenario))
    first = scenario.day_starts[_LEARNING_DAYS]
    asked_kwh = scenario.tap_l[first:].sum() * WATER_KWH_PER_L_K * (TAP_C - scenario.tank.inlet_c)
    return [
        [score(scenario, trace, _LEARNING_DAYS).bill for trace in traces],
        [trace.unmet_kwh[first:].sum() for trace in traces],
        [asked_kwh] * len(traces),
    ]


if __name__ == "__main__":
    main()

"""Bills and comfort in eight measured homes, through the real firmware on the virtual board.

It takes minutes and needs the real data, so `make bench` leaves it out:
`python -m benchmarks.homes --help`.
"""

from collections.abc import Sequence

import click

from benchmarks.data import data_file
from benchmarks.support.measured_homes import panel
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.readers.markets import read_market
from tauheat.support.errors import TauheatError
from tauheat_hil.rig.play import play, settings_for
from tauheat_hil.rig.scenario import ONE_SENSOR, TWO_SENSORS, HomeScenario
from tauheat_hil.rig.scoring import Score, score
from tauheat_hil.rig.trial import RIVALS
from tauheat_hil.virtual_board.stepped import VirtualBoard

_HEADER = "home,firmware,thermostat,rule,foresight,unmet %,rule's unmet %,starts a day,error K"


@click.command()
@click.option("--year", default=2024, show_default=True, help="Of the German prices.")
@click.option("--days", default=33, show_default=True, help="The first five are not scored.")
@click.option("--seed", default=0, help="Other days for the same homes.")
@click.option("--sensors", type=click.IntRange(1, 2), multiple=True, default=(2, 1))
@click.option("--wrong", default=0.0, help="Percent by which volume and loss are entered wrong.")
def main(year: int, days: int, seed: int, sensors: Sequence[int], wrong: float) -> None:
    """Print a Markdown table for each number of sensors. Bills are in EUR."""
    try:
        market = read_market(data_file(f"market/de-lu-{year}.csv"), find_timezone(DEFAULT_TIMEZONE))
        for count in sensors:
            heights = TWO_SENSORS if count == 2 else ONE_SENSOR
            print(f"\nSensors at {heights}\n")
            print_row(*_HEADER.split(","))
            print_row(*["---"] * len(_HEADER.split(",")))
            homes = panel(market, data_file("hot-water/california-days.csv"), heights, days, seed)
            _total([_play(name, scenario, wrong / 100) for name, scenario in homes])
    except TauheatError as error:
        raise click.ClickException(str(error)) from None


def _play(name: str, scenario: HomeScenario, wrong: float) -> list[Score]:
    with VirtualBoard(settings_for(scenario, 1 + wrong, 1 + wrong), name.encode()) as board:
        played = play(scenario, board)
    traces = [played.trace, *(rival(scenario) for rival in RIVALS.values())]
    scores = [score(scenario, trace) for trace in traces]
    own, faults = scores[0], sorted({code for codes in played.faults for code in codes})
    print_row(
        name + (f" (faults: {', '.join(faults)})" if faults else ""),
        *(f"{one.bill:.2f}" for one in scores),
        *(f"{one.unmet_percent:.2f}" for one in (own, scores[2])),
        f"{own.starts_per_day:.1f}",
        f"{own.estimate_rms_k:.2f}",
    )
    return scores


def _total(homes: list[list[Score]]) -> None:
    bills = [sum(one.bill for one in column) for column in zip(*homes, strict=True)]
    print_row("total", *(f"{bill:.2f}" for bill in bills), *[""] * 4)
    own, thermostat, rule, _ = bills
    print(f"\n{1 - own / thermostat:.1%} below the thermostat, {1 - own / rule:.1%} below the rule")


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

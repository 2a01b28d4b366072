"""`tauheat reproduce`: running the paper's experiments and writing their plots and table."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from tauheat.ideal.pricing.tau import reset_index
from tauheat.model.fleet import generate_fleet
from tauheat.model.scenario import Scenario
from tauheat.runs.operations import price
from tauheat.studies.cases import HEATERS
from tauheat.studies.markdown import markdown_table
from tauheat.studies.paper import fleet_plots, tank_plots
from tauheat.studies.paper.canvas import png
from tauheat.studies.paper.claims import comparison
from tauheat.studies.paper.one_tank import example, monte_carlo, tank_numbers
from tauheat.studies.paper.replay import DAYS, fleet_numbers, replay
from tauheat.studies.trial import try_prices
from tauheat.support.atomic import write_files
from tauheat.support.errors import InputError

PAPER_DAY = date(2016, 1, 1)
PAGE = "paper.md"
_TABLE_1 = np.array([0, 1, 1, -2, 1, 4])


def reproduce(
    scenario: Scenario, first_day: date, fleets: int, folder: Path, on_step: Callable[[], None]
) -> list[list[str]]:
    """Write the folder and return its table. `on_step` is called per fleet, and once more."""
    _check_days(scenario, first_day)
    replays = []
    for seed in range(fleets):
        replays.append(replay(replace(scenario, fleet=generate_fleet(HEATERS, seed)), first_day))
        on_step()
    first, plan, sample = replays[0], example(), monte_carlo()
    run = price(first.scenario, first_day)
    best, summary = try_prices(first.scenario, first.day.target, run.prices.values), run.summary()
    once = tank_numbers(plan, sample) | {
        "reset_index": reset_index(_TABLE_1),
        "best_error": summary["error_percent"],
        "floor_error": summary["floor_percent"],
    }
    each = [fleet_numbers(done) for done in replays]
    ours = {key: [numbers[key] for numbers in each] for key in each[0]}
    table = comparison(ours | {key: [value] for key, value in once.items()})
    figures = {
        "fig1.png": fleet_plots.simple_prices(first),
        "fig2.png": tank_plots.example_plan(plan),
        "fig3.png": fleet_plots.fleet_spread(first),
        "fig4.png": fleet_plots.single_day(first, best),
        "fig5.png": fleet_plots.six_days(first),
        "fig6.png": tank_plots.monte_carlo_cases(sample),
        "eq19.png": fleet_plots.hot_water_price(first),
    }
    pictures = [f"![{figure.get_suptitle()}]({name})" for name, figure in figures.items()]
    parts = [
        "# The paper, reproduced",
        preface(first_day, fleets),
        markdown_table(table),
        *pictures,
    ]
    files = {name: png(figure) for name, figure in figures.items()}
    write_files(folder, {**files, PAGE: "\n\n".join(parts) + "\n"})
    on_step()
    return table


def preface(first_day: date, fleets: int) -> str:
    lines = [
        "Lübkert, Venzke and Turau (2018), doi:10.1186/s42162-018-0020-8, beside Tauheat.",
        f"We do not have the paper's fleet, and generate {fleets} like it. The first is plotted.",
        "Ours is their median. A number agrees if the paper's lies within their range,",
        "give or take its rounding.",
    ]
    if first_day != PAPER_DAY:
        lines.append(f"The paper starts on {PAPER_DAY}, so {first_day} is not like for like.")
    return "\n".join(lines)


def _check_days(scenario: Scenario, first_day: date) -> None:
    try:
        for ahead in range(DAYS):
            scenario.target_for(first_day + timedelta(days=ahead))
    except InputError as error:
        raise InputError(
            f"{DAYS} days from {first_day} are needed; --from chooses others. {error}"
        ) from error

"""Fits the annealing's constants: `python -m benchmarks.annealing MARKET_FILE [NAME...]`.

Each constant is set a third lower and a half higher in turn, on three fleets and days, alone by the
hour, alone in quarter-hours and as the first of a chain. Change one where that lowers the error by
more than a point at the same time; the search's own randomness moves it by a few tenths.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from tauheat.ideal.chain import rolling_problem
from tauheat.ideal.pricing import best, effort
from tauheat.model.days import DEFAULT_TIMEZONE
from tauheat.model.measures import error_percent
from tauheat.studies.cases import Case, draw_cases, market_scenario

CONSTANTS = {
    name: module
    for module in (effort, best)
    for name in vars(module)
    if name.isupper() and not name.startswith("_")
}


def measure(cases: list[Case]) -> str:
    began_s, errors = time.process_time(), []
    for case in cases:
        chained = rolling_problem(case.scenario, case.target, case.tariff, None)
        load_kw = chained.load_kw(best.best_method(chained))[chained.day]
        alone = [replace(case, slot_minutes=minutes).error_percent for minutes in (60, 15)]
        errors.append([*alone, error_percent(load_kw, case.target.values, case.target.length_h)])
    hourly, quarters, chain = np.mean(errors, axis=0)
    seconds = time.process_time() - began_s
    return f"hourly {hourly:.2f}%, quarters {quarters:.2f}%, chain {chain:.2f}%, {seconds:.0f} s"


def scaled(value: float | tuple[float, ...], factor: float) -> float | tuple[float, ...]:
    """Of an aim, it is the margin over the target that is scaled."""
    if isinstance(value, tuple):
        return tuple(round(1 + (aim - 1) * factor, 4) for aim in value)
    return float(f"{value * factor:.3g}")


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(CONSTANTS):
        sys.exit(f"usage: python -m benchmarks.annealing MARKET_FILE [{'|'.join(CONSTANTS)}]...")
    drawn = draw_cases(market_scenario(Path(sys.argv[1]), None, DEFAULT_TIMEZONE), 3)
    best.best_method(drawn[0].problem)  # loading the kernels is not to be timed
    print(f"as set: {measure(drawn)}", flush=True)
    for name in sys.argv[2:] or CONSTANTS:
        for factor in (2 / 3, 1.5):
            value = scaled(getattr(CONSTANTS[name], name), factor)
            with patch.object(CONSTANTS[name], name, value):
                print(f"{name} = {value}: {measure(drawn)}", flush=True)

"""What calibration wins back: `python -m benchmarks.calibration MARKET_FILE`.

Fleets of 50 ideal heaters lose 10% more, or less, than their file says. Five days are priced from
that file and metered with 2% noise. The next day is then priced from the file, from the fit and
from the truth, and each time judged on the true fleet.
"""

import sys
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from tauheat.model.fleet import generate_fleet
from tauheat.model.scenario import Scenario
from tauheat.runs.calibrating import calibrate
from tauheat.runs.operations import backtest, evaluate, price
from tauheat.studies.cases import HEATERS, market_scenario

_CASES = 8
_METERED_DAYS = 5
_NOISE = 0.02


def errors_percent(believed: Scenario, first_day: date, factor: float, seed: int) -> list[float]:
    """From the file, the fit and the truth; and last the loss factor that was found."""
    standby = believed.fleet.standby_kwh_per_day * factor
    true = replace(believed, fleet=replace(believed.fleet, standby_kwh_per_day=standby))
    prices = backtest(believed, first_day, _METERED_DAYS).prices
    load_kw = evaluate(true, prices).outcome.load_kw
    noisy_kw = load_kw * np.random.default_rng(seed).normal(1, _NOISE, len(load_kw))
    fitted = calibrate(believed, prices, prices.with_values(noisy_kw, "power_kw")).scenario
    day = first_day + timedelta(days=_METERED_DAYS)
    runs = (evaluate(true, price(scenario, day).prices) for scenario in (believed, fitted, true))
    found = fitted.fleet.standby_kwh_per_day[0] / believed.fleet.standby_kwh_per_day[0]
    return [*(run.summary()["error_percent"] for run in runs), found]


def main(market: Path) -> None:
    scenario = market_scenario(market, None, "Europe/Berlin")
    days = scenario.schedule.days(scenario.timezone)[: -_METERED_DAYS - 1]
    print("first day    as given  calibrated    known   losses, true and found")
    table = []
    for case in range(_CASES):
        believed = replace(scenario, fleet=generate_fleet(HEATERS, seed=case))
        day, factor = days[case * len(days) // _CASES], (1.1, 0.9)[case % 2]
        *errors, found = errors_percent(believed, day, factor, case)
        print(day, *(f"{error:9.1f}%" for error in errors), f"  {factor:.4f} {found:.4f}")
        table.append(errors)
    print("mean      ", *(f"{error:9.1f}%" for error in np.mean(table, axis=0)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))

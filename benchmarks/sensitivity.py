"""Fits the constants with which the search estimates the load's response to prices.

A synthetic fleet is priced on a winter's day and a sunny Sunday. Those prices are then shaken, and
the estimate is fitted to what the twin does: `python -m benchmarks.sensitivity`.
"""

from collections.abc import Iterator
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import least_squares

from tauheat.model.days import DEFAULT_TIMEZONE
from tauheat.model.scenario import Scenario
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray
from tauheat.twin.goal import follow_target
from tauheat.twin.history import History
from tauheat.twin.load_model import load_model_for
from tauheat.twin.search import FIRST_STEPS, search
from tauheat.twin.sensitivity import Links, load_slopes
from tauheat.twin.timeline import blank_days
from tauheat.twin.twin import summed
from tauheat_hil.fleet.statistics import synthetic_fleet

_ZONE = ZoneInfo(DEFAULT_TIMEZONE)
_SHAKES = ((0.3, 0.001), (2, 0.003), (5, 0.006), (10, 0.01))  # width in slots, and size
_REPEATS = 2


def _trials(day: date, sun_eur_mwh: float) -> Iterator[tuple[FloatArray, ...]]:
    """The load, the log effective price, a change of the log price, and that of the load."""
    slots, hours = blank_days(day, 1, 900, _ZONE), np.arange(96) / 4
    market = 100 + 25 * np.cos((hours - 7.5) * np.pi / 6) + 15 * np.cos((hours - 17) * np.pi / 12)
    market -= sun_eur_mwh * np.maximum(0, 1 - ((hours - 13) / 5) ** 2)
    scenario = Scenario(synthetic_fleet(1000, 0, True), _ZONE, slots.with_values(market, ""))
    target = scenario.target_for(day)
    model = load_model_for(scenario, target, None, 14, None)
    target_kw = target.values * model.unit_kw / target.values.mean()
    goal = follow_target(model, History(), target_kw, Tariff())
    level = np.log(search(model, goal, Tariff(), FIRST_STEPS).price_ct_kwh)

    def load(change: FloatArray) -> FloatArray:
        price = np.append(model.slots.values[: model.day.start], np.exp(level + change))
        return summed(model.twin.responsive, model.twin.advanced(price)[1].load_kw) / model.unit_kw

    random = np.random.default_rng(0)
    for width, size in _SHAKES * _REPEATS:
        change = gaussian_filter1d(random.normal(size=len(level)), width)
        change *= size / change.std()
        up, down = load(change), load(-change)
        yield (up + down) / 2, model.effective(level), change, (up - down) / 2


def main() -> None:
    trials = [*_trials(date(2025, 1, 15), 0), *_trials(date(2025, 5, 11), 120)]

    def misses(logs: FloatArray) -> FloatArray:
        links = Links(*np.exp(logs))
        return np.concatenate(
            [load_slopes(a, b, 0.25, links) @ change - moved for a, b, change, moved in trials]
        )

    best = least_squares(misses, np.log(Links()))
    left = np.std(best.fun) / np.std(np.concatenate([moved for *_, moved in trials]))
    print(Links(*np.exp(best.x).round(3).tolist()), f"leaves {left:.0%} of the response")


if __name__ == "__main__":
    main()

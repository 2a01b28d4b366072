"""What do cars and washing machines do when the price falls back?

They lose nothing by waiting or by running early, so they simply take the cheapest hours that
their owners allow. The devices are synthetic, with habits that we assume. Slots are hours.
"""

from typing import NamedTuple

import numpy as np

from tauheat.ideal.pricing.tau import tau_method
from tauheat.model.measures import error_percent
from tauheat.studies.cases import CHAIN_DAYS, Case
from tauheat.studies.finding import Finding, mean
from tauheat.studies.trial import PricedPeriod, try_chain
from tauheat.support.arrays import FloatArray


class Appliance(NamedTuple):
    ready_hours: tuple[int, int]  # each device is ready once a day, between these
    window_h: int  # and must be done so much later
    power_kw: float
    energy_kwh: float
    can_pause: bool


CAR = Appliance((17, 21), 11, 11.0, 8.0, can_pause=True)
WASHER = Appliance((8, 21), 8, 0.5, 1.0, can_pause=False)
_GROUPS = {
    "None": (CAR, 0),
    "25 washing machines": (WASHER, 25),
    "5 cars": (CAR, 5),
    "25 cars": (CAR, 25),
}


def run_kw(appliance: Appliance, window_price: FloatArray) -> FloatArray:
    """The cheapest run within a window of hours; among equals, the earliest."""
    hours = np.arange(np.ceil(appliance.energy_kwh / appliance.power_kw))
    profile_kw = np.minimum(appliance.power_kw, appliance.energy_kwh - hours * appliance.power_kw)
    load_kw = np.zeros(len(window_price))
    if appliance.can_pause:
        load_kw[np.argsort(window_price, kind="stable")[: len(hours)]] = profile_kw
    else:
        first = np.correlate(window_price, profile_kw).argmin()
        load_kw[first : first + len(hours)] = profile_kw
    return load_kw


def study(cases: list[Case]) -> list[Finding]:
    header = [
        "Error",
        "Peak over the target's",
        "Energy just after a reset, %",
        "At a flat price, %",
    ]
    rows = [["Prices", "Beside the heaters", *header]]
    for name, method in {"Algorithm 3": tau_method, "best": cases[0].method}.items():
        trials = [try_chain(c.scenario, c.day, CHAIN_DAYS, c.tariff, method) for c in cases]
        for group, (appliance, devices) in _GROUPS.items():
            found = [_measure(trial, appliance, devices, seed) for seed, trial in enumerate(trials)]
            cells = [mean(column) for column in np.array(found).T]
            rows.append([name, group, *cells[:2], *(cell * bool(devices) for cell in cells[2:])])
    text = (
        f"Chains of {CHAIN_DAYS} days. The supplier expects the other loads to start when they are "
        "ready, as under a flat price, and adds that to the target. The error is in % of the "
        "heaters' target alone. Just after a reset means in the two hours after the price falls "
        "by 2% or more; the last column is the share that those hours would have anyway. The "
        "last evening's windows end at midnight, with the prices."
    )
    return [Finding("Shiftable loads at a price reset", text, rows)]


def _measure(trial: PricedPeriod, appliance: Appliance, devices: int, seed: int) -> list[float]:
    price, target = trial.price, trial.target
    shifted_kw, usual_kw = (
        _load_kw(appliance, devices, seed, seen) for seen in (price, np.ones(len(price)))
    )
    load_kw = trial.outcome.load_kw + shifted_kw
    falls = np.append(False, price[1:] <= 0.98 * price[:-1])
    after_reset = falls | np.append(False, falls[:-1])
    return [
        error_percent(load_kw - usual_kw, target.values, target.length_h),
        load_kw.max() / (target.values + usual_kw).max(),
        *(100 * kw[after_reset].sum() / (kw.sum() or 1) for kw in (shifted_kw, usual_kw)),
    ]


def _load_kw(appliance: Appliance, devices: int, seed: int, price: FloatArray) -> FloatArray:
    """On the last day, windows end with the prices."""
    random = np.random.default_rng(seed)
    load_kw = np.zeros(len(price))
    for day in range(CHAIN_DAYS):
        for ready in 24 * day + random.integers(*appliance.ready_hours, devices):
            window = slice(ready, ready + appliance.window_h)
            load_kw[window] += run_kw(appliance, price[window])
    return load_kw

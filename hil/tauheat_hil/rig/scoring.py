"""Bill, comfort, relay wear and estimation error of one controller in one home."""

from dataclasses import dataclass

import numpy as np

from tauheat_core.tank import TAP_C, WATER_KWH_PER_L_K, capacity_kwh_per_k
from tauheat_hil.rig.scenario import STEP_S, HomeScenario, Trace

LEARNING_DAYS = 5


@dataclass(frozen=True)
class Score:
    bill: float  # in the market's currency
    energy_kwh: float
    unmet_percent: float
    starts_per_day: float
    hottest_c: float
    estimate_rms_k: float | None
    solar_percent: float = 0.0  # of the energy
    peak_kw: float = 0.0  # the highest quarter-hour from the grid, appliances included


def score(scenario: HomeScenario, trace: Trace, skip_days: int = LEARNING_DAYS) -> Score:
    """Score from after the first `skip_days` to the end.

    Surplus costs what its export would have earned. Heat that the tank has gained or lost over that
    time is settled at the mean price, with the run's share of surplus. Unmet is the energy by which
    taps fall short of 40 °C, as a share of what they ask for.
    """
    first = int(scenario.day_starts[skip_days])
    days = len(scenario.day_starts) - 1 - skip_days
    tank, prices = scenario.tank, scenario.prices_ct_kwh[first:]
    gained_kwh = capacity_kwh_per_k(tank.volume_l) * (trace.mean_c[-1] - trace.mean_c[first])
    used_kwh, feed_in = trace.used_kwh[first:], scenario.feed_in_ct_kwh
    solar_kwh = np.minimum(used_kwh, scenario.surplus_kw[first:] * STEP_S / 3600)
    solar_share = solar_kwh.sum() / max(used_kwh.sum(), 1e-9)
    bill_ct = (used_kwh - solar_kwh) @ prices + solar_kwh.sum() * feed_in
    bill_ct -= gained_kwh * (prices.mean() + solar_share * (feed_in - prices.mean()))
    asked_kwh = scenario.tap_l[first:].sum() * WATER_KWH_PER_L_K * (TAP_C - tank.inlet_c)
    starts = np.diff(trace.relay.astype(int), prepend=0)[first:] > 0
    grid_kw = used_kwh * 3600 / STEP_S + (
        0 if scenario.other_kw is None else scenario.other_kw[first:]
    )
    quarters = scenario.times_s[first:] // 900
    quarter_kw = np.bincount(quarters - quarters[0], np.maximum(0.0, grid_kw)) * STEP_S / 900
    errors_k = (trace.estimate_c - trace.mean_c)[first:]
    errors_k = errors_k[~np.isnan(errors_k)]
    return Score(
        bill=float(bill_ct / 100),
        energy_kwh=float(used_kwh.sum()),
        unmet_percent=float(100 * trace.unmet_kwh[first:].sum() / asked_kwh) if asked_kwh else 0.0,
        starts_per_day=float(starts.sum() / days),
        hottest_c=float(trace.top_c[first:].max()),
        estimate_rms_k=float(np.sqrt(np.mean(errors_k**2))) if len(errors_k) else None,
        solar_percent=float(100 * solar_share),
        peak_kw=float(quarter_kw.max()),
    )

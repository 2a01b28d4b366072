"""The paper's experiments on one fleet: a day alone, and six days with a receding horizon."""

from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np

from tauheat.ideal.chain import alone_problem
from tauheat.ideal.pricing.tau import TauPrices, find_price, tau_clusters, tau_method
from tauheat.model.fleet import Fleet
from tauheat.model.scenario import Scenario
from tauheat.model.targets import least_energy_kwh
from tauheat.model.tariff import Tariff
from tauheat.studies.trial import PricedPeriod, try_chain, try_exchange, try_flat, try_prices
from tauheat.support.arrays import FloatArray, IntArray

DAYS = 6
POWER_KW = 2.0
_UNIT_TARIFF = Tariff(1.0, 2.0, 6)  # the paper's prices start at 1 and are not rounded
_MEDIUM_C = 55.0


@dataclass(frozen=True, eq=False)
class Replay:
    scenario: Scenario
    search: TauPrices
    day: PricedPeriod
    flat_day: PricedPeriod
    exchange_day: PricedPeriod
    week: PricedPeriod
    flat_week: PricedPeriod
    exchange_week: PricedPeriod

    @property
    def resets(self) -> IntArray:
        """The slots of the six days in which the price has just fallen."""
        return np.flatnonzero(np.diff(self.week.price) < 0) + 1

    @property
    def reset_hours(self) -> FloatArray:
        """How far each reset lies from the nearest midnight."""
        starts_s = self.week.target.start_s[self.resets].tolist()
        hours = np.array([datetime.fromtimestamp(s, self.scenario.timezone).hour for s in starts_s])
        return np.asarray(np.minimum(hours, 24.0 - hours))


def replay(scenario: Scenario, first_day: date) -> Replay:
    target = scenario.target_for(first_day)
    search = find_price(alone_problem(scenario, target, _UNIT_TARIFF))
    week = try_chain(scenario, first_day, DAYS, _UNIT_TARIFF, tau_method)
    return Replay(
        scenario,
        search,
        try_prices(scenario, target, search.price),
        try_flat(scenario, target),
        try_exchange(scenario, target),
        week,
        try_flat(scenario, week.target),
        try_exchange(scenario, week.target),
    )


def fleet_numbers(done: Replay) -> dict[str, float]:
    """By their keys in claims.toml."""
    fleet, day, week = done.scenario.fleet, done.day, done.week
    medium = replace(fleet, t_min_c=np.full(len(fleet), _MEDIUM_C))
    paid = day.outcome.hot_water_price_ct_kwh[np.argsort(fleet.tau_h)]
    peaks = np.sort(done.exchange_day.outcome.load_kw / day.target.values)
    idle = _idle_percent(done.week, done.flat_week)
    return {
        "flat_error": done.flat_day.error_percent,
        "exchange_error": done.exchange_day.error_percent,
        "exchange_peaks": float(peaks[-3:].mean()),
        "flat_hours": _heating_h(done.flat_day),
        "exchange_hours": _heating_h(done.exchange_day),
        "medium_hours": least_energy_kwh(medium, 24) / POWER_KW / len(fleet),
        "conductance_spread": _conductance_spread_percent(fleet),
        "clusters": len(tau_clusters(fleet.tau_h)) - 2,
        "iterations": len(done.search.rmsd_kw) - 1,
        "first_rmsd": done.search.rmsd_kw[0] / POWER_KW,
        "last_rmsd": done.search.rmsd_kw[-1] / POWER_KW,
        "tau_error": day.error_percent,
        "idle_share": float(_idle_percent(day, done.flat_day)[0]),
        "tau_hours": _heating_h(day),
        "paid_largest_tau": paid[-1],
        "paid_smallest_tau": paid[0],
        "paid_falls": 100 * float(np.mean(np.diff(paid) <= 0)),
        "week_error": week.error_percent,
        "week_flat_error": done.flat_week.error_percent,
        "week_exchange_error": done.exchange_week.error_percent,
        "price_range": 100 * (week.price.max() / week.price.min() - 1),
        "resets": len(done.resets) / DAYS,
        "reset_hours": float(np.median(done.reset_hours)) if len(done.resets) else np.nan,
        "least_idle_share": idle.min(),
        "most_idle_share": idle.max(),
    }


def _heating_h(trial: PricedPeriod) -> float:
    return float(trial.outcome.energy_kwh.mean() / POWER_KW)


def _idle_percent(trial: PricedPeriod, flat: PricedPeriod) -> FloatArray:
    """For each 24 hours, the share of heaters that never heat ahead."""
    ahead = trial.outcome.band_t_c > flat.outcome.band_t_c + 0.1
    days = np.array_split(ahead, round(ahead.shape[1] / 24), axis=1)
    return np.array([100 * np.mean(~day.any(axis=1)) for day in days])


def _conductance_spread_percent(fleet: Fleet) -> float:
    """The widest among tanks of one nominal volume."""
    nominal_l = np.round(fleet.volume_l, -1)
    kinds = (fleet.standby_kwh_per_day[nominal_l == volume_l] for volume_l in np.unique(nominal_l))
    return float(100 * max(standby.max() / standby.min() - 1 for standby in kinds))

"""The paper's τ-price heuristic: Algorithms 1 to 3, doi:10.1186/s42162-018-0020-8."""

from dataclasses import dataclass, replace

import numpy as np

from tauheat.ideal.grouping import representatives
from tauheat.ideal.pricing.edges import nudge_off_edges
from tauheat.ideal.pricing.problem import Problem
from tauheat.ideal.response import respond
from tauheat.support.arrays import FloatArray, IntArray
from tauheat_core.effective import tau_prices

LEAST_TAU_GAP = 0.01
# Among more heaters than the paper's, every τ has a neighbour within the least gap, and
# Algorithm 2 would make one cluster of them all.
_MOST_KINDS = 50


@dataclass(frozen=True, eq=False)
class TauPrices:
    """The outcome of Algorithm 1, for every slot of the horizon."""

    price: FloatArray
    peak_plan: IntArray  # Γ; zero in published slots
    price_tau_h: FloatArray  # τ^p, for the slots that were not yet published
    rmsd_kw: list[float]  # at the start and after each sweep


def tau_clusters(tau_h: FloatArray, least_gap: float = LEAST_TAU_GAP) -> FloatArray:
    """τ of each cluster in descending order, between two border values (Algorithm 2)."""
    descending = np.sort(tau_h)[::-1]
    ends_cluster = np.append(-np.diff(descending) > least_gap * descending[:-1], True)
    borders = descending[0] * (1 + least_gap), descending[-1] * (1 - least_gap)
    return np.concatenate([borders[:1], descending[ends_cluster], borders[1:]])


def apply_peak_bounds(peak_plan: IntArray, clusters: int) -> IntArray:
    """Keep the number of preheating clusters possible in every slot.

    Line 41 of Algorithm 1 is misprinted: what it must subtract is the previous clipped sum.
    """
    return np.diff(np.cumsum(peak_plan).clip(0, clusters), prepend=0).astype(np.int64)


def find_price(problem: Problem, least_gap: float = LEAST_TAU_GAP) -> TauPrices:
    """Climb from "nobody preheats", by one cluster in one slot at a time (Algorithm 1).

    Prices start at the band's lower end, or grow on from those published.
    """
    tanks, horizon, published = problem.tanks, problem.horizon, problem.published
    tau_h = tau_clusters(tanks.tau_h, least_gap)
    clusters = len(tau_h) - 2
    between_h = (tau_h[:-1] + tau_h[1:]) / 2
    first = max(0, len(published) - 1)  # the first slot whose τ^p has an effect

    def prices(peak_plan: IntArray) -> FloatArray:
        price = np.zeros(horizon.slots - first)
        start = published[-1] if len(published) else problem.tariff.low
        tau_prices(start, between_h[np.cumsum(peak_plan)[first:]], horizon.slot_h[first:], price)
        return np.append(published, problem.tariff.rounded(price[len(published) - first :]))

    def deviation_kw(peak_plan: IntArray) -> FloatArray:
        return respond(tanks, horizon, prices(peak_plan)).load_kw - problem.target_kw

    plan = np.zeros(horizon.slots, np.int64)
    off_kw = deviation_kw(plan)
    rmsd_kw = [_rms(off_kw)]
    while len(rmsd_kw) < 2 or rmsd_kw[-1] < rmsd_kw[-2]:
        for slot in range(first, horizon.slots):
            trial = plan.copy()
            trial[slot] -= int(np.sign(off_kw[slot]))  # line 10 is misprinted with a plus
            if 0 <= trial[: slot + 1].sum() <= clusters:
                trial = apply_peak_bounds(trial, clusters)
                trial_kw = deviation_kw(trial)
                if _rms(trial_kw) < _rms(off_kw):
                    plan, off_kw = trial, trial_kw
        rmsd_kw.append(_rms(off_kw))
    return TauPrices(prices(plan), plan, between_h[np.cumsum(plan)[len(published) :]], rmsd_kw)


def reset_index(peak_plan: IntArray) -> int:
    """The last slot, counted from one, in which the fewest clusters preheat."""
    preheating = np.cumsum(peak_plan)
    return int(np.flatnonzero(preheating == preheating.min())[-1]) + 1


def tau_method(problem: Problem) -> FloatArray:
    """Prices for the whole horizon. In a chain they fall back once in the day (Algorithm 3)."""
    kinds = replace(problem, tanks=representatives(problem.tanks, _MOST_KINDS))
    price = _with_reset(kinds) if problem.ahead else find_price(kinds).price
    return nudge_off_edges(problem, price)


def _with_reset(problem: Problem) -> FloatArray:
    whole = find_price(problem)
    # Published prices never change, so the reset must fall within the day being priced. One in
    # the early morning could leave two days until the next, so it is sought from noon on.
    noon, midnight = problem.noon, problem.midnight
    within = whole.peak_plan[noon : max(noon + 1, midnight - 2)]
    cut = min(noon + reset_index(within) + 1, midnight - 1)
    before = _part(problem, 0, cut)
    price = find_price(before).price
    drained = problem.tanks._replace(start_kwh=respond(before.tanks, before.horizon, price).end_kwh)
    after = replace(_part(problem, cut, problem.horizon.slots), tanks=drained)
    return np.append(price, find_price(after).price)


def _part(problem: Problem, first: int, stop: int) -> Problem:
    return Problem(
        problem.tanks,
        problem.horizon.part(first, stop),
        problem.target_kw[first:stop],
        problem.tariff,
        problem.published[first:stop],
    )


def _rms(values: FloatArray) -> float:
    return float(np.sqrt(np.mean(values**2)))

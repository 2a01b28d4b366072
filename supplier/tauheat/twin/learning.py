"""Adapting the twin's traits to the metered load.

This is an iterated Kalman filter. The twin lives through the latest metered days again, and
Gauss-Newton steps fit the traits to them, with what older days taught as the prior. The twin's
homes scatter in every trait, so one regression across them gives all the derivatives.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, solve_triangular
from scipy.optimize import lsq_linear

from tauheat.model.days import day_span_s
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray
from tauheat.twin.history import KEPT_DAYS, Knowledge
from tauheat.twin.readings import MeterReadings
from tauheat.twin.sampling import SPIN_UP_DAYS, sample_twin
from tauheat.twin.slopes import load_and_slopes
from tauheat.twin.timeline import blank_days, filled
from tauheat.twin.traits import Prior, prior_of

LEARNING_HOMES = 2000
_OPEN_DAYS = 4  # so many are fitted again at each run, and then settled
_MOST_PASSES = 4
_SETTLED = 0.06  # a step that moves the load by fewer mean loads needs no further pass
_MODEL_ERROR = 0.03  # in mean loads
_ALIKE_S = 2400  # errors within so long a time count as one
_MOST_RATIO = 3.0  # a day whose energy is further from the twin's is a fault of the file


class Evidence(NamedTuple):
    """What the supplier knows of the days before the one that it prices."""

    metered: Series | None
    prices: Series | None  # that were in force; a gap means thermostats
    prices_known_from: date  # of earlier days only the energy can be used
    learned_days: int  # by the controllers, when the day begins


@dataclass(frozen=True, eq=False)
class _Day:
    """One day's readings as `slopes @ traits = wanted`, in units of their standard deviation."""

    day: date
    slopes: FloatArray
    wanted: FloatArray


def learn(
    scenario: Scenario, known: Knowledge | None, evidence: Evidence, today: date, slot_s: int
) -> Knowledge | None:
    """The knowledge after all days that were over at noon before `today`; None without any."""
    days = _open_days(scenario, known, evidence.metered, today)
    if not days:
        return known
    prior = prior_of(scenario)
    before = known or Knowledge(prior.mean, prior.mean, prior.covariance)
    traits = before.traits
    for number in range(_MOST_PASSES):
        seed = _MOST_PASSES * today.toordinal() + number
        rows, by_slot = _linearised(scenario, evidence, days, today, slot_s, traits, seed)
        if not rows:
            return known
        drifted = _drifted(before, prior, rows[0].day)
        earlier, (traits, rows) = traits, _fitted(drifted, prior, rows)
        if np.abs(by_slot @ (traits - earlier)).mean() < _SETTLED:
            break
    settled = before
    for row in rows:
        if (today - row.day).days > _OPEN_DAYS:
            settled = _settled(_drifted(settled, prior, row.day), row)
    return replace(settled, traits=traits, metered_days=before.settled_days + len(rows))


def _open_days(
    scenario: Scenario, known: Knowledge | None, metered: Series | None, today: date
) -> list[date]:
    if not metered:
        return []
    after = known.settled_until if known else None
    found: list[date] = []
    for day in reversed(metered.days(scenario.timezone)):
        if (after and day <= after) or (found and (found[0] - day).days >= KEPT_DAYS):
            break
        first, stop = np.searchsorted(metered.start_s, day_span_s(day, scenario.timezone))
        if (today - day).days >= 2 and stop > first:
            found.append(day)
    return found[::-1]


def _linearised(
    scenario: Scenario,
    evidence: Evidence,
    days: list[date],
    today: date,
    slot_s: int,
    traits: FloatArray,
    seed: int,
) -> tuple[list[_Day], FloatArray]:
    """The usable days, and the derivatives of the load in each of their slots, in mean loads."""
    assert evidence.metered
    timezone, first = scenario.timezone, days[0] - timedelta(days=SPIN_UP_DAYS)
    slots = blank_days(first, (days[-1] - first).days + 2, slot_s, timezone)
    price = filled(slots, evidence.prices) if evidence.prices else slots.values
    begin_s, end_s = day_span_s(days[0], timezone)[0], day_span_s(days[-1], timezone)[1]
    begin, end = np.searchsorted(slots.start_s, [begin_s, end_s]).tolist()
    age_days = evidence.learned_days - (today - first).days
    twin = sample_twin(scenario, slots, LEARNING_HOMES, age_days, traits, seed).twin
    load_kw, variance_kw2, slopes = load_and_slopes(twin, traits, price, slice(begin, end))

    readings = MeterReadings(evidence.metered, slots.slots(begin, end), timezone)
    if not len(readings.load_kw):
        return [], slopes
    unit_kw = max(float(load_kw.mean()), 1e-9)
    variance_kw2 = variance_kw2 + _MODEL_ERROR**2 * unit_kw * (unit_kw + load_kw) / 2
    table = np.column_stack([*map(readings.modelled_kw, [load_kw, variance_kw2, *slopes.T])])
    rows = []
    for number, day in enumerate(readings.days):
        own = readings.day_number == number
        length_s, seen_kw, part = readings.length_s[own], readings.load_kw[own], table[own]
        if (
            not 1 / _MOST_RATIO
            < (seen_kw @ length_s) / (part[:, 0] @ length_s + 1e-9)
            < _MOST_RATIO
        ):
            continue
        deviation_kw = np.sqrt(part[:, 1] * np.maximum(1.0, _ALIKE_S / length_s))
        if day < evidence.prices_known_from:
            if length_s.sum() < 0.9 * 86400:
                continue
            share = length_s[None] / length_s.sum()
            seen_kw, part, deviation_kw = share @ seen_kw, share @ part, share @ deviation_kw / 2
        wanted = seen_kw - part[:, 0] + part[:, 2:] @ traits
        rows.append(_Day(day, part[:, 2:] / deviation_kw[:, None], wanted / deviation_kw))
    return rows, slopes / unit_kw


def _fitted(known: Knowledge, prior: Prior, rows: Sequence[_Day]) -> tuple[FloatArray, list[_Day]]:
    """The likeliest traits, and the days, of which those that fit badly count for less."""
    root = solve_triangular(
        cholesky(known.covariance, lower=True), np.eye(len(prior.mean)), lower=True
    )
    weighted = list(rows)
    for _ in range(3):
        table = np.vstack([root, *(row.slopes for row in weighted)])
        wanted = np.concatenate([root @ known.mean, *(row.wanted for row in weighted)])
        traits = np.linalg.solve(table.T @ table, table.T @ wanted)
        weighted = [_discounted(row, traits) for row in rows]
    return lsq_linear(table, wanted, (prior.low, prior.high), "bvls").x, weighted


def _discounted(row: _Day, traits: FloatArray) -> _Day:
    """Noisy meters, a holiday or a stray reading must not teach much."""
    miss = np.abs(row.wanted - row.slopes @ traits)
    noise = max(1.0, 1.5 * float(np.median(miss)))
    weight = 1 / np.maximum(noise, miss / 2.5)
    return _Day(row.day, row.slopes * weight[:, None], row.wanted * weight)


def _drifted(known: Knowledge, prior: Prior, day: date) -> Knowledge:
    """Seasons pass and households change, so what was learned loses certainty."""
    kept = prior.kept_per_day ** (day - (known.settled_until or day)).days
    covariance = prior.covariance + np.outer(kept, kept) * (known.covariance - prior.covariance)
    return replace(known, mean=prior.mean + kept * (known.mean - prior.mean), covariance=covariance)


def _settled(known: Knowledge, row: _Day) -> Knowledge:
    shared = row.slopes @ known.covariance
    gain = cho_solve(cho_factor(shared @ row.slopes.T + np.eye(len(shared))), shared).T
    covariance = known.covariance - gain @ shared
    return replace(
        known,
        mean=known.mean + gain @ (row.wanted - row.slopes @ known.mean),
        covariance=(covariance + covariance.T) / 2,
        settled_until=row.day,
        settled_days=known.settled_days + 1,
    )

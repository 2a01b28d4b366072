"""Adapting the twin's traits to the metered load.

This is an iterated Kalman filter. The twin lives through the latest metered days again, and
Gauss-Newton steps fit the traits to them, with what older days taught as the prior. The twin's
homes scatter in every trait, so one regression across them gives all the derivatives.
"""

from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from tauheat.model.days import day_span_s
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, filled
from tauheat.support.arrays import FloatArray
from tauheat.twin.differences import modelled
from tauheat.twin.history import KEPT_DAYS, Knowledge
from tauheat.twin.kalman import DayRows, drifted, fitted, offsets, settled, with_offsets
from tauheat.twin.readings import MeterReadings
from tauheat.twin.sampling import SPIN_UP_DAYS, sample_twin
from tauheat.twin.timeline import blank_days, week_quarters
from tauheat.twin.traits import prior_of

LEARNING_HOMES = 3000
_OPEN_DAYS = 4  # so many are fitted again at each run, and then settled
_MOST_PASSES = 4
_NEW_DAYS = 4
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


def learn(
    scenario: Scenario, known: Knowledge | None, evidence: Evidence, today: date, slot_s: int
) -> Knowledge | None:
    """The knowledge after all days that were over at noon before `today`; None without any."""
    days = _open_days(scenario, known, evidence.metered, today)
    if not days:
        return known
    prior = prior_of(scenario)
    before = known or Knowledge(prior.mean, prior.mean, prior.covariance)

    def fit(days_younger: int) -> tuple[float, int, FloatArray, list[DayRows]]:
        aged = evidence._replace(learned_days=evidence.learned_days - days_younger)
        traits, cost = before.traits, np.inf
        for _ in range(_MOST_PASSES):
            rows, by_slot = _linearised(scenario, aged, days, today, slot_s, traits)
            if not rows:
                break
            earlier = traits
            traits, rows, cost = fitted(drifted(before, prior, rows[0].day), prior, rows)
            if np.abs(by_slot @ (traits - earlier)).mean() < _SETTLED:
                break
        return cost, days_younger, traits, rows

    # New controllers hold a far larger reserve, and operators seldom say that theirs are new.
    ages = {before.days_younger}
    if_new = evidence.learned_days - (today - days[0]).days - 1
    if not before.settled_days and if_new >= _NEW_DAYS:
        ages = {0, if_new}
    _, days_younger, traits, rows = min(map(fit, ages), key=lambda one: one[:2])
    if not rows:
        return known
    old, sums = before, before.offset_sums
    for row in rows:
        sums = with_offsets(sums, row, traits)
        if (today - row.day).days > _OPEN_DAYS:
            old = replace(settled(drifted(old, prior, row.day), row), offset_sums=sums)
    return replace(
        old,
        traits=traits,
        metered_days=before.settled_days + len(rows),
        days_younger=days_younger,
        offset=offsets(sums),
    )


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
) -> tuple[list[DayRows], FloatArray]:
    """The usable days, and the derivatives of the load in each of their slots, in mean loads."""
    assert evidence.metered
    timezone, first = scenario.timezone, days[0] - timedelta(days=SPIN_UP_DAYS)
    slots = blank_days(first, (days[-1] - first).days + 2, slot_s, timezone)
    price = filled(slots, evidence.prices) if evidence.prices else slots.values
    begin_s, end_s = day_span_s(days[0], timezone)[0], day_span_s(days[-1], timezone)[1]
    begin, end = np.searchsorted(slots.start_s, [begin_s, end_s]).tolist()
    age_days = evidence.learned_days - (today - first).days
    twin = sample_twin(scenario, slots, LEARNING_HOMES, age_days, traits).twin
    shown = slice(begin, end)
    load_kw, variance_kw2, slopes = modelled(twin, traits, price, shown, slots, evidence.metered)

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
        bins = Series(readings.start_s[own], np.full(own.sum(), slot_s), seen_kw, "")
        quarters = week_quarters(bins, timezone) * (length_s <= slot_s)[:, None]
        if day < evidence.prices_known_from:
            if length_s.sum() < 0.9 * 86400:
                continue
            share, quarters = length_s[None] / length_s.sum(), 0 * quarters[:1]
            seen_kw, part, deviation_kw = share @ seen_kw, share @ part, share @ deviation_kw / 2
        wanted = seen_kw - part[:, 0] + part[:, 2:] @ traits
        scaled = part[:, 2:] / unit_kw, wanted / unit_kw, deviation_kw / unit_kw
        rows.append(DayRows(day, *scaled, quarters))
    return rows, slopes / unit_kw

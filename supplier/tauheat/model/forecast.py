"""A plain forecast of a day's prices or load: the mean of earlier days of the same kind."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import day_span_s
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, local_minutes
from tauheat.support.arrays import FloatArray

USUAL_DAYS = 10
LOOKED_BACK_DAYS = 42  # they hold so many of either kind
_SOURCE = "a forecast from earlier days"
_FADE = 0.8  # a day's weight, over that of the next one of its kind


def is_alike(day: date, other: date) -> bool:
    """Whether both are working days, or both weekend days."""
    return (day.weekday() >= 5) == (other.weekday() >= 5)


def model_days(day: date, earlier: Iterable[date]) -> list[date]:
    """Those that a forecast rests on, latest first. Without any of its kind, the others serve."""
    days = sorted((past for past in earlier if past < day), reverse=True)
    return ([past for past in days if is_alike(past, day)] or days)[:USUAL_DAYS]


def usual_day(day: date, earlier: Mapping[date, Series], timezone: ZoneInfo) -> Series:
    """The forecast, in the slots of the latest day that it rests on. There must be one."""
    parts = [earlier[past] for past in model_days(day, earlier)]
    slot_s = int(parts[0].length_s[0])
    start_s = np.arange(*day_span_s(day, timezone), slot_s)
    slots = Series(
        start_s, np.full(len(start_s), slot_s), np.zeros(len(start_s)), parts[0].unit, _SOURCE
    )
    values = [by_clock(part, slots, timezone) for part in parts]
    return slots.with_values(np.average(values, 0, _FADE ** np.arange(len(parts))), slots.unit)


def by_clock(day: Series, slots: Series, timezone: ZoneInfo) -> FloatArray:
    """One day's values on the slots of another, at the same local time of day."""
    own, wanted = (local_minutes(one.start_s, timezone) % 1440 for one in (day, slots))
    own, firsts = np.unique(own, return_index=True)  # autumn has an hour twice
    by_minute = day.values[firsts][np.searchsorted(own, np.arange(1440), side="right") - 1]
    return np.array(
        [
            by_minute[at : at + span].mean()
            for at, span in zip(wanted, slots.length_s // 60, strict=True)
        ]
    )


def before_the_auction(
    scenario: Scenario,
    day: date,
    earlier: Mapping[date, Series],
    own: Mapping[date, Series] | None = None,
) -> Scenario:
    """The scenario with forecasts in place of the exchange's prices, for the day and the next.

    `earlier` are the prices of days before it, and `own` any forecasts that were made elsewhere.
    """
    own, following = own or {}, day + timedelta(days=1)
    known = {past: prices for past, prices in earlier.items() if past < day}
    market = own.get(day) or usual_day(day, known, scenario.timezone)
    next_market = own.get(following)
    if not next_market:
        usual = usual_day(following, known or {day: market}, scenario.timezone)
        # Half of what a better forecast knows about the day's level is taken to last.
        plain = usual_day(day, known, scenario.timezone) if known else market
        lasting = (market.values.mean() - plain.values.mean()) / 2
        next_market = usual.with_values(usual.values + lasting, usual.unit)
    return replace(scenario, market=market, next_market=next_market)

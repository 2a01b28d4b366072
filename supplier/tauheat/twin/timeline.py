"""A stretch of slots, cut into the steps at which the twin's controllers plan."""

from datetime import date, timedelta
from math import ceil
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tauheat.ideal.play import plan_windows
from tauheat.model.days import instant_s
from tauheat.model.series import Series, local_minutes
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError
from tauheat_core.outlook import PLAN_SLOTS

_STEP_S = 1800  # a controller plans at least this often
_SLOTS_S = (900, 1200, 1800, 3600)  # a controller holds two days of quarter-hours at most
_MIDDAY_H, _SUNNY_H = 12.5, 4.5  # solar panels give a surplus so long before and after


class Timeline(NamedTuple):
    begin_s: int
    slot_s: int
    step_s: int
    installed_step: int  # before it the controllers learn nothing
    local_minute: IntArray  # since 1970, at each step
    known: IntArray  # how many prices are out, in each slot
    sun: FloatArray  # 1 at midday and 0 at night, in each slot and as far beyond as a plan reaches


def timeline_of(slots: Series, timezone: ZoneInfo, learned_days: int) -> Timeline:
    """`slots` are unbroken and of one length. Each day's prices come out at noon the day before."""
    begin_s, slot_s = int(slots.start_s[0]), int(slots.length_s[0])
    per_slot = ceil(slot_s / _STEP_S)
    known = np.zeros(len(slots), np.int64)
    for first, stop, out in plan_windows(slots, timezone):
        known[first:stop] = out
    step_s = slot_s // per_slot
    minutes = local_minutes(
        begin_s + step_s * np.arange((len(slots) + PLAN_SLOTS) * per_slot), timezone
    )
    from_midday_h = minutes[::per_slot] % 1440 / 60 + slot_s / 7200 - _MIDDAY_H
    sun = np.maximum(0.0, 1 - (from_midday_h / _SUNNY_H) ** 2)
    installed_step = -learned_days * 86400 // step_s
    steps = len(slots) * per_slot
    return Timeline(begin_s, slot_s, step_s, installed_step, minutes[:steps], known, sun)


def is_weekend(local_minute: IntArray) -> NDArray[np.bool_]:
    return (local_minute // 1440 + 3) % 7 >= 5  # 1970 began on a Thursday


def week_quarters(slots: Series, timezone: ZoneInfo) -> FloatArray:
    """[slot, quarter-hour of a working day and then of a weekend day]: its share of the slot."""
    into = slots.length_s[:, None] * (np.arange(12) + 0.5) // (12 * 60)
    minutes = local_minutes(slots.start_s, timezone)[:, None] + into.astype(np.int64)
    quarters = minutes % 1440 // 15 + 96 * is_weekend(minutes)
    return np.asarray((quarters[..., None] == np.arange(2 * 96)).mean(axis=1))


def slot_length_s(slots: Series) -> int:
    """The length at which the twin takes these slots: the shortest among them."""
    slot_s = int(np.gcd.reduce(slots.length_s))
    if slot_s not in _SLOTS_S:
        raise InputError(
            f"{slots.source}: real controllers are modelled in slots of 15, 20, 30 or 60 minutes, "
            f"not {slot_s / 60:g}; choose one with --slot"
        )
    return slot_s


def blank_days(first: date, days: int, slot_s: int, timezone: ZoneInfo) -> Series:
    """The slots of whole local days, with NaN in each."""
    begin_s, end_s = (instant_s(first + timedelta(days=n), 0, timezone) for n in (0, days))
    start_s = np.arange(begin_s, end_s, slot_s)
    return Series(start_s, np.full(len(start_s), slot_s), np.full(len(start_s), np.nan), "")


def stretched(values: FloatArray, slots: int) -> FloatArray:
    """A day's values in another number of slots."""
    middles = (np.arange(len(values)) + 0.5) / len(values)
    return np.asarray(np.interp((np.arange(slots) + 0.5) / slots, middles, values))

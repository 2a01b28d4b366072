"""From the readings of a running total to the power between them."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.readers.meters.intervals import Intervals, too_long
from tauheat.readers.meters.notes import Notes
from tauheat.readers.tables.limits import LONGEST_SLOT_S
from tauheat.readers.tables.slots import slot_lengths_s

_QUARTER_S = 900


def differences(totals: Intervals, source: str, zone: ZoneInfo, notes: Notes) -> Intervals:
    """The mean power between the readings of a running total."""
    rises = np.diff(totals.values[totals.values > 0])
    if (rises > 0).any():  # a register that is far from zero reads 0 when it was not read
        floor = np.min(totals.values[totals.values > 0])
        totals = totals[(totals.values > 0) | (floor < 100 * np.median(rises[rises > 0]))]
    if len(totals) < 2:
        return totals[np.zeros(0, np.int64)]
    steps_s, kwh = np.diff(totals.start_s), np.diff(totals.values)
    regular = steps_s == slot_lengths_s(totals.start_s, zone)[:-1]
    if regular.mean() < 0.5 and (kwh >= 0).all() and np.median(steps_s) <= 3600:
        notes.add(source, "the readings come at uneven times; interpolated them to quarter-hours")
        return differences(_on_quarter_hours(totals), source, zone, notes)
    if steps_s.min() > LONGEST_SLOT_S:
        raise too_long(source, steps_s.min())
    regular &= steps_s <= LONGEST_SLOT_S
    # After a fall, a return to the old level is the end of a fault and no consumption.
    returns = np.append(False, kwh[:-1] < 0) & (totals.values[1:] >= np.roll(totals.values, 1)[:-1])
    notes.count(source, "falls of a running total, left out as gaps:", np.count_nonzero(kwh < 0))
    text = "gaps in a running total, whose energy is left out since its timing is unknown:"
    notes.count(source, text, np.count_nonzero(~regular))
    estimated = totals.estimated[1:] | totals.estimated[:-1]
    power = Intervals(totals.start_s[:-1], steps_s, kwh * 3600 / steps_s, estimated)
    return power[regular & (kwh >= 0) & ~returns]


def _on_quarter_hours(totals: Intervals) -> Intervals:
    first_s = -(-totals.start_s[0] // _QUARTER_S) * _QUARTER_S
    times_s = np.arange(first_s, totals.start_s[-1] + 1, _QUARTER_S)
    after = np.searchsorted(totals.start_s, times_s)
    near = totals.start_s[after] - totals.start_s[(after - 1).clip(0)] <= 3600
    values = np.interp(times_s, totals.start_s, totals.values)
    return replace(totals[after], start_s=times_s, values=values)[near]

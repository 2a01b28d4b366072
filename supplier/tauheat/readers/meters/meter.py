"""One meter's load from all the tables that have it, through tariffs and running totals."""

from collections.abc import Callable
from dataclasses import replace
from itertools import groupby
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.readers.meters.intervals import (
    Intervals,
    RunningSum,
    each_once,
    read_channels,
    too_long,
)
from tauheat.readers.series.intake import Intake
from tauheat.readers.series.layout import Channel
from tauheat.readers.series.notes import Notes
from tauheat.readers.tables.limits import LONGEST_SLOT_S
from tauheat.readers.tables.slots import slot_lengths_s
from tauheat.support.errors import InputError

_QUARTER_S = 900


def meter_load(
    channels: list[Channel],
    intake: Intake,
    notes: Notes,
    fail: Callable[[InputError], None],
    blanks: list[Intervals] | None = None,
) -> Intervals | None:
    """Power in kW. The channels are in the order of their tables; `fail` hears of a bad one.

    The intervals that are listed without a value are added to `blanks`.
    """
    source = channels[-1].export.source
    pieces: dict[tuple[str, bool], list[Intervals]] = {}
    for export, group in groupby(channels, lambda channel: channel.export):
        try:
            for part, intervals in read_channels(list(group), intake, notes, blanks).items():
                pieces.setdefault((part, export.running_total), []).append(intervals)
        except InputError as error:
            fail(error)
    parts: dict[str, list[Intervals]] = {}
    for (part, running_total), found in pieces.items():
        # Totals are joined first, since an interval may lie between two files.
        intervals = each_once(found, source, notes)
        try:
            if running_total:
                intervals = _differences(intervals, source, intake.timezone, notes)
        except InputError as error:
            fail(error)
            continue
        if len(intervals):
            parts.setdefault(part, []).append(intervals)
    return _whole(parts, source) if parts else None


def _whole(parts: dict[str, list[Intervals]], source: str) -> Intervals:
    """The sum of the tariffs or phases, wherever the meter's own sum is not given."""
    unsaid = Notes()
    whole = parts.pop("", [])
    if parts:
        tariffs = RunningSum()
        for found in parts.values():
            tariffs.add(each_once(found, source, unsaid))
        summed = tariffs.result()[0]
        for own in whole:
            at = np.searchsorted(own.start_s, summed.start_s).clip(max=len(own) - 1)
            given = (own.start_s[at] == summed.start_s) & (own.length_s[at] == summed.length_s)
            summed = summed[~given]
        whole.insert(0, summed)
    return each_once(whole, source, unsaid)


def _differences(totals: Intervals, source: str, zone: ZoneInfo, notes: Notes) -> Intervals:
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
        return _differences(_on_quarter_hours(totals), source, zone, notes)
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

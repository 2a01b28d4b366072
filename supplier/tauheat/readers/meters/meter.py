"""One meter's load from all the tables that have it."""

from collections.abc import Callable
from itertools import groupby

import numpy as np

from tauheat.readers.meters.exports import Channel
from tauheat.readers.meters.intake import Intake
from tauheat.readers.meters.intervals import (
    Intervals,
    each_once,
    read_channels,
)
from tauheat.readers.meters.notes import Notes
from tauheat.readers.meters.summing import RunningSum
from tauheat.readers.meters.totals import differences
from tauheat.support.errors import InputError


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
                intervals = differences(intervals, source, intake.timezone, notes)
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

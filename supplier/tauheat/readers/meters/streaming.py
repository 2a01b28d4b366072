"""The readings of one meter after another, for those who keep or bill each."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import NoReturn
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.readers.meters.intervals import Intervals, each_once, joined
from tauheat.readers.meters.meter import meter_load
from tauheat.readers.meters.reading import find_meters
from tauheat.readers.series.intake import Intake
from tauheat.readers.series.labels import Rank
from tauheat.readers.series.notes import Notes
from tauheat.readers.series.options import SeriesOptions
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError


class Quality(IntEnum):
    MEASURED = 0
    ESTIMATED = 1
    MISSING = 2  # listed, but blank or marked as invalid


@dataclass(frozen=True, eq=False)
class MeterEnergy:
    """One meter's intervals, in order and without overlap."""

    meter: str  # in capitals and without spaces; empty if the file names none
    start_s: IntArray
    end_s: IntArray
    energy_kwh: FloatArray  # NaN where it is missing
    quality: IntArray
    feed_in: bool  # the files hold feed-in, and no consumption


def stream_meters(
    paths: Iterable[Path],
    timezone: ZoneInfo,
    notes: list[str] | None = None,
    **options: str | Sequence[str] | None,
) -> Iterator[MeterEnergy]:
    """Each meter in these exports, with the options of `read_meters`. Memory holds one at a time.

    InputError may come after some meters. `notes` gets the reader's notes after the last.
    """
    intake = Intake(timezone, SeriesOptions.checked(options))
    with closing(intake):
        for channels in find_meters(list(paths), intake, _refuse, lambda _: None):
            blanks: list[Intervals] = []
            load = meter_load(channels, intake, intake.notes, _refuse, blanks)
            if not blanks or not len(listed := _with_blanks(load, joined(blanks))):
                continue
            yield MeterEnergy(
                "".join(max(channel.meter for channel in channels).split()).upper(),
                listed.start_s,
                listed.start_s + listed.length_s,
                np.round(listed.values * listed.length_s / 3600, 9),
                np.where(np.isnan(listed.values), Quality.MISSING, listed.estimated),
                all(channel.label.rank is Rank.FEED_IN for channel in channels),
            )
    if notes is not None:
        notes += intake.notes.lines()


def _with_blanks(load: Intervals | None, blanks: Intervals) -> Intervals:
    """A blank counts where no other row, tariff or file has a value."""
    if load is None:
        return each_once([blanks], "", Notes())
    before = np.searchsorted(load.start_s, blanks.start_s + blanks.length_s) - 1
    free = (before < 0) | ((load.start_s + load.length_s)[before] <= blanks.start_s)
    return each_once([blanks[free], load], "", Notes())


def _refuse(error: InputError) -> NoReturn:
    raise error

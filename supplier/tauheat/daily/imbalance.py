"""The prices in a job's imbalance/ folder. Only new files are read."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from tauheat.daily.folder import files_in
from tauheat.daily.job_day import JobDay
from tauheat.model.series import Series, join
from tauheat.model.trading import ImbalancePrices
from tauheat.readers.markets.imbalance import read_imbalance


def folder_imbalance(job: JobDay) -> ImbalancePrices | None:
    """None if it has no files."""
    if not (paths := files_in(job.folder.root / "imbalance")):
        return None

    def read(*some: Path) -> ImbalancePrices:
        return read_imbalance(
            some, job.settings.timezone, **job.settings.reading.get("imbalance", {})
        )

    sides = zip(*(job.cache.series(path, partial(read, path)) for path in paths), strict=True)
    short, long = (_united(list(parts)) for parts in sides)
    return ImbalancePrices(short, long) if short and long else read(*paths)


def _united(parts: list[Series]) -> Series | None:
    """None where files differ, which the reader then settles or refuses."""
    every = join(parts)
    _, firsts, which = np.unique(every.start_s, return_index=True, return_inverse=True)
    start_s, length_s, values = every.start_s[firsts], every.length_s[firsts], every.values[firsts]
    agree = (values[which] == every.values).all() and (length_s[which] == every.length_s).all()
    apart = (np.diff(start_s) >= length_s[:-1]).all()
    if not (agree and apart and len({part.unit for part in parts}) == 1):
        return None
    notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
    return replace(every, start_s=start_s, length_s=length_s, values=values, notes=notes)

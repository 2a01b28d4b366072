"""From files and folders of meter exports to their summed load."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.model.series import Series
from tauheat.readers.inputs import read_metered
from tauheat.support.arrays import IntArray
from tauheat.support.errors import InputError


@dataclass(frozen=True, eq=False)
class MeterSum:
    """The summed load of some meters."""

    power: Series
    reporting: IntArray
    meters: int
    skipped: tuple[str, ...] = ()


def read_meters(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]],
    timezone: ZoneInfo | str = DEFAULT_TIMEZONE,
    *,
    skip_unreadable: bool = False,
    progress: Callable[[float], None] | None = None,
    **options: str,
) -> MeterSum:
    """Join exports of one meter. Of two readings for an interval, the later file's counts."""
    local = find_timezone(timezone) if isinstance(timezone, str) else timezone
    given = [Path(path) for path in ([paths] if isinstance(paths, str | PathLike) else paths)]
    files = [file for path in given for file in (sorted(path.glob("[!.]*")) or [path])]
    parts, skipped = [], []
    for file in reversed(files):
        try:
            parts.append(read_metered(file, local))
        except InputError as error:
            if not skip_unreadable:
                raise
            skipped.append(str(error))
    if not parts:
        raise InputError("; ".join(skipped) or "no meter exports were given")
    start_s, at = np.unique(np.concatenate([part.start_s for part in parts]), return_index=True)
    power = Series(
        start_s,
        np.concatenate([part.length_s for part in parts])[at],
        np.concatenate([part.values for part in parts])[at],
        "power_kw",
        str(given[0]),
        tuple(note for part in parts for note in part.notes),
    )
    return MeterSum(power, np.ones(len(at), np.int64), 1, tuple(skipped))

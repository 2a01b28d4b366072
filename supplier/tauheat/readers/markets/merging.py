"""Several downloads as one series."""

from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series, join
from tauheat.readers.tables.slots import GAP_NOTE, Readings, subdivided, to_series
from tauheat.support.errors import InputError


def merge(parts: list[Series], timezone: ZoneInfo) -> Series:
    """The parts may come in any order, and overlap where they agree."""
    if len(parts) == 1:
        return parts[0]
    for part in parts:
        if part.unit != parts[0].unit:
            raise InputError(
                f"{part.source} has {part.unit}, and {parts[0].source} {parts[0].unit}"
            )
    sources = list(dict.fromkeys(part.source for part in parts))
    names = [part.source if sources[1:] else f"answer {at}" for at, part in enumerate(parts, 1)]
    owners = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    whole = join(parts)
    source = sources[0] + (f" and {len(sources) - 1} more" if sources[1:] else "")
    readings = Readings(whole.start_s, whole.values, lambda at: names[owners[at]], whole.length_s)
    slots = np.unique(np.stack([whole.start_s, whole.length_s]), axis=1)
    if (slots[0, 1:] < slots.sum(axis=0)[:-1]).any():  # the same time, in hours and in quarters
        readings = subdivided(readings, whole.length_s, int(np.gcd.reduce(whole.length_s)), source)
    notes = dict.fromkeys(note for part in parts for note in part.notes if GAP_NOTE not in note)
    return to_series(readings, whole.unit, source, timezone, list(notes))

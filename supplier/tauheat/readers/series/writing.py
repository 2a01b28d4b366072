"""Series in Tauheat's own form, which reads back the same."""

from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import iso_time
from tauheat.model.series import Series
from tauheat.readers.tables import csv_text
from tauheat.readers.tables.slots import Readings, commonest, slot_lengths_s, subdivided


def series_csv(columns: dict[str, Series], timezone: ZoneInfo) -> str:
    """The text of a file with `start` and these columns, which all have the same slots.

    Mixed slot lengths go on the finer grid. Where gaps hide even its length, `end` is added.
    """
    step_s = int(np.gcd.reduce(np.concatenate([one.length_s for one in columns.values()])))
    fine = [
        subdivided(Readings(one.start_s, one.values, str), one.length_s, step_s, one.source)
        for one in columns.values()
    ]
    start_s = fine[0].start_s
    cells = {"start": [iso_time(at_s, timezone) for at_s in start_s.tolist()]}
    cells |= {name: one.values.tolist() for name, one in zip(columns, fine, strict=True)}
    shown = len(start_s) > 1 and commonest(np.diff(start_s))[0] == step_s
    if not (shown and (slot_lengths_s(start_s, timezone) == step_s).all()):
        cells["end"] = [iso_time(at_s + step_s, timezone) for at_s in start_s.tolist()]
    return csv_text(list(cells), zip(*cells.values(), strict=True))

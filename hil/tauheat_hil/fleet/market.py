"""Making a market of one day last for a simulation of several."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat import TauheatError
from tauheat.model.days import day_span_s, iso_time
from tauheat.model.forecast import LOOKED_BACK_DAYS
from tauheat.model.series import Series
from tauheat.readers.tables import csv_text
from tauheat.support.atomic import write_file


def write_padded_market(
    path: Path, market: Series, days: Sequence[date], model_day: date, timezone: ZoneInfo
) -> list[str]:
    """Write these days, each that `market` lacks with `model_day`'s prices. Returns any note.

    The days before them stay in the file, since a bid's forecast rests on those.
    """
    model = market.day(model_day, timezone)
    slot_s = int(model.length_s[0])
    rows: list[tuple[str, float]] = []
    padded = []
    earlier = [day for day in market.days(timezone) if day < days[0]][-LOOKED_BACK_DAYS:]
    for day in (*earlier, *days):
        start_s = np.arange(*day_span_s(day, timezone), slot_s)
        try:
            values = market.day(day, timezone, slot_s // 60).values
        except TauheatError:
            values = model.values[np.arange(len(start_s)) * len(model) // len(start_s)]
            padded.append(str(day))
        rows += zip(
            (iso_time(at_s, timezone) for at_s in start_s.tolist()), values.tolist(), strict=True
        )
    write_file(path, csv_text(["start", market.unit], rows))
    note = f"{market.source} lacks {', '.join(padded)}; the prices of {model_day} stand in"
    return [note] if padded else []

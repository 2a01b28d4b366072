"""Market prices in Tauheat's own form."""

from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import iso_time
from tauheat.model.series import Series
from tauheat.readers.tables import csv_text
from tauheat.readers.tables.slots import Readings, subdivided


def market_csv(market: Series, timezone: ZoneInfo) -> str:
    """The text of a `start,price_eur_mwh` file. Mixed slot lengths go on the finer grid."""
    step_s = int(np.gcd.reduce(market.length_s))
    slots = Readings(market.start_s, market.values, str)
    fine = subdivided(slots, market.length_s, step_s, market.source)
    starts = (iso_time(start_s, timezone) for start_s in fine.start_s.tolist())
    return csv_text(["start", market.unit], zip(starts, fine.values.tolist(), strict=True))

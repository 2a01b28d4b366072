"""Days with one price throughout, which a source sends as a stand-in and no auction gives."""

from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import day_span_s, local_day
from tauheat.model.series import Series

FLAT_NOTE = ": the price is flat, one value for the whole day, on "

_SHORTEST_DAY_S = 23 * 3600


def flat_days(prices: Series, timezone: ZoneInfo) -> list[date]:
    breaks = (np.diff(prices.values) != 0) | (prices.start_s[1:] != prices.end_s[:-1])
    first = np.flatnonzero(np.append(True, breaks))
    begin_s, end_s = prices.start_s[first], prices.end_s[np.append(first[1:], len(prices)) - 1]
    days = []
    for at in np.flatnonzero(end_s - begin_s >= _SHORTEST_DAY_S):
        last = local_day(end_s[at], timezone).toordinal()
        for day in map(date.fromordinal, range(local_day(begin_s[at], timezone).toordinal(), last)):
            if day_span_s(day, timezone)[0] >= begin_s[at]:
                days.append(day)
    return days


def flat_notes(prices: Series, timezone: ZoneInfo) -> list[str]:
    days = flat_days(prices, timezone)
    more = f" and {len(days) - 1:,} more" if days[1:] else ""
    doubt = "that looks like a stand-in for missing prices, not like an auction's"
    return [f"{prices.source}{FLAT_NOTE}{day}{more}; {doubt}" for day in days[:1]]

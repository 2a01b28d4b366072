"""When in the day a fleet draws its hot water."""

from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import day_span_s
from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray

_DAY_MINUTES = 1440


@dataclass(frozen=True, eq=False)
class DrawProfile:
    """Shares, at any scale, for equal parts of the local day: 24 for hours, 96 for quarters."""

    shares: FloatArray
    weekend_shares: FloatArray | None = None  # for Saturday and Sunday, at the same scale

    def shares_on(self, day: date) -> FloatArray:
        """This day's shares, scaled so that a week's add up to seven."""
        return self.shares_of_kind(day.weekday() >= 5)

    def shares_of_kind(self, is_weekend: bool) -> FloatArray:
        weekend = self.shares if self.weekend_shares is None else self.weekend_shares
        own = weekend if is_weekend else self.shares
        return np.asarray(7 * own / (5 * self.shares.sum() + 2 * weekend.sum()))

    def slot_shares(self, slots: Series, timezone: ZoneInfo) -> FloatArray:
        """Each slot's share of a mean day's draw. A day has its whole share, however long it is."""
        edges_s, shares = [], []
        for day in slots.days(timezone):
            begin_s, end_s = day_span_s(day, timezone)
            minutes_s = np.arange(begin_s, end_s, 60)
            own = self.shares_on(day)
            weights = by_minute = own[np.arange(_DAY_MINUTES) * len(own) // _DAY_MINUTES]
            if len(minutes_s) != _DAY_MINUTES:
                clocks = [datetime.fromtimestamp(at_s, timezone) for at_s in minutes_s.tolist()]
                weights = by_minute[[clock.hour * 60 + clock.minute for clock in clocks]]
            edges_s.append(minutes_s)
            shares.append(weights * own.sum() / (weights.sum() or 1.0))
        all_edges_s = np.append(np.concatenate(edges_s), end_s)
        drawn = np.append(0.0, np.cumsum(np.concatenate(shares)))
        by_end = np.interp(slots.end_s, all_edges_s, drawn)
        return np.asarray(by_end - np.interp(slots.start_s, all_edges_s, drawn))


# Energy Saving Trust (2008), second-hand and moved an hour earlier; docs/model.md says why.
# fmt: off
DEFAULT_DRAWS = DrawProfile(np.array([
    1.8, 1.1, 1.0, 0.8, 1.3, 1.7, 4.4, 8.8, 7.5, 6.0, 5.6, 5.0,
    4.3, 3.6, 2.9, 3.0, 3.6, 5.3, 7.4, 7.1, 5.9, 5.0, 4.1, 2.5,
]))
# fmt: on

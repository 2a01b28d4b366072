"""Metered load laid beside a model's slots, whatever its own steps and gaps."""

from dataclasses import replace
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import local_day
from tauheat.model.series import Series, integral
from tauheat.support.arrays import FloatArray


class MeterReadings:
    """One entry per slot in which readings begin. `metered` keeps those that the slots cover."""

    def __init__(self, metered: Series, slots: Series, timezone: ZoneInfo) -> None:
        self._slots = slots
        covered_s = integral(slots.with_values(np.ones(len(slots)), ""), metered)
        inside = covered_s >= metered.length_s - 0.5
        self.metered = replace(
            metered,
            start_s=metered.start_s[inside],
            length_s=metered.length_s[inside],
            values=metered.values[inside],
        )
        slot = np.searchsorted(slots.start_s, self.metered.start_s, side="right") - 1
        used, self._entry = np.unique(slot, return_inverse=True)
        self.length_s = np.bincount(self._entry, self.metered.length_s)
        self.start_s = slots.start_s[used]
        self.load_kw = self._mean(self.metered.values * self.metered.length_s)
        dates = [local_day(start_s, timezone).toordinal() for start_s in slots.start_s[used]]
        ordinals, self.day_number = np.unique(np.array(dates, np.int64), return_inverse=True)
        self.days = [date.fromordinal(ordinal) for ordinal in ordinals]

    def modelled_kw(self, load_kw: FloatArray) -> FloatArray:
        """What the meter would have read under this load in each slot."""
        return self._mean(integral(self._slots.with_values(load_kw, ""), self.metered))

    def _mean(self, kw_s: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(self._entry, kw_s) / self.length_s)

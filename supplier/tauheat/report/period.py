"""A run's local days, and the part of a long run that the charts show slot by slot."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from tauheat.model.days import instant_s
from tauheat.report.axes import Axis, time_axis
from tauheat.report.figures import seeks_least_cost
from tauheat.report.results import Results
from tauheat.support.arrays import FloatArray, IntArray

MOST_DAYS_IN_FULL = 8
_DAYS_IN_DETAIL = 3


@dataclass(frozen=True)
class Period:
    run: Results

    @cached_property
    def days(self) -> list[date]:
        return self.run.prices.days(self.run.scenario.timezone)

    @property
    def target_kw(self) -> FloatArray | None:
        """One that is worth showing beside the load."""
        return None if seeks_least_cost(self.run) else self.run.target_kw

    @property
    def is_long(self) -> bool:
        return len(self.days) > MOST_DAYS_IN_FULL

    @cached_property
    def edges_s(self) -> FloatArray:
        slots = self.run.prices
        return np.append(slots.start_s, slots.end_s[-1]).astype(float)

    @cached_property
    def day_firsts(self) -> IntArray:
        """The first slot of each day in which a slot starts."""
        midnights_s = [instant_s(day, 0, self.run.scenario.timezone) for day in self.days]
        return np.unique(np.searchsorted(self.run.prices.start_s, midnights_s))

    def daily_kwh(self, power_kw: FloatArray) -> FloatArray:
        return np.add.reduceat(power_kw * self.run.prices.length_h, self.day_firsts)

    def daily_error_percent(self, load_kw: FloatArray, target_kw: FloatArray) -> FloatArray:
        """Eq. 18 for each day; against the mean day's target where a day has none."""
        wanted_kwh = self.daily_kwh(target_kw)
        wanted_kwh = np.where(wanted_kwh > 0, wanted_kwh, wanted_kwh.mean())
        return 100 * self.daily_kwh(np.abs(load_kw - target_kw)) / wanted_kwh

    @cached_property
    def worst_slot(self) -> int:
        """The start of the day with the largest error, or with no target the highest peak."""
        load_kw, target_kw = self.run.outcome.load_kw, self.target_kw
        if target_kw is None:
            return int(self.day_firsts[np.maximum.reduceat(load_kw, self.day_firsts).argmax()])
        return int(self.day_firsts[self.daily_error_percent(load_kw, target_kw).argmax()])

    @cached_property
    def shown(self) -> slice:
        """Every slot of a short run, and the days around the worst of a long one."""
        bounds = [*self.day_firsts.tolist(), len(self.run.prices)]
        if not self.is_long:
            return slice(0, bounds[-1])
        stop = min(max(bounds.index(self.worst_slot) + 2, _DAYS_IN_DETAIL), len(bounds) - 1)
        return slice(bounds[max(0, stop - _DAYS_IN_DETAIL)], bounds[stop])

    @property
    def shown_edges_s(self) -> FloatArray:
        return self.edges_s[self.shown.start : self.shown.stop + 1]

    @cached_property
    def shown_axis(self) -> Axis:
        start_s, end_s = self.shown_edges_s[[0, -1]]
        return time_axis(int(start_s), int(end_s), self.run.scenario.timezone)

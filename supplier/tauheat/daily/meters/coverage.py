"""How many of the fleet's homes the meters cover, and the fleet's load that follows from that.

A series is a *home's meter* if its load is like one home's. Otherwise it is a *sum* over many.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from math import sqrt

import numpy as np

from tauheat.daily.meters.records import Records
from tauheat.daily.settings import Metering
from tauheat.model.series import Series, join
from tauheat.support.arrays import FloatArray

LEAST_SHARE = 0.25  # of the metered homes; a slot with fewer is left out
_MOST_HOME_NEEDS = 3.5  # a day's load of a home's meter, over what the fleet file gives a heater
_OTHER_LOAD_KW = 0.6  # of a whole home
_WHOLE_DAY_H = 20
_WEEK = [timedelta(days=back) for back in range(1, 8)]
# Past these, the readings have two explanations.
_LIKE_TWO_HOMES = 2.2  # a meter's load, over a heater's need
_NEARLY_ALL = 0.75  # of the homes, or of the lowest load in the week before
_LOW_NEEDS = 0.65  # a sum's load, over the fleet's need


@dataclass(frozen=True, eq=False)
class Coverage:
    sums: Mapping[date, Records]
    metering: Metering
    heaters: float  # in today's fleet file
    need_kw: float  # of its mean heater
    element_kw: float  # of its largest
    source: str

    def fleet_load(self, heaters_on: Mapping[date, float] | None = None) -> Series | None:
        """Scaled to today's fleet, or to the number of heaters that a day had."""
        parts = []
        for day, slots in self.sums.items():
            factor = self._factor(day, (heaters_on or {}).get(day, self.heaters))
            load = self._series(slots, np.round(slots["kw"] * factor, 9))
            parts.append(load.where(~np.isnan(factor)))
        return join(kept) if (kept := [*filter(None, parts)]) else None

    def billable_load(self, day: date) -> Series:
        """The readings as they are. Only `metered-homes` scales them."""
        return self._series(self.sums[day], self.sums[day]["kw"] * self._stated_scale)

    def share(self, day: date, heaters: float | None = None) -> float:
        """Of the homes that should have readings, over the slots that have any."""
        slots = self.sums[day]
        meters = np.average(slots["meters"], weights=slots["length_s"])
        return min(1.0, float(meters) / self._expected(day, heaters or self.heaters))

    def gap_text(self, day: date) -> str | None:
        fewest, expected = self.sums[day]["meters"].min(), self._expected(day, self.heaters)
        if fewest >= expected:
            return None
        text = (
            f"{self.source}: {day} has readings of as few as {fewest:,} of {expected:,.0f} meters"
        )
        if np.isnan(self._factor(day, self.heaters)).any():
            return (
                f"{text}, and such slots are left out. If the others have no meter, set "
                "metered-homes in [daily]"
            )
        return text + "; their sum is scaled up" * (self.metering.gaps != "sum")

    def doubts(self, day: date, is_first: bool) -> Iterator[tuple[str, str]]:
        """Why the day's coverage cannot be told, and what settles it.

        `is_first` means that nothing has been learned from these meters yet.
        """
        metering, meters = self.metering, self.sums[day]["meters"].max()
        if self._hours(day) < _WHOLE_DAY_H or metering.homes_per_meter:
            return
        if self._are_homes[day]:
            needs = self._meter_kw[day] / self.need_kw
            few = LEAST_SHARE <= meters / self._expected(day, self.heaters) < _NEARLY_ALL
            if few and needs > _LIKE_TWO_HOMES and not metering.whole_homes:
                yield (
                    f"{self.source} has {meters:,} meters for {self.heaters:,.0f} heaters on "
                    f"{day}, and each draws what {needs:.1f} heaters need. Meters may be late, or "
                    "shared by several homes",
                    "set homes-per-meter in [daily]",
                )
            return
        week_kw = [
            self._meter_kw[past]
            for past in (day - back for back in _WEEK)
            if past in self.sums and not self._are_homes[past] and self._hours(past) >= _WHOLE_DAY_H
        ]
        unknown = "A sum does not show how many homes it covers"
        if len(week_kw) >= 3 and (share := self._meter_kw[day] / min(week_kw)) < _NEARLY_ALL:
            yield (
                f"{self.source}: the load on {day} is {share:.0%} of the lowest in the week "
                f"before. {unknown}",
                "replace or remove that day's export, or put in each meter's own readings",
            )
        share = self._meter_kw[day] * self._most_sums / (self.need_kw * self.heaters)
        if is_first and not metering.homes and share < _LOW_NEEDS:
            yield (
                f"{self.source}: the load on {day} is {share:.0%} of what the fleet needs. "
                + unknown,
                "set metered-homes in [daily] to that number, or put in each meter's own readings",
            )

    @property
    def _stated_scale(self) -> float:
        return self.heaters / (self.metering.homes or self.heaters)

    def _factor(self, day: date, heaters: float) -> FloatArray:
        """For each slot; NaN leaves it out."""
        meters, gaps = self.sums[day]["meters"], self.metering.gaps
        expected, scale = self._expected(day, heaters), self._stated_scale
        if self._are_homes[day] and gaps != "sum":
            covered = expected * (self.metering.homes_per_meter or 1)
            scale = max(1.0, heaters / covered)
        if gaps == "sum":
            return np.full(len(meters), scale)
        least = self._most_lately(day) if gaps == "drop" else 0
        enough = meters >= max(least, LEAST_SHARE * expected)
        return np.where(enough, scale * expected / meters, np.nan)

    def _expected(self, day: date, heaters: float) -> float:
        """How many series a slot should have."""
        if not self._are_homes[day]:
            return self._most_sums
        homes = self.metering.homes or heaters
        return max(homes / (self.metering.homes_per_meter or 1), self._most_lately(day))

    def _most_lately(self, day: date) -> int:
        week = (day, *(day - back for back in _WEEK))
        return max(self._most.get(past, 0) for past in week)

    def _hours(self, day: date) -> float:
        return float(self.sums[day]["length_s"].sum()) / 3600

    @cached_property
    def _most(self) -> dict[date, int]:
        return {day: int(slots["meters"].max()) for day, slots in self.sums.items()}

    @cached_property
    def _most_sums(self) -> int:
        return max(most for day, most in self._most.items() if not self._are_homes[day])

    @cached_property
    def _meter_kw(self) -> dict[date, float]:
        """The mean load of one series."""
        return {
            day: float(slots["kw"] @ slots["length_s"] / (slots["meters"] @ slots["length_s"]))
            for day, slots in self.sums.items()
        }

    @cached_property
    def _are_homes(self) -> dict[date, bool]:
        """Between the load of one home and its share of all, the nearer one decides."""
        if self.metering.homes_per_meter or max(self._most.values()) == 1:
            return dict.fromkeys(self.sums, bool(self.metering.homes_per_meter))
        other_kw, homes = _OTHER_LOAD_KW * self.metering.whole_homes, self.metering.homes
        found = {}
        for day, most in self._most.items():
            needs = max(_MOST_HOME_NEEDS, sqrt((homes or self.heaters) / most))
            most_kw = needs * (self.need_kw + other_kw)
            if self._hours(day) < _WHOLE_DAY_H:  # they may be the hours in which all heat
                most_kw = max(most_kw, self.element_kw + other_kw)
            found[day] = self._meter_kw[day] <= most_kw
        return found

    def _series(self, slots: Records, power_kw: FloatArray) -> Series:
        return Series(slots["start_s"], slots["length_s"], power_kw, "power_kw", self.source)

"""From the folder's exports to the heaters' load on the days that can be learned from."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.daily.folder import DayState, JobFolder
from tauheat.daily.holds import Hold
from tauheat.daily.meters.coverage import Coverage
from tauheat.daily.meters.group import GroupSums, MeterGroup
from tauheat.daily.notices import note, warn
from tauheat.daily.past_days import PastDay, joined_column
from tauheat.daily.settings import JobSettings
from tauheat.daily.whole_home import Comparison, heater_load
from tauheat.model.days import day_span_s, instant_s
from tauheat.model.fleet import Fleet
from tauheat.model.series import Series
from tauheat.model.targets import least_energy_kwh

# A day's metered energy over what the fleet file implies. Holidays, seasons and a poor guess at
# the draws stay within these; a wrong unit, a lost feed or a home's whole load do not.
_CREDIBLE = (0.2, 3.5)
_LIKE_WHOLE_HOMES = 2.0
_JUDGED_HOURS = 12
_DOUBTED_DAYS = 4  # the twin fits so many of the latest again


@dataclass(frozen=True, eq=False)
class JobReadings:
    """What the meters measured."""

    sums: GroupSums
    coverage: Coverage
    comparison: Comparison | None
    fleet: Fleet
    timezone: ZoneInfo

    def heaters(
        self,
        days: Sequence[PastDay],
        before: date | None = None,
        heaters_on: Mapping[date, float] | None = None,
    ) -> Series | None:
        """The heaters' load, given the `days` whose prices they followed.

        It is that of today's fleet, or of the number of heaters that a day had.
        """
        if not (metered := self.coverage.fleet_load(heaters_on)):
            return None
        end_s = instant_s(before, 0, self.timezone) if before else metered.end_s[-1]
        keep = metered.end_s <= end_s
        for past in days:
            if past.record.state == DayState.WITHDRAWN:  # it is not known what the heaters had
                keep[slice(*np.searchsorted(metered.start_s, past.span_s))] = False
        load = metered.where(keep)
        if load and self.coverage.metering.whole_homes:
            twin = joined_column(days, "expected_kw"), joined_column(days, "thermostat_kw")
            first_s = instant_s(days[0].day, 0, self.timezone) if days else end_s
            load = heater_load(load, *twin, self.comparison, first_s, self.timezone)
            load = load.where(~np.isnan(load.values))
        return load and self._credible(load)

    def note_gaps(self, before: date) -> None:
        """Of the latest day that lacks some meters, among those that will be learned from."""
        days = [day for day in self.sums.days if day < before][-_DOUBTED_DAYS:]
        if text := next(filter(None, map(self.coverage.gap_text, reversed(days))), None):
            note(text)

    def holds(self, load: Series, earlier: Sequence[PastDay], today: date) -> Iterator[Hold]:
        """Where the latest days of `load` may lack homes, and nothing shows how many."""
        overruled = [past.day for past in earlier if "coverage" in past.record.overruled]
        is_first = not any(past.figure("metered_days") for past in earlier[-_DOUBTED_DAYS:])
        learned = [day for day in self.sums.days if (today - day).days >= 2][-_DOUBTED_DAYS:]
        for day in reversed(learned):
            first, stop = np.searchsorted(load.start_s, day_span_s(day, self.timezone))
            if stop > first and not (overruled and (overruled[-1] - day).days >= 2):
                for cause, remedy in self.coverage.doubts(day, is_first):
                    yield Hold("coverage", cause, remedy)
                    return

    def _credible(self, load: Series) -> Series | None:
        days = load.days(self.timezone)
        midnights_s = [instant_s(day + timedelta(days=1), 0, self.timezone) for day in days]
        number = np.searchsorted(midnights_s, load.start_s, side="right")
        hours = np.bincount(number, load.length_h)
        needed_kw = max(least_energy_kwh(self.fleet, 24) / 24, 1e-9)
        ratio = (
            np.bincount(number, load.values * load.length_h) / np.maximum(hours, 1e-9) / needed_kw
        )
        usual = float(np.median(ratio[hours > 0]))
        ratio = np.where(hours >= _JUDGED_HOURS, ratio, usual)
        wrong = (hours > 0) & ((ratio < _CREDIBLE[0]) | (ratio > _CREDIBLE[1]))
        hint = (
            "Check the unit and daily_draw_l. In [daily], set metered-homes if only some homes are "
            "metered, and whole-homes if the meters measure more than the heaters"
        )
        if wrong.any():
            first = int(np.argmax(wrong))
            warn(
                f"{load.source}: nothing is learned from {wrong.sum()} of its days. On "
                f"{days[first]}, the load is {ratio[first]:.3g} times what the fleet needs. {hint}"
            )
        elif usual > _LIKE_WHOLE_HOMES:
            warn(f"{load.source}: the load is {usual:.1f} times what the fleet needs. {hint}")
        return load.where(~wrong[number])


def metered_group(folder: JobFolder, settings: JobSettings) -> MeterGroup:
    metering = settings.metering
    return MeterGroup(folder.root / "metered", metering.options, metering.more_exports)


def read_readings(
    folder: JobFolder, settings: JobSettings, fleet: Fleet, progress: Callable[[float], None]
) -> JobReadings | None:
    metering, heaters = settings.metering, float(fleet.count.sum())
    group = metered_group(folder, settings)
    if not (sums := group.updated(progress)).days:
        return None
    need_kw = max(least_energy_kwh(fleet, 24) / 24 / heaters, 1e-9)
    element_kw = float(fleet.power_kw.max())
    coverage = Coverage(sums.days, metering, heaters, need_kw, element_kw, str(group.folder))
    comparison = _comparison(folder, coverage) if metering.whole_homes else None
    return JobReadings(sums, coverage, comparison, fleet, settings.timezone)


def _comparison(folder: JobFolder, fleet: Coverage) -> Comparison | None:
    metering, group = fleet.metering, MeterGroup(folder.root / "comparison", fleet.metering.options)
    if not (days := group.updated().days):
        return None
    homes = metering.comparison_homes
    own = replace(metering, homes=None, homes_per_meter=None)
    # Without their number, the homes are as many as have ever delivered at once.
    size = homes or max(int(slots["meters"].max()) for slots in days.values())
    load = replace(
        fleet, sums=days, metering=own, heaters=size, source=str(group.folder)
    ).fleet_load()
    scale = fleet.heaters / homes if homes else None
    return Comparison(load, scale, metering.comparison_heaters) if load else None

"""From the folder's exports to the heaters' load on the days that can be learned from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.daily.archive import ArchivedDay, joined_column
from tauheat.daily.exports import summed_exports
from tauheat.daily.folder import DayState, JobFolder
from tauheat.daily.notices import warn
from tauheat.daily.settings import JobSettings, Metering
from tauheat.daily.whole_home import Comparison, heater_load
from tauheat.model.days import instant_s
from tauheat.model.fleet import Fleet
from tauheat.model.series import Series
from tauheat.model.targets import least_energy_kwh

# A day's metered energy over what the fleet file implies. Holidays, seasons and a poor guess at
# the draws stay within these; a wrong unit, a lost feed or a home's whole load do not.
_CREDIBLE = (0.2, 3.5)
_LIKE_WHOLE_HOMES = 2.0
_JUDGED_HOURS = 12


@dataclass(frozen=True, eq=False)
class JobReadings:
    """What the meters measured, scaled to the whole fleet."""

    metered: Series
    comparison: Comparison | None
    metering: Metering
    fleet: Fleet
    timezone: ZoneInfo

    def heaters(self, days: Sequence[ArchivedDay], before: date | None = None) -> Series | None:
        """The heaters' load, given the `days` whose prices they followed."""
        end_s = instant_s(before, 0, self.timezone) if before else self.metered.end_s[-1]
        keep = self.metered.end_s <= end_s
        for past in days:
            if past.record.state == DayState.WITHDRAWN:  # it is not known what the heaters had
                slots = past.columns["price_ct_kwh"]
                keep &= (self.metered.end_s <= slots.start_s[0]) | (
                    self.metered.start_s >= slots.end_s[-1]
                )
        load = self.metered.where(keep)
        if load and self.metering.whole_homes:
            twin = joined_column(days, "expected_kw"), joined_column(days, "thermostat_kw")
            first_s = instant_s(days[0].day, 0, self.timezone) if days else end_s
            load = heater_load(load, *twin, self.comparison, first_s, self.timezone)
            load = load.where(~np.isnan(load.values))
        return load and self._credible(load)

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


def read_readings(folder: JobFolder, settings: JobSettings, fleet: Fleet) -> JobReadings | None:
    metering, heaters = settings.metering, float(fleet.count.sum())

    def summed(name: str, more: Path | None = None) -> Series | None:
        paths = [folder.root / name, *filter(None, [more])]
        return summed_exports(paths, folder.root / ".cache" / f"{name}.npz", metering.options)

    metered = summed("metered", metering.more_exports)
    if not metered:
        return None
    metered = replace(metered, values=metered.values * heaters / (metering.homes or heaters))
    comparison = None
    if metering.whole_homes and (group := summed("comparison")):
        scale = heaters / metering.comparison_homes if metering.comparison_homes else None
        comparison = Comparison(group, scale, metering.comparison_heaters)
    return JobReadings(metered, comparison, metering, fleet, settings.timezone)

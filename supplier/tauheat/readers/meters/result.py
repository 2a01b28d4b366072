"""The summed load, with what was done about the intervals that some meters lack."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone, iso_time
from tauheat.model.series import Series
from tauheat.readers.meters.intervals import RunningSum
from tauheat.readers.series.intake import Intake
from tauheat.readers.series.values import MOST_KW
from tauheat.readers.series.writing import series_csv
from tauheat.readers.tables.slots import Readings, to_series
from tauheat.support.arrays import IntArray
from tauheat.support.errors import InputError


@dataclass(frozen=True, eq=False)
class MeterSum:
    """The summed load of some meters.

    Attributes
    ----------
    power : Series
        Mean power in kW (`values`) of each interval with a reading, with its start in Unix
        seconds (`start_s`) and its length (`length_s`). Its `notes` say what was taken for the
        time, the value and the unit, and what became of gaps, estimates and running totals.
    reporting : numpy.ndarray
        How many meters have a reading in each of those intervals.
    meters : int
        The most meters that have one at the same time.
    skipped : tuple of str
        With `skip_unreadable`, the message for each file that was left out.
    """

    power: Series
    reporting: IntArray
    meters: int
    skipped: tuple[str, ...] = ()

    def csv(self, timezone: ZoneInfo | str = DEFAULT_TIMEZONE) -> str:
        """The text of a `start,power_kw` file, with the offsets of this time zone."""
        local = find_timezone(timezone) if isinstance(timezone, str) else timezone
        return series_csv({"power_kw": self.power}, local)


def finish(total: RunningSum, source: str, intake: Intake, skipped: tuple[str, ...]) -> MeterSum:
    summed, reporting = total.result()
    notes, gaps, meters = intake.notes, intake.options.gaps, int(reporting.max())
    if meters > 1:
        notes.add(source, f"summed {meters:,} meters")
    if meters > 1 and len(total.lengths_s) > 1:
        minutes = " and ".join(str(length_s // 60) for length_s in total.lengths_s)
        notes.add(source, f"intervals have {minutes} minutes; spread long ones evenly over short")
    if (short := reporting < meters).any():
        handled = {
            "sum": "their sum is of the others alone, and so too low. See --gaps scale",
            "scale": "scaled their sum up by the number of meters (--gaps)",
            "drop": "left those intervals out (--gaps)",
        }
        notes.add(
            source,
            f"gaps: {short.sum():,} of {len(short):,} intervals are missing up to "
            f"{meters - reporting.min():,} of {meters:,} meters, first at "
            f"{iso_time(summed.start_s[short.argmax()], intake.timezone)}; {handled[gaps]}",
        )
    if gaps == "drop":
        summed, reporting = summed[~short], reporting[~short]
    values = np.round(summed.values * (meters / reporting if gaps == "scale" else 1), 9)
    if np.abs(values).max() > MOST_KW:
        raise InputError(f"{source}: {np.abs(values).max():g} kW is beyond any load; check --unit")
    if values.max() <= 0 and values.min() < 0:
        notes.add(source, "no value is positive; consumption should be")
    readings = Readings(summed.start_s, values, lambda _: "the sum", summed.length_s)
    unit = "target_kw" if intake.options.is_target else "power_kw"
    power = to_series(readings, unit, source, intake.timezone, notes.lines())
    return MeterSum(power, reporting, meters, skipped)

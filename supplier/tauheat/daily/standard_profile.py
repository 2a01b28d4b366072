"""The shape of a German household's load, for homes of which nothing else is known."""

from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series, local_minutes
from tauheat.support.arrays import FloatArray
from tauheat.twin.timeline import is_weekend

# Hourly means of BDEW's standard load profile H25, as the package demandlib 0.2.2 has it, in
# percent of the season's mean. Winter is December to February, and summer June to August.
# fmt: off
_PERCENT = np.array([
    [[69, 59, 56, 56, 58, 66, 86, 94, 88, 85, 85, 93,  # winter, working days
      96, 95, 93, 97, 111, 136, 154, 154, 141, 125, 110, 89],
     [77, 66, 60, 58, 57, 58, 68, 86, 107, 123, 135, 150,  # winter, weekends
      146, 136, 130, 129, 136, 154, 163, 155, 139, 124, 112, 92]],
    [[76, 66, 62, 61, 63, 70, 84, 90, 88, 88, 89, 98,  # summer, working days
      102, 99, 96, 97, 104, 119, 134, 139, 137, 131, 119, 95],
     [84, 72, 66, 63, 63, 64, 72, 89, 110, 125, 135, 147,  # summer, weekends
      144, 133, 127, 123, 123, 131, 140, 139, 135, 129, 119, 98]],
])
# fmt: on
_MIDWINTER_DAY = 14  # of the year


def standard_profile(slots: Series, timezone: ZoneInfo) -> FloatArray:
    """At no particular scale."""
    minutes = local_minutes(slots.start_s + slots.length_s // 2, timezone)
    winter, summer = (
        np.where(
            is_weekend(minutes),
            *(np.interp(minutes / 60, np.arange(0.5, 24), day, period=24) for day in season[::-1]),
        )
        for season in _PERCENT
    )
    wintry = (1 + np.cos(2 * np.pi * (minutes / 1440 - _MIDWINTER_DAY) / 365.25)) / 2
    return np.asarray(wintry * winter + (1 - wintry) * summer)

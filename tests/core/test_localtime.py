from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tauheat.support.errors import InputError
from tauheat_core.localtime import Zone, civil_from_days, days_from_civil
from tauheat_hil.flashing.zones import posix_rule

ZONES = [
    *("Europe/Berlin", "Europe/London", "Europe/Dublin", "America/Los_Angeles", "UTC"),
    *("Australia/Lord_Howe", "Asia/Kathmandu", "America/Nuuk", "America/Santiago"),
    *("Pacific/Chatham", "Asia/Jerusalem"),
]


@given(st.dates(date(1970, 1, 1), date(2200, 1, 1)))
def test_calendar_agrees_with_datetime(day):
    days = (day - date(1970, 1, 1)).days
    assert days_from_civil(day.year, day.month, day.day) == days
    assert civil_from_days(days) == (day.year, day.month, day.day)


@pytest.mark.parametrize("name", ZONES)
def test_offsets_agree_with_the_zone_database_on_both_sides_of_every_half_hour(name):
    zone, truth = Zone(posix_rule(name)), ZoneInfo(name)
    start_s = int(datetime(2028, 1, 1, tzinfo=UTC).timestamp())
    for half_hour_s in range(start_s, start_s + 366 * 86400, 1800):
        for time_s in (half_hour_s, half_hour_s - 1):
            expected = datetime.fromtimestamp(time_s, truth).utcoffset().total_seconds()
            assert zone.offset_s(time_s) == expected, time_s


@pytest.mark.parametrize(
    "rule",
    [
        *("", "Europe/Berlin", "CET", "CET-1CEST", "CET-1,M3.5.0,M10.5.0", "CET-25", "<+03"),
        *("CET-1CEST,M13.5.0,M10.5.0", "CET-1CEST,J60,J300", "CET-1CEST,M3.5.0/,M10.5.0"),
    ],
)
def test_a_bad_rule_is_refused(rule):
    with pytest.raises(ValueError, match="POSIX TZ rule"):
        Zone(rule)


def test_an_unknown_zone_has_no_rule():
    with pytest.raises(InputError, match="unknown time zone"):
        posix_rule("Europe/Atlantis")

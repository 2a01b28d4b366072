"""Local days as spans of Unix time. A day has 23, 24 or 25 hours."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tauheat.support.errors import InputError

DEFAULT_TIMEZONE = "Europe/Berlin"
PUBLISH_HOUR = 12  # of the day before, by the local clock: when heaters are taken to get prices
# The coupled European day-ahead auction takes orders until this hour of the day before.
AUCTION_ZONE, GATE_CLOSURE_HOUR = ZoneInfo("Europe/Berlin"), 12


def find_timezone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(f"unknown time zone {name!r}; give one like {DEFAULT_TIMEZONE}") from error


def instant_s(day: date, hour: int, timezone: ZoneInfo) -> int:
    """When the clocks show this hour on this day."""
    return int(datetime.combine(day, time(hour), timezone).timestamp())


def day_span_s(day: date, timezone: ZoneInfo) -> tuple[int, int]:
    return instant_s(day, 0, timezone), instant_s(day + timedelta(days=1), 0, timezone)


def local_day(time_s: int, timezone: ZoneInfo) -> date:
    return datetime.fromtimestamp(int(time_s), timezone).date()


def iso_time(time_s: int, timezone: ZoneInfo) -> str:
    """An instant as files and messages give it: local time with its UTC offset."""
    return datetime.fromtimestamp(int(time_s), timezone).isoformat()

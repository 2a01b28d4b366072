"""The time zone that a heading or a cell states."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from tauheat.readers.tables.columns import words

CENTRAL_EUROPE = ZoneInfo("Europe/Berlin")

_ZONES: dict[str, tzinfo] = {
    **dict.fromkeys(("cet", "cest", "mez", "mesz"), CENTRAL_EUROPE),
    **dict.fromkeys(("eet", "eest"), ZoneInfo("Europe/Athens")),
    **dict.fromkeys(("wet", "west", "bst"), ZoneInfo("Europe/London")),
    **dict.fromkeys(("utc", "gmt"), UTC),
}
_OFFSET = re.compile(r"(?:utc|gmt) ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?\b", re.IGNORECASE)
_PLACE = re.compile(r"(?:Europe|Atlantic|Africa|America|Asia|Australia|Pacific)/[A-Za-z_]+", re.I)
_ONLY_ZONE = re.compile(rf"(?:{'|'.join(_ZONES)}|z)?(?: ?[-+]\d\d?(?::?\d\d)?)?", re.IGNORECASE)


def stated_zone(text: str) -> tzinfo | None:
    """The zone in a text such as "Start (CET)", "UTC+1" or "Europe/Lisbon"."""
    if (place := _PLACE.search(text)) and place[0].lower() in _places():
        return ZoneInfo(_places()[place[0].lower()])
    plain = words(re.sub("(?<=[a-z])(?=UTC)", " ", text))
    named = [_ZONES[word] for word in plain if word in _ZONES]
    if seasonal := [zone for zone in named if zone is not UTC]:
        return seasonal[0]
    if offset := _OFFSET.search(text):
        shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-shift if offset[1] == "-" else shift)
    return UTC if named else None


def is_offset(cell: str) -> bool:
    """Whether a cell, put after a time of day, gives its offset from UTC: "CEST", "+01:00"."""
    return bool(cell and _ONLY_ZONE.fullmatch(cell))


@cache
def _places() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}

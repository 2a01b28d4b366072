"""The time and the address of a request, from a line of any common kind of access log."""

import json
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_COMMON_TIME = re.compile(r"(\d\d)/([A-Za-z]{3})/(\d{4})[: ](\d\d:\d\d:\d\d)(?:\.\d+)? ?(\S*)")
# Only a time before the first quotation mark is the server's. Later text is the client's.
_BRACKETED_TIME = re.compile(r"\[(\d\d/[A-Za-z]{3}/\d{4}[: ][\d:.]{8,18}(?: [+-]\d{4})?)\]")
# In lower case, and the likeliest first: of Caddy, nginx, Traefik, Cloudflare and Google Cloud.
_TIME_KEYS = (
    *("ts", "time_iso8601", "time_local", "msec", "startutc", "edgestarttimestamp"),
    *("timestamp", "@timestamp", "time"),
)
_ADDRESS_KEYS = (
    *("request.uri", "request_uri", "request", "requestpath", "clientrequesturi"),
    *("httprequest.requesturl", "cs-uri", "cs-uri-stem", "uri", "url", "path"),
)
_QUERY_KEYS = ("cs-uri-query", "args", "query_string", "query")
_EARLIEST_S, _LATEST_S = 946_684_800, 32_503_680_000  # the years 2000 and 3000


class LoggedRequest(NamedTuple):
    time_s: int
    address: str  # with its query; empty if the line has none


class LineReader:
    """For one file, since a W3C log names its columns in a line of its own."""

    def __init__(self) -> None:
        self._columns: list[str] = []

    def is_directive(self, line: str) -> bool:
        """Whether the line is a comment. The columns that one names hold from then on."""
        if line[:8].lower() == "#fields:":
            self._columns = line[8:].lower().split()
        return line.startswith("#")

    def request(self, line: str) -> LoggedRequest | None:
        if line.startswith("{"):
            return _from_fields(_json_fields(line))
        if self._columns:
            values = line.split("\t" if "\t" in line else None)
            if found := _from_fields(dict(zip(self._columns, values, strict=False))):
                return found
        return _from_common(line)


def _from_common(line: str) -> LoggedRequest | None:
    """nginx, Apache, S3 and Python all write [the time], and later "GET address HTTP/1.1"."""
    before, _, rest = line.partition('"')
    stamp = _BRACKETED_TIME.search(before)
    time_s = _seconds(stamp[1]) if stamp else None
    return None if time_s is None else LoggedRequest(time_s, _address(rest.partition('"')[0]))


def _json_fields(line: str) -> dict[str, object]:
    """Those of an inner object are named like request.uri."""
    try:
        fields = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    flat: dict[str, object] = {}
    for key, value in fields.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{name}".lower(): inner for name, inner in value.items()}
        else:
            flat[key.lower()] = value
    return flat


def _from_fields(fields: Mapping[str, object]) -> LoggedRequest | None:
    stamps = [str(fields[key]) for key in _TIME_KEYS if key in fields]
    if "date" in fields and "time" in fields:  # W3C's, which are in UTC
        stamps.insert(0, f"{fields['date']}T{fields['time']}Z")
    time_s = next(filter(None, (_seconds(stamp[:64]) for stamp in stamps)), None)
    given = _first_text(fields, _ADDRESS_KEYS)
    if time_s is None or not given:
        return None
    address, query = _address(given), _first_text(fields, _QUERY_KEYS).removeprefix("?")
    if query not in ("", "-") and "?" not in address:
        address += "?" + query
    return LoggedRequest(time_s, address)


def _first_text(fields: Mapping[str, object], keys: tuple[str, ...]) -> str:
    return next((text for key in keys if isinstance(text := fields.get(key), str) and text), "")


def _address(request: str) -> str:
    """From a whole request line, or from the address alone."""
    words = request.split(maxsplit=2)
    return words[1] if len(words) > 1 else request


@lru_cache(maxsize=1024)
def _seconds(stamp: str) -> int | None:
    """Unix time. A time without a zone is taken to be this computer's."""
    try:
        if common := _COMMON_TIME.fullmatch(stamp.strip("[]")):
            day, month, year, clock, zone = common.groups()
            stamp = f"{year}-{_MONTHS.index(month.lower()) + 1:02}-{day}T{clock}{zone}"
        if "-" in stamp:
            time_s = datetime.fromisoformat(stamp).astimezone(UTC).timestamp()
        else:  # in seconds, or in their thousandths, millionths or billionths
            count = float(stamp)
            time_s = next((s for n in (0, 3, 6, 9) if (s := count / 10**n) < _LATEST_S), 0)
    except (ValueError, OverflowError, OSError):
        return None
    return int(time_s) if _EARLIEST_S <= time_s < _LATEST_S else None

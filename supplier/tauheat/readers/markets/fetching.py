"""Whole days of prices from a web service."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial
from urllib.parse import quote_plus
from zoneinfo import ZoneInfo

from tauheat.model.days import day_span_s
from tauheat.model.series import Series, join
from tauheat.readers.markets.download import Downloader, PassingError
from tauheat.readers.markets.reading import parse_market
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.services import SERVICES, TOKEN_VARIABLE, Service
from tauheat.readers.markets.zones import GERMANY, JOINT, SPLIT_S, zone_name
from tauheat.readers.tables.slots import merge
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError, NotPublishedError, TauheatError

MAX_DAYS = 3660


def fetch_days(
    source: str,
    first_day: date,
    days: int,
    timezone: ZoneInfo,
    zone: str | None = None,
    url: str | None = None,
    timeout_s: float = 30,
    attempts: int = 4,
) -> Series:
    """The day-ahead prices of these local days, of which every slot must have one.

    A day that lacks some raises NotPublishedError or, if it is past, InputError.
    """
    if source not in SERVICES:
        raise InputError(f"unknown source {quoted(source)}; there are {', '.join(SERVICES)}")
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"1 to {MAX_DAYS:,} days can be fetched at once, not {days:,}")
    if not 0 < timeout_s <= 3600:
        raise InputError(f"the time-out must be above 0 and at most 3,600 s, not {timeout_s:g}")
    zone = zone_name(zone or GERMANY)
    service = SERVICES[source](zone)
    joint = service.has_joint_zone and zone in (GERMANY, "AT")
    downloader = Downloader(service.name, url or service.url, timeout_s, attempts)
    if service.token and not downloader.is_private:
        raise InputError("--url must begin with https://, or the token would travel unencrypted")
    wanted = [first_day + timedelta(days=ahead) for ahead in range(days)]
    parts = []
    with _kept_secret(service.token):
        for first in range(0, days, service.days_at_once):
            some = wanted[first : first + service.days_at_once]
            begin_s, end_s = day_span_s(some[0], timezone)[0], day_span_s(some[-1], timezone)[1]
            split_s = min(max(begin_s, SPLIT_S), end_s) if joint else begin_s
            request = PriceRequest(service.name, timezone, zone, coupled_only=True)
            read = partial(_read_reply, service, request)
            replies = [
                downloader.get(service.path, SERVICES[source](name).query(*span_s), read)
                for name, span_s in ((JOINT, (begin_s, split_s)), (zone, (split_s, end_s)))
                if span_s[0] < span_s[1]
            ]
            found = [reply for reply in replies if reply is not None]
            prices = merge(found, timezone) if found else None
            parts += [_whole_day(prices, day, request) for day in some]
    if len({part.unit for part in parts}) > 1:
        raise TauheatError(f"{service.name}: the currency changes within these days; fetch fewer")
    return replace(join(parts), notes=())


def _read_reply(service: Service, request: PriceRequest, status: int, body: bytes) -> Series | None:
    """None if the service has no prices for the span. ENTSO-E says so with 200 or with 400."""
    if status == service.empty_status or status == 204:
        return None
    if status in (401, 403) and service.token:
        raise InputError(f"{service.name} refuses the token in {TOKEN_VARIABLE} (HTTP {status})")
    for spelling in _spellings(service.token):  # before any message can cut it in two
        body = body.replace(spelling.encode(), b"***")
    try:
        prices = parse_market(body, replace(request, source="the reply"))
        if status == 200:
            return replace(prices, source=service.name)
    except NotPublishedError:
        return None
    except InputError as error:
        if status == 200:
            raise PassingError(str(error)) from None
    reason = re.search(rb"(?s)<text>(.*?)</text>", body)
    words = " ".join((reason[1] if reason else body)[:300].decode(errors="replace").split())
    kind = InputError if status in (400, 422) else TauheatError
    raise kind(f"{service.name} refuses to give {request.zone} (HTTP {status}): {words!r}")


def _whole_day(prices: Series | None, day: date, request: PriceRequest) -> Series:
    with suppress(InputError):
        if prices is not None:
            return prices.day(day, request.timezone)
    if day < _today(request.timezone):
        raise InputError(
            f"{request.source}: the prices of {request.zone} for {day} are missing, or some of "
            "them. That day is past, so waiting will not help; try another --source"
        )
    raise NotPublishedError(
        f"{request.source}: the prices of {request.zone} for {day} are not published yet, or not "
        "all of them; a day's come out after 13:00 Central European time on the day before"
    )


def _today(timezone: ZoneInfo) -> date:
    return datetime.now(timezone).date()


def _spellings(token: str) -> list[str]:
    return [token, quote_plus(token)] if token else []


@contextmanager
def _kept_secret(token: str) -> Iterator[None]:
    """Keep the token out of errors, and out of the addresses that httpx logs."""

    def hidden(text: str) -> str:
        for spelling in _spellings(token):
            text = text.replace(spelling, "***")
        return text

    def hide(record: logging.LogRecord) -> bool:
        record.msg, record.args = hidden(record.getMessage()), ()
        return True

    logger = logging.getLogger("httpx")
    logger.addFilter(hide)
    try:
        yield
    except TauheatError as error:
        raise type(error)(hidden(str(error))) from None
    finally:
        logger.removeFilter(hide)

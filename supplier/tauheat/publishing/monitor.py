"""Checking from outside, as a device would, that a day's prices are out."""

import time
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import httpx

from tauheat.model.days import day_span_s, iso_time
from tauheat.publishing.authorities import tls_context
from tauheat.publishing.broker import TIMEOUT_S, Broker
from tauheat.publishing.files import read_small_file
from tauheat.publishing.keys import read_master_key
from tauheat.publishing.publisher import describe
from tauheat.publishing.record import PublishedPrices
from tauheat.support.errors import InputError, NotPublishedError, TauheatError
from tauheat_core.jws import MessageError
from tauheat_core.message import MAX_MESSAGE_BYTES, read_message

_MAX_REDIRECTS = 3  # as on a device


def check(source: str, key: Path, timezone: ZoneInfo, day: date, ca: Path | None = None) -> str:
    """Describe the message at a path or URL, if it is genuine and covers the day."""
    master_key = read_master_key(key)
    name, token = _fetch(source, ca)
    if not token:
        raise NotPublishedError(f"{name}: nothing is published there")
    try:
        record = PublishedPrices.of(read_message(token, master_key))
    except MessageError as error:
        raise InputError(f"{name}: devices refuse this message: {error}") from error
    if record.withdrawn:
        raise NotPublishedError(f"{name}: the prices are withdrawn")
    held = f"{name} holds {describe(record, timezone)}"
    gap_s = record.first_gap_s(*day_span_s(day, timezone))
    if gap_s is not None:
        raise NotPublishedError(
            f"the prices for {day} are not out (none for {iso_time(gap_s, timezone)}): {held}"
        )
    return f"The prices for {day} are out: {held}"


def _fetch(source: str, ca: Path | None) -> tuple[str, bytes | None]:
    """The source's name without any password, and its message."""
    scheme, separator, rest = source.partition("://")
    if not separator:
        return source, read_small_file(Path(source)) if Path(source).exists() else None
    if scheme.lower() in ("mqtt", "mqtts"):
        broker = Broker.at(source, ca)
        return str(broker), broker.retained()
    if scheme.lower() not in ("http", "https") or "@" in rest.partition("/")[0]:
        raise InputError("give a file, an http(s):// address with no password, or mqtt(s)://...")
    return source, _download(source, ca)


def _download(url: str, ca: Path | None) -> bytes | None:
    try:
        with (
            httpx.Client(
                verify=tls_context(ca),
                timeout=TIMEOUT_S,
                follow_redirects=True,
                max_redirects=_MAX_REDIRECTS,
                event_hooks={"response": [_refuse_unsafe_redirect]},
            ) as client,
            client.stream("GET", url) as reply,
        ):
            if reply.status_code == httpx.codes.NOT_FOUND:
                return None
            if reply.status_code != httpx.codes.OK:
                raise TauheatError(f"{url}: the server answered with status {reply.status_code}")
            return _start_of_body(reply)
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
        raise TauheatError(f"{url}: cannot fetch: {error}") from error


def _refuse_unsafe_redirect(reply: httpx.Response) -> None:
    if reply.has_redirect_location:
        target = reply.url.join(reply.headers["location"])
        if target.scheme != "https" and (reply.url.scheme, reply.url.host) != ("http", target.host):
            raise TauheatError(f"{reply.url}: devices do not follow its redirect to {target}")


def _start_of_body(reply: httpx.Response) -> bytes:
    body = b""
    deadline_s = time.monotonic() + TIMEOUT_S
    for chunk in reply.iter_bytes():
        body += chunk
        if len(body) > MAX_MESSAGE_BYTES:
            break
        if time.monotonic() > deadline_s:
            raise httpx.ReadTimeout(f"not done after {TIMEOUT_S} s")
    return body

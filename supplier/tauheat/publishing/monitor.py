"""Checking with the public key alone that a day's prices are out, or what a slot's price was."""

import logging
import time
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import httpx

from tauheat.model.days import day_span_s, iso_time, local_day
from tauheat.publishing.archive import SUFFIX, MessageArchive, SignedMessage
from tauheat.publishing.authorities import tls_context
from tauheat.publishing.broker import TIMEOUT_S, Broker
from tauheat.publishing.files import read_small_file
from tauheat.publishing.keys import read_master_key
from tauheat.publishing.publisher import describe
from tauheat.publishing.signed_prices import SignedPrices, SlotPrice, Standing
from tauheat.support.errors import InputError, NotPublishedError, TauheatError
from tauheat_core.jws import MessageError
from tauheat_core.message import MAX_MESSAGE_BYTES

_MAX_REDIRECTS = 3  # as on a device


def check(source: str, key: Path, timezone: ZoneInfo, day: date, ca: Path | None = None) -> str:
    """Describe the message at a path or URL, if it is genuine and covers the day.

    For an earlier day, the archive beside a message file answers.
    """
    master_key, span_s = read_master_key(key), day_span_s(day, timezone)
    archive = _archive(source, master_key)
    name, message = _current(source, master_key, ca)
    is_latest = message and message.record.end_s == span_s[1]
    if archive and (Path(source).is_dir() or (span_s[1] <= time.time() and not is_latest)):
        slots = _proven(name, message, archive, span_s, span_s, timezone)
        prices = [slot.price_ct_kwh or 0.0 for slot in slots]
        files = dict.fromkeys(
            archive.path(one.message.sequence).name for one in slots if one.message
        )
        return (
            f"The prices for {day} are out: {len(prices)} signed prices between {min(prices):g} "
            f"and {max(prices):g} ct/kWh, in {' and '.join(files)} of {archive.folder}"
        )
    if not message:
        raise NotPublishedError(f"{name}: nothing is published there")
    if message.record.withdrawn:
        raise NotPublishedError(f"{name}: the prices are withdrawn")
    held = f"{name} holds {describe(message.record, timezone)}"
    gap_s = message.record.first_gap_s(*span_s)
    if gap_s is not None:
        raise NotPublishedError(
            f"the prices for {day} are not out (none for {iso_time(gap_s, timezone)}): {held}"
        )
    return f"The prices for {day} are out: {held}"


def prove(source: str, key: Path, timezone: ZoneInfo, at_s: int, ca: Path | None = None) -> str:
    """Name the price at an instant, and the message that proves it."""
    master_key, day_s = read_master_key(key), day_span_s(local_day(at_s, timezone), timezone)
    archive = _archive(source, master_key)
    name, message = _current(source, master_key, ca)
    (slot,) = _proven(name, message, archive, day_s, (at_s, at_s + 1), timezone)
    assert slot.message
    proof = archive.path(slot.message.sequence) if archive else name
    return (
        f"From {iso_time(slot.start_s, timezone)} to {iso_time(slot.end_s, timezone)} the price is "
        f"{slot.price_ct_kwh} ct/kWh, signed at {iso_time(int(slot.message.signed_s), timezone)} "
        f"in {proof}"
    )


def _archive(source: str, master_key: bytes) -> MessageArchive | None:
    """That of a message file. The source may also name the archive itself."""
    path = Path(source)
    if "://" in source or not path.name:
        return None
    archive = MessageArchive(path.with_name(path.name.removesuffix(SUFFIX)), master_key)
    return archive if archive.folder.is_dir() else None


def _proven(
    name: str,
    current: SignedMessage | None,
    archive: MessageArchive | None,
    day_s: tuple[int, int],
    span_s: tuple[int, int],
    timezone: ZoneInfo,
) -> list[SlotPrice]:
    """The slots of a day that touch a span. Raises unless each has a signed price in force."""
    signed = SignedPrices(current, archive)
    slots = [
        one for one in signed.slots(*day_s) if one.end_s > span_s[0] and one.start_s < span_s[1]
    ]
    for slot in slots:
        when = iso_time(max(slot.start_s, span_s[0]), timezone)
        if slot.standing == Standing.UNPROVEN:
            raise InputError(f"the price for {when} cannot be proved: {'; '.join(signed.faults)}")
        if slot.standing == Standing.WITHDRAWN and slot.message:
            since = iso_time(int(slot.message.signed_s), timezone)
            raise NotPublishedError(f"{name}: the price for {when} was withdrawn at {since}")
        if not archive and not slot.message:
            raise NotPublishedError(f"{name} has no price for {when}, and no archive beside it")
        if slot.standing == Standing.UNSIGNED:
            raise NotPublishedError(f"{name}: {when} is from before the archive, and so unsigned")
        if slot.standing == Standing.MISSED:
            raise NotPublishedError(f"{name}: the prices are not out (none for {when})")
    for fault in signed.faults:
        logging.getLogger("tauheat").warning("Warning: %s; it has no bearing on this", fault)
    return slots


def _current(source: str, master_key: bytes, ca: Path | None) -> tuple[str, SignedMessage | None]:
    if _archive(source, master_key) and Path(source).is_dir():
        return source, None
    name, token = _fetch(source, ca)
    try:
        return name, SignedMessage.verified(token, master_key) if token else None
    except MessageError as error:
        raise InputError(f"{name}: devices refuse this message: {error}") from error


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

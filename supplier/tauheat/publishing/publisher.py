"""Publishing and withdrawing prices."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from tauheat.model.days import iso_time
from tauheat.publishing.broker import Broker
from tauheat.publishing.files import one_publisher, read_small_file
from tauheat.publishing.keys import Signer, read_signer
from tauheat.publishing.openadr import OpenAdrExport
from tauheat.publishing.record import Record, extend
from tauheat.publishing.runs import read_run
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError, TauheatError
from tauheat_core.jws import MessageError
from tauheat_core.message import MAX_MESSAGE_BYTES, PRICES_TYPE, read_message


@dataclass(frozen=True)
class Outcome:
    summary: str
    warning: str | None = None


@dataclass(frozen=True)
class _Signed:
    token: bytes = b""
    rank: tuple[int, int] = (0, 0)
    record: Record | None = None


def publish(
    run: Path,
    key: Path,
    out: Path,
    *,
    day: date | None = None,
    broker: Broker | None = None,
    openadr: OpenAdrExport | None = None,
    reinstate: bool = False,
) -> Outcome:
    """Add a run's prices to the message in `out`, and hand that message to the broker."""
    signer = read_signer(key)
    slots, timezone = read_run(run, day)
    now_s = int(time.time())
    if openadr and openadr.path.resolve() in (out.resolve(), key.resolve()):
        raise InputError(f"{openadr.path}: the OpenADR event needs a file of its own")

    def add_run(record: Record) -> Record:
        try:
            return extend(record, slots, now_s, timezone, reinstate)
        except InputError as error:
            raise InputError(f"cannot publish {run} to {out}: {error}") from error

    before, record = _issue(signer, out, broker, add_run)
    if openadr:
        write_file(openadr.path, openadr.event(slots))
    verb = "Published already" if record == before else "Published"
    warning = _lateness(slots[0].start_s, slots[-1].end_s, now_s, timezone)
    return Outcome(f"{verb}: {out} holds {describe(record, timezone)}", warning)


def withdraw(key: Path, out: Path, *, broker: Broker | None = None) -> Outcome:
    """Replace the message with one that sends devices back to their thermostat."""
    before, _ = _issue(read_signer(key), out, broker, lambda old: replace(old, withdrawn=True))
    warning = None if before else f"{out} held no message. Is it the file that devices fetch?"
    return Outcome(f"Withdrawn: devices that receive {out} act as thermostats", warning)


def describe(record: Record, timezone: ZoneInfo) -> str:
    return (
        f"{len(record.slots())} prices for slots of {record.slot_s / 60:g} minutes, from "
        f"{iso_time(record.start_s, timezone)} to {iso_time(record.end_s, timezone)}"
    )


def _lateness(start_s: int, end_s: int, now_s: int, timezone: ZoneInfo) -> str | None:
    if end_s <= now_s:
        ended = iso_time(end_s, timezone)
        return f"these prices are in the past (they ended {ended}); only a rig will follow them"
    return "these prices have begun already; devices plan anew" if start_s < now_s else None


def _issue(
    signer: Signer, out: Path, broker: Broker | None, change: Callable[[Record], Record]
) -> tuple[Record | None, Record]:
    """Apply a change to the newest message and send it out. Returns the record before and after."""
    with one_publisher(out.parent):
        on_disk = _in_file(out, signer)
        newest, failure = on_disk, None
        try:
            newest = _newer_on_broker(broker, on_disk, signer) if broker else on_disk
        except TauheatError as error:
            failure = error  # devices that use the file must not go without for a broker's sake
        if newest.rank[0] > signer.generation:
            raise InputError(f"{out}: this key is retired: a newer key has signed the message")
        record = change(newest.record or Record())
        token = newest.token
        if record != newest.record or newest.rank[0] < signer.generation:
            token = _sign(signer, record, newest.rank)
        if token != on_disk.token:
            write_file(out, token)
        try:
            if broker and not failure:
                broker.retain(token)
        except TauheatError as error:
            failure = error
    if failure:
        raise TauheatError(f"{failure}. {out} is written; repeat the command for the broker")
    return newest.record, record


def _sign(signer: Signer, record: Record, last_rank: tuple[int, int]) -> bytes:
    # Starting from the time keeps the order even if the last message is lost.
    sequence = time.time_ns() // 1_000_000
    if last_rank[0] == signer.generation:
        sequence = max(sequence, last_rank[1] + 1)
    payload = {"sequence": sequence, **record.payload()}
    if signer.endorsement:
        payload["endorsement"] = signer.endorsement
    token = signer.sign(PRICES_TYPE, payload).encode()
    # A withdrawal repeats the prices, and must fit too.
    if len(token) > MAX_MESSAGE_BYTES - (0 if record.withdrawn else 8):
        raise InputError(
            f"the message would have {len(token)} bytes, and devices take {MAX_MESSAGE_BYTES}; "
            "use prices with at most 6 decimals, and keys of 2048 bits"
        )
    try:
        return _verified(token, signer).token
    except MessageError as error:
        raise InputError(f"devices would refuse the message: {error}") from error


def _verified(token: bytes, signer: Signer) -> _Signed:
    message = read_message(token, signer.master_key)
    return _Signed(token.strip(), message.rank, Record.of(message))


def _in_file(path: Path, signer: Signer) -> _Signed:
    token = read_small_file(path) if path.exists() else b""
    try:
        return _verified(token, signer) if token else _Signed()
    except MessageError as error:
        raise InputError(
            f"{path}: will not replace this file, which is no message of this key: {error}"
        ) from error


def _newer_on_broker(broker: Broker, on_disk: _Signed, signer: Signer) -> _Signed:
    """The broker remembers what was published from another machine, or before a file was lost."""
    try:
        retained = _verified(broker.retained() or b"", signer)
    except MessageError:
        return on_disk
    if retained.rank[0] < signer.generation:
        return on_disk  # the thief of a retired key must not bind its successor
    return max(on_disk, retained, key=lambda signed: signed.rank)

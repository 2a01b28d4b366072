"""Publishing and withdrawing prices."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from tauheat.model.days import iso_time
from tauheat.model.plausibility import PLAUSIBLE_CT_KWH, implausible_prices
from tauheat.publishing.archive import MessageArchive, SignedMessage
from tauheat.publishing.broker import Broker
from tauheat.publishing.files import read_small_file
from tauheat.publishing.keys import Signer, read_signer
from tauheat.publishing.openadr import OpenAdrExport
from tauheat.publishing.record import PublishedPrices, extend
from tauheat.publishing.runs import read_run, read_summary
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError, TauheatError
from tauheat.support.locks import locked
from tauheat_core.jws import MessageError
from tauheat_core.message import MAX_MESSAGE_BYTES, PRICES_TYPE

_WITHDRAWAL_BYTES = 44  # its longer field name, and `previous` after a first message
_IDEAL = (
    "these prices were made for ideal heaters, and real ones will miss the forecast widely; "
    "--realistic prices for those"
)


@dataclass(frozen=True)
class Receipt:
    summary: str
    warnings: tuple[str, ...] = ()


def publish(
    run: Path,
    key: Path,
    out: Path,
    *,
    day: date | None = None,
    broker: Broker | None = None,
    openadr: OpenAdrExport | None = None,
    reinstate: bool = False,
    plausible_ct_kwh: tuple[float, float] = PLAUSIBLE_CT_KWH,
) -> Receipt:
    """Add a run's prices to the message in `out`, and hand that message to the broker."""
    signer = read_signer(key)
    slots, timezone = read_run(run, day)
    now_s = int(time.time())
    if openadr and openadr.path.resolve() in (out.resolve(), key.resolve()):
        raise InputError(f"{openadr.path}: the OpenADR event needs a file of its own")

    def add_run(record: PublishedPrices) -> PublishedPrices:
        try:
            return extend(record, slots, now_s, timezone, reinstate)
        except InputError as error:
            raise InputError(f"cannot publish {run} to {out}: {error}") from error

    before, record = _issue(signer, out, broker, add_run)
    if openadr:
        write_file(openadr.path, openadr.event(slots))
    verb = "Published already" if record == before else "Published"
    prices = [slot.price_ct_kwh for slot in slots]
    warnings = (
        _lateness(slots[0].start_s, slots[-1].end_s, now_s, timezone),
        implausible_prices(min(prices), max(prices), plausible_ct_kwh),
        _IDEAL if read_summary(run).get("method") in ("best", "tau") else None,
    )
    summary = f"{verb}: {out} holds {describe(record, timezone)}"
    return Receipt(summary, tuple(filter(None, warnings)))


def withdraw(key: Path, out: Path, *, broker: Broker | None = None) -> Receipt:
    """Replace the message with one that sends devices back to their thermostat."""
    before, _ = _issue(read_signer(key), out, broker, lambda old: replace(old, withdrawn=True))
    warnings = () if before else (f"{out} held no message. Is it the file that devices fetch?",)
    return Receipt(f"Withdrawn: devices that receive {out} act as thermostats", warnings)


def message_in(out: Path, signer: Signer) -> SignedMessage | None:
    return _in_file(out, signer, None)


def restore(out: Path, signer: Signer) -> bool:
    """Make the message file and its archive agree. Returns whether the file had to be written."""
    archive = MessageArchive(out, signer.master_key)
    if not (out.exists() or archive.folder.exists()):
        return False
    with locked(out.parent):
        archived = archive.newest()
        on_disk = _in_file(out, signer, archived)
        if on_disk:
            archive.keep(on_disk)
        if not archived or _newest(on_disk, archived) is on_disk:
            return False
        write_file(out, archived.token)
        return True


def describe(record: PublishedPrices, timezone: ZoneInfo) -> str:
    prices = [slot.price_ct_kwh for slot in record.slots()]
    return (
        f"{len(prices)} prices for slots of {record.slot_s / 60:g} minutes, from "
        f"{iso_time(record.start_s, timezone)} to {iso_time(record.end_s, timezone)}, "
        f"between {min(prices, default=0):g} and {max(prices, default=0):g} ct/kWh"
    )


def _lateness(start_s: int, end_s: int, now_s: int, timezone: ZoneInfo) -> str | None:
    if end_s <= now_s:
        ended = iso_time(end_s, timezone)
        return f"these prices are in the past (they ended {ended}); only a rig will follow them"
    return "these prices have begun already; devices plan anew" if start_s < now_s else None


def _issue(
    signer: Signer,
    out: Path,
    broker: Broker | None,
    change: Callable[[PublishedPrices], PublishedPrices],
) -> tuple[PublishedPrices | None, PublishedPrices]:
    """Apply a change to the newest message and send it out. Returns the record before and after."""
    archive = MessageArchive(out, signer.master_key)
    with locked(out.parent):
        archived = archive.newest()
        on_disk = _in_file(out, signer, archived)
        retained, failure = None, None
        try:
            retained = _on_broker(broker, signer) if broker else None
        except TauheatError as error:
            failure = error  # devices that use the file must not go without for a broker's sake
        newest = _newest(on_disk, archived, retained)
        if newest and newest.rank[0] > signer.generation:
            raise InputError(f"{out}: this key is retired: a newer key has signed the message")
        before = newest.record if newest else None
        if not on_disk and retained and before and _contradicts(retained, before):
            before = retained.record
        try:
            record = change(before or PublishedPrices())
        except InputError:
            if out.exists() or retained or not before or before.end_s > time.time():
                raise
            record = change(PublishedPrices())  # a rig has deleted its file, to replay other days
        if retained and _contradicts(retained, record):
            raise InputError(
                f"{broker} holds other prices than {out} for the same slots, and published prices "
                f"cannot be changed; delete {out} to go on from the broker's, or withdraw them"
            )
        message = newest
        if not message or record != message.record or message.rank[0] < signer.generation:
            message = _sign(signer, record, newest)
        # The archive comes first, so that nothing goes out that it lacks.
        for one in filter(None, (on_disk, retained, message)):
            archive.keep(one)
        if message != on_disk:
            write_file(out, message.token)
        try:
            if broker and not failure:
                broker.retain(message.token)
        except TauheatError as error:
            failure = error
    if failure:
        raise TauheatError(f"{failure}. {out} is written; repeat the command for the broker")
    return before, record


def _newest(*messages: SignedMessage | None) -> SignedMessage | None:
    return max(filter(None, messages), key=lambda message: message.rank, default=None)


def _contradicts(message: SignedMessage, record: PublishedPrices) -> bool:
    return not record.withdrawn and bool(message.record.first_change(record.slots()))


def _sign(signer: Signer, record: PublishedPrices, last: SignedMessage | None) -> SignedMessage:
    # Starting from the time keeps the order even if the last message is lost.
    sequence = time.time_ns() // 1_000_000
    if last and (last.rank[0] == signer.generation or last.sequence == sequence):
        sequence = max(sequence, last.sequence + 1)
    payload = {"sequence": sequence, **record.payload()}
    if last:
        payload["previous"] = last.sequence
    if signer.endorsement:
        payload["endorsement"] = signer.endorsement
    token = signer.sign(PRICES_TYPE, payload).encode()
    # A withdrawal repeats the prices, and must fit too.
    if len(token) > MAX_MESSAGE_BYTES - (0 if record.withdrawn else _WITHDRAWAL_BYTES):
        raise InputError(
            f"the message would have {len(token)} bytes, and devices take {MAX_MESSAGE_BYTES}; "
            "use prices with at most 6 decimals, and keys of 2048 bits"
        )
    try:
        return SignedMessage.verified(token, signer.master_key)
    except MessageError as error:
        raise InputError(f"devices would refuse the message: {error}") from error


def _in_file(path: Path, signer: Signer, archived: SignedMessage | None) -> SignedMessage | None:
    """None for a file that is absent, empty, or a cut-off copy of the archived message."""
    token = read_small_file(path).strip() if path.exists() else b""
    if archived and token == archived.token:
        return archived
    if not token or (archived and archived.token.startswith(token)):
        return None
    try:
        return SignedMessage.verified(token, signer.master_key)
    except MessageError as error:
        raise InputError(
            f"{path}: will not replace this file, which is no message of this key: {error}"
        ) from error


def _on_broker(broker: Broker, signer: Signer) -> SignedMessage | None:
    """The broker remembers what was published from another machine, or before a file was lost."""
    try:
        retained = SignedMessage.verified(broker.retained() or b"", signer.master_key)
    except MessageError:
        return None
    # The thief of a retired key must not bind its successor.
    return retained if retained.rank[0] >= signer.generation else None

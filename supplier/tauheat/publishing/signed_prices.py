"""The price of any slot, as the archive's messages prove it."""

from bisect import bisect_left, bisect_right
from contextlib import suppress
from enum import StrEnum
from math import gcd, inf
from pathlib import Path
from typing import NamedTuple

from tauheat.publishing.archive import MessageArchive, SignedMessage
from tauheat.publishing.files import read_small_file
from tauheat.support.errors import InputError
from tauheat_core.jws import MessageError


class Standing(StrEnum):
    SIGNED = "signed"
    WITHDRAWN = "withdrawn"  # before the slot began
    MISSED = "missed"  # no price was published
    UNSIGNED = "unsigned"  # from before the archive
    UNPROVEN = "unproven"  # a message that could bear on it is missing or altered


class SlotPrice(NamedTuple):
    start_s: int
    end_s: int
    standing: Standing
    price_ct_kwh: float | None = None
    message: SignedMessage | None = None


class _Loss(NamedTuple):
    """What a message that is missing or altered could have done."""

    withdrawn_s: tuple[float, float]  # the slots that begin in this span
    priced_s: tuple[float, float]


class SignedPrices:
    """`faults` says in words what is wrong with the archive."""

    def __init__(self, current: SignedMessage | None, archive: MessageArchive | None) -> None:
        found = {number: archive.read(number) for number in archive.sequences()} if archive else {}
        if current:
            found[current.sequence] = current
        genuine = [message for _, message in sorted(found.items()) if message]
        self._by_start = sorted(genuine, key=lambda message: message.record.start_s)
        self._starts_s = [message.record.start_s for message in self._by_start]
        self._longest_s = max((one.record.end_s - one.record.start_s for one in genuine), default=0)
        # A withdrawal without prices begins at 0, and says nothing of any slot.
        self._first_s = next((start_s for start_s in self._starts_s if start_s), inf)
        self._losses: list[_Loss] = []
        self.faults: list[str] = []
        if archive:
            lost = {one.previous for one in genuine if one.previous is not None} - found.keys()
            for number in sorted(lost | {number for number in found if not found[number]}):
                fault = "is missing" if number in lost else "is altered, or of another key"
                self.faults.append(f"{archive.path(number)} {fault}")
                self._losses.append(_loss(genuine, number))

    @classmethod
    def beside(cls, message_file: Path, master_key: bytes) -> "SignedPrices":
        """From a message file and its archive. Either may be absent."""
        current = None
        with suppress(InputError, MessageError):
            current = SignedMessage.verified(read_small_file(message_file), master_key)
        return cls(current, MessageArchive(message_file, master_key))

    def slots(self, begin_s: int, end_s: int, longest_s: int = 0) -> list[SlotPrice]:
        """Equal slots that fill a span, such as a day, and also `longest_s`.

        The first message with a price for a slot counts, and then the last one that was signed
        before the slot began. So nothing that is signed later can change it.
        """
        near = slice(
            bisect_right(self._starts_s, begin_s - self._longest_s),
            bisect_left(self._starts_s, end_s),
        )
        messages = [one for one in self._by_start[near] if one.record.end_s > begin_s]
        slot_s = gcd(end_s - begin_s, longest_s)
        for one in messages:
            slot_s = gcd(slot_s, one.record.slot_s, one.record.start_s - begin_s)
        found: dict[int, SlotPrice] = {}
        for one in sorted(messages, key=lambda message: message.rank):
            record, signed_s = one.record, one.signed_s
            for start_s in range(max(begin_s, record.start_s), min(end_s, record.end_s), slot_s):
                in_time = signed_s <= start_s
                if in_time or start_s not in found:
                    price = record.prices_ct_kwh[(start_s - record.start_s) // record.slot_s]
                    if price is not None:
                        state = (
                            Standing.WITHDRAWN if record.withdrawn and in_time else Standing.SIGNED
                        )
                        found[start_s] = SlotPrice(start_s, start_s + slot_s, state, price, one)
        return [
            self._in_view_of_losses(found.get(start_s) or self._unpriced(start_s, slot_s))
            for start_s in range(begin_s, end_s, slot_s)
        ]

    def _unpriced(self, start_s: int, slot_s: int) -> SlotPrice:
        standing = Standing.UNSIGNED if start_s < self._first_s else Standing.MISSED
        return SlotPrice(start_s, start_s + slot_s, standing)

    def _in_view_of_losses(self, slot: SlotPrice) -> SlotPrice:
        for loss in self._losses:
            for begin_s, end_s in loss[:1] if slot.message else loss:
                if begin_s < slot.end_s and slot.start_s < end_s:
                    return slot._replace(standing=Standing.UNPROVEN)
        return slot


def _loss(genuine: list[SignedMessage], sequence: int) -> _Loss:
    """More messages may be lost with it, back to the last genuine one."""
    at = bisect_left(genuine, sequence, key=lambda message: message.sequence)
    before, after = genuine[at - 1] if at else None, genuine[at] if genuine[at:] else None
    # A lost withdrawal holds until the next message that has the slot, and the next may drop it.
    until_s = max(after.signed_s, after.record.start_s) if after else inf
    return _Loss(
        (before.signed_s if before else -inf, until_s),
        (before.record.end_s if before else -inf, after.record.end_s if after else inf),
    )

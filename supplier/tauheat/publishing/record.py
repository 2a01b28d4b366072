"""What has been published, and how a run's prices join it.

The newest message is the whole record. It holds the prices that devices still need, and says up
to when earlier ones were published, so that those cannot be published anew either.
"""

from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise, product
from math import gcd
from typing import NamedTuple
from zoneinfo import ZoneInfo

from tauheat.model.days import instant_s, iso_time, local_day
from tauheat.support.errors import InputError
from tauheat_core.message import MIN_SLOT_S, Message
from tauheat_core.pricelist import MAX_SLOTS

_DAY_S = 25 * 3600


class Slot(NamedTuple):
    start_s: int
    end_s: int
    price_ct_kwh: float


@dataclass(frozen=True)
class PublishedPrices:
    """Prices for equal slots; None is a gap."""

    start_s: int = 0
    slot_s: int = 3600
    prices_ct_kwh: tuple[float | None, ...] = ()
    closed_until_s: int = 0
    withdrawn: bool = False

    @classmethod
    def of(cls, message: Message) -> "PublishedPrices":
        prices = tuple(message.prices_ct_kwh)
        return cls(
            message.start_s, message.slot_s, prices, message.closed_until_s, message.withdrawn
        )

    @property
    def end_s(self) -> int:
        return self.start_s + self.slot_s * len(self.prices_ct_kwh)

    def slots(self) -> list[Slot]:
        starts_s = range(self.start_s, self.end_s, self.slot_s)
        return [
            Slot(start_s, start_s + self.slot_s, price)
            for start_s, price in zip(starts_s, self.prices_ct_kwh, strict=True)
            if price is not None
        ]

    def first_gap_s(self, begin_s: int, end_s: int) -> int | None:
        """The first instant of a span that has no price, if there is one."""
        for slot in self.slots():
            if slot.start_s <= begin_s < slot.end_s:
                begin_s = slot.end_s
        return begin_s if begin_s < end_s else None

    def first_change(self, slots: list[Slot]) -> tuple[Slot, Slot] | None:
        """The first of these prices and of the given ones that overlap and differ."""
        near = [slot for slot in slots if slot.end_s > self.start_s and slot.start_s < self.end_s]
        for old, new in product(self.slots(), near):
            overlap = max(old.start_s, new.start_s) < min(old.end_s, new.end_s)
            if overlap and old.price_ct_kwh != new.price_ct_kwh:
                return old, new
        return None

    def holds(self, slots: list[Slot]) -> bool:
        """Whether the message has these very prices, as far as it reaches back, and their end."""
        kept = _from(self.closed_until_s, slots)
        covered = all(self.first_gap_s(slot.start_s, slot.end_s) is None for slot in kept)
        return bool(kept) and covered and not self.first_change(kept)

    def payload(self) -> dict[str, object]:
        """Withdrawn prices go under another name, where no reader will take them for valid."""
        return {
            "start_s": self.start_s,
            "slot_s": self.slot_s,
            "withdrawn_ct_kwh" if self.withdrawn else "prices_ct_kwh": self.prices_ct_kwh,
            "closed_until_s": self.closed_until_s,
        }


def extend(
    record: PublishedPrices,
    run: list[Slot],
    now_s: int,
    timezone: ZoneInfo,
    reinstate: bool = False,
) -> PublishedPrices:
    """The record with a run's prices added; the very same record if it has them all."""
    if run[-1].end_s <= record.closed_until_s or run[-1].end_s < record.start_s - _DAY_S:
        raise InputError(
            f"later prices are published already, from {iso_time(record.start_s, timezone)}; "
            "to replay earlier days, publish them to another file"
        )
    run = _from(record.closed_until_s, run)
    _refuse_changes(record, run, timezone)
    if record.withdrawn and reinstate:
        record = replace(record, withdrawn=False)
    if record.withdrawn:
        if run[0].start_s < record.end_s:
            raise InputError(
                f"the prices up to {iso_time(record.end_s, timezone)} were withdrawn; "
                "give --reinstate to put them in force again"
            )
        record = PublishedPrices(closed_until_s=record.end_s)
    if all(record.first_gap_s(slot.start_s, slot.end_s) is None for slot in run):
        return record
    return _fit(record, run, now_s, timezone)


def _refuse_changes(record: PublishedPrices, run: list[Slot], timezone: ZoneInfo) -> None:
    if change := record.first_change(run):
        old, new = change
        raise InputError(
            f"the price for {iso_time(max(old.start_s, new.start_s), timezone)} is published as "
            f"{old.price_ct_kwh} ct/kWh and cannot be changed to {new.price_ct_kwh}"
        )


def _fit(
    record: PublishedPrices, run: list[Slot], now_s: int, timezone: ZoneInfo
) -> PublishedPrices:
    """All that is still to come, and as much as fits since the day before the run."""
    needed_from_s = now_s if run[-1].end_s > now_s else run[0].start_s
    eve = local_day(run[0].start_s, timezone) - timedelta(days=1)
    wanted_from_s = min(instant_s(eve, 0, timezone), needed_from_s)
    slots = sorted(slot for slot in record.slots() + run if slot.end_s > wanted_from_s)
    slot_s = _slot_length_s(slots, run)
    end_s = max(slot.end_s for slot in slots)
    kept = _from(end_s - MAX_SLOTS * slot_s, slots)
    start_s = kept[0].start_s
    needed_from_s = _from(needed_from_s, slots)[0].start_s
    if start_s > needed_from_s:
        raise InputError(
            f"a message holds {MAX_SLOTS} slots, and from {iso_time(needed_from_s, timezone)} to "
            f"{iso_time(end_s, timezone)} there are {-((needed_from_s - end_s) // slot_s)} of "
            f"{slot_s / 60:g} minutes; choose one day with --day, and publish it on the day before"
        )
    prices: list[float | None] = [None] * ((end_s - start_s) // slot_s)
    for slot in kept:
        for at in range((slot.start_s - start_s) // slot_s, -((start_s - slot.end_s) // slot_s)):
            prices[at] = slot.price_ct_kwh
    dropped_s = [min(old.end_s, start_s) for old in record.slots() if old.start_s < start_s]
    return PublishedPrices(start_s, slot_s, tuple(prices), max([record.closed_until_s, *dropped_s]))


def _slot_length_s(slots: list[Slot], run: list[Slot]) -> int:
    """The longest slot that keeps the run's own slots, and every price at its instant."""
    edges_s = {edge_s for slot in run for edge_s in slot[:2]}
    edges_s |= {slots[0].start_s, max(slot.end_s for slot in slots)}
    for before, after in pairwise(slots):
        if before.end_s < after.start_s or before.price_ct_kwh != after.price_ct_kwh:
            edges_s |= {before.end_s, after.start_s}
    slot_s = gcd(*(edge_s - run[0].start_s for edge_s in edges_s))
    if slot_s < MIN_SLOT_S:
        raise InputError("a message cannot hold slots that are shorter than a minute")
    return slot_s


def _from(begin_s: int, slots: list[Slot]) -> list[Slot]:
    return [
        slot._replace(start_s=max(slot.start_s, begin_s)) for slot in slots if slot.end_s > begin_s
    ]

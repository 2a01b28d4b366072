"""One meter's statement: every slot, with all that a customer needs to check the bill."""

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.daily.billing.account import DayTariff, MeterAccount, exact_text, rounded
from tauheat.daily.meters.records import UWH_PER_KWH, Records
from tauheat.daily.settings import BillingTerms
from tauheat.model.days import iso_time, local_day
from tauheat.publishing.signed_prices import SlotPrice, Standing
from tauheat.readers.tables import csv_text
from tauheat.report.rendering import rendered
from tauheat.report.wording import counted, day_text, days_text, shortened, span_text

_COLUMNS = ("start", "end", "energy_kwh", "reading", "price_ct_kwh", "price", "charge", "message")


class StatementLine(NamedTuple):
    start_s: int
    end_s: int
    energy_kwh: Fraction | None
    reading: str  # measured, estimated or missing
    price_ct_kwh: Fraction | None
    slot: SlotPrice

    @property
    def charge(self) -> Fraction:
        return (self.energy_kwh or Fraction(0)) * (self.price_ct_kwh or 0) / 100

    def cells(self) -> list[str]:
        return [
            "" if self.energy_kwh is None else exact_text(self.energy_kwh, 3),
            self.reading,
            "" if self.price_ct_kwh is None else exact_text(self.price_ct_kwh, 2),
            self.slot.standing.value,
            exact_text(self.charge, 2),
        ]

    @property
    def message(self) -> str:
        """The archive's file that proves the price, or its withdrawal."""
        is_proof = self.slot.standing != Standing.UNSIGNED
        return f"{self.slot.message.sequence}.jws" if self.slot.message and is_proof else ""


def day_lines(tariff: DayTariff, records: Records) -> Iterator[StatementLine]:
    """A line for each slot, or for each reading where those are shorter."""
    begin_s, slot_s = tariff.slots[0].start_s, tariff.slots[0].end_s - tariff.slots[0].start_s
    edges_s = {edge_s for slot in tariff.slots for edge_s in slot[:2]}
    edges_s |= {*records["start_s"].tolist(), *records["end_s"].tolist()}
    for start_s, end_s in pairwise(sorted(edges_s)):
        at, energy_kwh, reading = (
            np.searchsorted(records["end_s"], start_s, "right"),
            None,
            "missing",
        )
        if at < len(records) and records["start_s"][at] <= start_s:
            first_s, last_s, uwh, estimated = records[at].item()
            energy_kwh = Fraction(uwh * (end_s - start_s), UWH_PER_KWH * (last_s - first_s))
            reading = "estimated" if estimated else "measured"
        slot = (start_s - begin_s) // slot_s
        price = tariff.ct_kwh[slot]
        yield StatementLine(start_s, end_s, energy_kwh, reading, price, tariff.slots[slot])


def statement_csv(lines: Sequence[StatementLine], timezone: ZoneInfo) -> str:
    rows = (
        [iso_time(one.start_s, timezone), iso_time(one.end_s, timezone), *one.cells(), one.message]
        for one in lines
    )
    return csv_text(_COLUMNS, rows)


def statement_html(
    meter: str,
    lines: Sequence[StatementLine],
    account: MeterAccount,
    terms: BillingTerms,
    timezone: ZoneInfo,
) -> bytes:
    by_day = groupby(lines, lambda line: local_day(line.start_s, timezone))
    days = {day: list(own) for day, own in by_day}
    period_s = lines[-1].end_s - lines[0].start_s
    return rendered(
        "statement.html",
        title=f"Statement, {days_text([*days])}",
        facts=[f"meter {shortened(meter)}", f"times in {timezone.key}"],
        amount=f"{account.amount(terms):,}",
        energy_kwh=exact_text(account.energy_kwh, 3),
        estimated_percent=rounded(Fraction(100 * account.estimated_s, period_s), 2),
        missing_percent=rounded(100 - Fraction(100 * account.read_s, period_s), 2),
        sums=[["", "Amount"], *_sums(account, terms)],
        days=[_day(day, own, timezone) for day, own in days.items()],
    )


def _sums(account: MeterAccount, terms: BillingTerms) -> Iterator[list[str]]:
    yield ["Energy at each slot’s price", exact_text(account.energy_charge, 2)]
    if terms.fee_ct_kwh or terms.standing_ct_per_day:
        days = counted(account.supplied_days, "day")
        label = f"Fees: {terms.fee_ct_kwh} ct/kWh, and {days} at {terms.standing_ct_per_day} ct"
        yield [label, exact_text(account.fees(terms), 2)]
    if terms.vat_percent:
        yield [f"VAT of {terms.vat_percent}%", exact_text(account.vat(terms), 2)]
    yield ["The sum, rounded once", str(account.amount(terms))]


def _day(
    day: date, lines: Sequence[StatementLine], timezone: ZoneInfo
) -> tuple[str, list[list[str]], list[str]]:
    energy_kwh = sum((line.energy_kwh or Fraction(0) for line in lines), Fraction(0))
    charge = sum((line.charge for line in lines), Fraction(0))
    odd = {text for line in lines for text in (line.reading, line.slot.standing.value)}
    remarks = sorted(odd - {"measured", Standing.SIGNED})
    heading = f"{day_text(day)}: {exact_text(energy_kwh, 3)} kWh for {exact_text(charge, 2)}"
    table = [["Time", "kWh", "Reading", "ct/kWh", "Price", "Charge"]]
    table += [[span_text(one.start_s, one.end_s, timezone, False), *one.cells()] for one in lines]
    messages = [*filter(None, dict.fromkeys(line.message for line in lines))]
    return heading + f" ({', '.join(remarks)})" * bool(remarks), table, messages

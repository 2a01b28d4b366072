"""What one meter owes. All sums are exact fractions, and only the amount is rounded."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor, lcm
from operator import mul

import numpy as np

from tauheat.daily.day_prices import DayPrices
from tauheat.daily.meters.records import UWH_PER_KWH, Records
from tauheat.daily.settings import BillingTerms
from tauheat.publishing.signed_prices import Standing

_MOST_LAYOUTS = 256  # that are remembered; nearly all meters have the same intervals


def rounded(value: Fraction, decimals: int) -> Decimal:
    """A half goes away from zero, as in commerce."""
    units = floor(abs(value) * 10**decimals + Fraction(1, 2))
    return Decimal(f"{-units if value < 0 else units}e-{decimals}")


def exact_text(value: Fraction, least_decimals: int = 0) -> str:
    """With up to twelve decimals, and no needless zeros."""
    whole, _, decimals = f"{rounded(value, 12):f}".partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(least_decimals, '0')}".rstrip(".")


@dataclass(slots=True)
class MeterAccount:
    """Amounts are in whole units of the currency, such as euros."""

    energy_uwh: int = 0
    estimated_uwh: int = 0
    read_s: int = 0  # the time that has readings
    estimated_s: int = 0
    energy_charge: Fraction = Fraction(0)
    fallback_kwh: Fraction = Fraction(0)
    unsigned_kwh: Fraction = Fraction(0)
    supplied_days: int = 0  # of the period, from the meter's first reading ever to its last

    @property
    def energy_kwh(self) -> Fraction:
        return Fraction(self.energy_uwh, UWH_PER_KWH)

    def fees(self, terms: BillingTerms) -> Fraction:
        by_energy = self.energy_kwh * Fraction(terms.fee_ct_kwh)
        return (by_energy + self.supplied_days * Fraction(terms.standing_ct_per_day)) / 100

    def vat(self, terms: BillingTerms) -> Fraction:
        return (self.energy_charge + self.fees(terms)) * Fraction(terms.vat_percent) / 100

    def amount(self, terms: BillingTerms) -> Decimal:
        return rounded(self.energy_charge + self.fees(terms) + self.vat(terms), 2)


class DayTariff:
    """A day's prices, for any meter's intervals. A long interval is spread evenly over them."""

    def __init__(self, prices: DayPrices, terms: BillingTerms) -> None:
        fallback = terms.fallback_ct_kwh
        charged = prices.charged_ct_kwh(None if fallback is None else float(fallback))
        self.slots = prices.slots
        # A float's shortest text has just the digits that were signed.
        self.ct_kwh = [None if price is None else Fraction(repr(price)) for price in charged]
        standings = [slot.standing for slot in prices.slots]
        self._charge = _SlotWeights(prices, [(price or Fraction(0)) / 100 for price in self.ct_kwh])
        self._fallback, self._unsigned = (
            _SlotWeights(prices, [Fraction(standing in some) for standing in standings])
            for some in ((Standing.MISSED, Standing.WITHDRAWN), (Standing.UNSIGNED,))
        )

    def add(self, account: MeterAccount, records: Records) -> None:
        length_s, estimated = records["end_s"] - records["start_s"], records["estimated"]
        layout, uwh = records["start_s"].tobytes() + length_s.tobytes(), records["uwh"].tolist()
        account.energy_uwh += sum(uwh)
        account.read_s += int(length_s.sum())
        if estimated.any():
            account.estimated_uwh += sum(records["uwh"][estimated].tolist())
            account.estimated_s += int(length_s[estimated].sum())
        account.energy_charge += self._charge.total(layout, records, uwh)
        if self._fallback.matters:
            account.fallback_kwh += self._fallback.total(layout, records, uwh)
        if self._unsigned.matters:
            account.unsigned_kwh += self._unsigned.total(layout, records, uwh)


class _SlotWeights:
    """Sums of kWh times a value for each slot, in whole numbers until the last step."""

    def __init__(self, prices: DayPrices, values: list[Fraction]) -> None:
        self.matters = any(values)
        self._begin_s, end_s = prices.slots[0][:2]
        self._slot_s = end_s - self._begin_s
        self._scale = lcm(*(value.denominator for value in values))
        self._values = np.array([*(int(value * self._scale) for value in values), 0], object)
        self._before = np.append(0, np.cumsum(self._values[:-1])) * self._slot_s
        self._layouts: dict[bytes, tuple[list[int], int]] = {}

    def total(self, layout: bytes, records: Records, uwh: list[int]) -> Fraction:
        if not (found := self._layouts.get(layout)):
            length_s = (records["end_s"] - records["start_s"]).astype(object)
            common_s = lcm(*set(length_s))
            sums = self._integral(records["end_s"]) - self._integral(records["start_s"])
            found = (sums * (common_s // length_s)).tolist(), common_s * self._scale * UWH_PER_KWH
            if len(self._layouts) < _MOST_LAYOUTS:
                self._layouts[layout] = found
        return Fraction(sum(map(mul, uwh, found[0])), found[1])

    def _integral(self, until_s: Records) -> Records:
        slot, into_s = np.divmod(until_s - self._begin_s, self._slot_s)
        return np.asarray(self._before[slot] + self._values[slot] * into_s.astype(object))

"""An exchange's prices, gathered from a service's reply as it arrives. Faults raise ValueError."""

from array import array

from tauheat_core.pricelist import MAX_SLOTS, PriceList

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAX_ENTRIES = 300
MAX_PRICE_EUR_MWH = 100_000
_GAP = float("nan")
_QUARTER_S = 900


class Feed:
    """Times are counted in quarter-hours since 1970, which keeps them small."""

    def __init__(self) -> None:
        self._starts = array("i")
        self._ends = array("i")  # where a service gives none, they follow from the starts
        self._prices = array("f")

    def add_start(self, text: bytes, per_second: int) -> None:
        _append(self._starts, _quarter(text, per_second))

    def add_end(self, text: bytes, per_second: int) -> None:
        _append(self._ends, _quarter(text, per_second))

    def add_price(self, text: bytes) -> None:
        _append(self._prices, _price(text))

    def check_entry(self) -> None:
        """For a service that gives a start, an end and a price together."""
        if not len(self._starts) == len(self._ends) == len(self._prices):
            raise ValueError("an entry is incomplete")

    def prices(self, from_s: int) -> "PriceList | None":
        """The exchange's prices in ct/kWh from a full hour on, or None if there are none."""
        starts, prices = self._starts, self._prices
        ends = self._ends or _implied_ends(starts)
        if len(prices) != len(starts):
            raise ValueError("its times and prices do not pair up")
        first, last, step = 0, 0, 4
        for at, start in enumerate(starts):
            if not 0 < ends[at] - start <= 4 or (at and start < ends[at - 1]):
                raise ValueError("its times are out of order")
            if ends[at] * _QUARTER_S > from_s and prices[at] == prices[at]:
                first, last = first or max(start, from_s // _QUARTER_S), ends[at]
                step = 1 if start % 4 or last % 4 else step
        if not last:
            return None
        slots = min((last - first) // step, MAX_SLOTS)
        found = PriceList(first * _QUARTER_S, step * _QUARTER_S, (_GAP for _ in range(slots)))
        for at, start in enumerate(starts):
            for slot in range((start - first) // step, (ends[at] - first) // step):
                if 0 <= slot < slots:
                    found.prices_ct_kwh[slot] = prices[at] / 10
        return found


def _implied_ends(starts: "array[int]") -> "array[int]":
    """A slot is as long as the shorter way to a neighbour, so a missing one stays a gap."""
    ends = array("i")
    for at, start in enumerate(starts):
        before = start - starts[at - 1] if at else 4
        after = starts[at + 1] - start if at + 1 < len(starts) else 4
        ends.append(start + (1 if start % 4 or len(starts) == 1 else min(before, after, 4)))
    return ends


def _append(values: "Any", value: float) -> None:
    if len(values) == MAX_ENTRIES:
        raise ValueError("it has too many entries")
    values.append(value)


def _quarter(text: bytes, per_second: int) -> int:
    quarter, rest = divmod(int(text) if text.isdigit() else 0, _QUARTER_S * per_second)
    if rest or not 0 < quarter < 1 << 24:
        raise ValueError("a time is not that of a quarter-hour")
    return quarter


def _price(text: bytes) -> float:
    if text == b"null":
        return _GAP
    try:
        if text[-1:].isdigit() and not text.strip(b"0123456789+-.eE"):
            price = float(text.decode())
            if abs(price) <= MAX_PRICE_EUR_MWH:
                return price
    except ValueError:
        pass
    raise ValueError("a price is not a number, or out of range")


def check_unit(text: bytes) -> None:
    # energy-charts has also sent "No Unit" with its usual figures.
    if text.lower().replace(b" ", b"") not in (b'"eur/mwh', b'"eur/megawatt_hour', b'"nounit'):
        raise ValueError("its prices are not in EUR/MWh")

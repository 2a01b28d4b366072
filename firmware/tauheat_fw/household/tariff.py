"""The household's own price: fees by month, weekday and hour on top of a source's prices.

The source is the first that has a price for the moment: the price service, then a list from the
home's broker, then the fixed price. So nothing overrides a supplier's signed prices.
"""

from tauheat_core.localtime import DAY_S, civil_from_days
from tauheat_core.pricelist import MAX_SLOTS, PriceList

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from tauheat_core.localtime import Zone
    from tauheat_fw.controller import Controller

    # ct/kWh, then a bit for each month, each weekday from Monday, and each quarter-hour of the day.
    Fee = tuple[float, int, int, int]
    Rates = tuple[float | None, Sequence[Fee], int]  # the fixed price, fees, and their slot

_RENEW_S = 6 * 3600


class HomeTariff:
    def __init__(self, rates: "Rates | None", zone: "Zone", notes: "dict[str, Any]") -> None:
        self._fixed, self._fees, self._slot_s = rates or (None, (), 3600)
        self._zone = zone
        self._notes = notes
        self._service: "PriceList | None" = None
        self._own_list: "PriceList | None" = None
        self._source: "PriceList | None" = None  # the one of those two that is in use
        self._outdated = True
        self._minute = self._made_s = 0

    def set_service_prices(self, prices: "PriceList | None") -> None:
        self._service, self._outdated = prices, True

    def set_own_list(self, prices: "PriceList | None") -> None:
        self._own_list = prices

    def update(self, controller: "Controller", now_s: int) -> None:
        """Give the controller new prices if the source has changed, or they have grown old."""
        if now_s // 60 == self._minute and not self._outdated:
            return
        self._minute = now_s // 60
        source, name = None, None if self._fixed is None else "fixed"
        for prices, kind in ((self._own_list, "list"), (self._service, "service")):
            if prices and prices.price_at(now_s) is not None:
                source, name = prices, kind
        if self._outdated or source is not self._source or not 0 <= now_s - self._made_s < _RENEW_S:
            prices = self._with_fees(source, now_s) if name else None
            controller.set_prices(prices)
            self._notes.update(price_source=name, prices_until=prices and prices.end_s)
            self._outdated, self._source, self._made_s = False, source, now_s

    def _with_fees(self, source: "PriceList | None", now_s: int) -> PriceList:
        slot_s = 900 if self._zone.offset_s(now_s) % 3600 else self._slot_s
        start_s = now_s - now_s % slot_s
        end_s = start_s + 42 * 3600
        if source:
            if not self._fees:
                return source
            if source.slot_s % slot_s:
                slot_s = source.slot_s
            # The plan takes tomorrow's unknown prices from today, so keep what fits of the past.
            surplus = (source.end_s - source.start_s) // slot_s - MAX_SLOTS
            past = (now_s - source.start_s) // slot_s
            start_s, end_s = source.start_s + slot_s * max(0, min(surplus, past)), source.end_s
        end_s = min(end_s, start_s + slot_s * MAX_SLOTS)
        return PriceList(start_s, slot_s, self._prices(source, start_s, end_s, slot_s))

    def _prices(
        self, source: "PriceList | None", time_s: int, end_s: int, slot_s: int
    ) -> "Iterator[float]":
        while time_s < end_s:
            price = source.price_at(time_s) if source else self._fixed
            local_s = self._zone.local_s(time_s + slot_s // 2)
            yield float("nan") if price is None else price + fee_ct_kwh(self._fees, local_s)
            time_s += slot_s


def fee_ct_kwh(fees: "Sequence[Fee]", local_s: int) -> float:
    """The sum of the fees that apply when the clocks show this time."""
    day, quarter = local_s // DAY_S, local_s % DAY_S // 900
    month, weekday = civil_from_days(day)[1] - 1, (day + 3) % 7  # 1970 began on a Thursday
    total = 0.0
    for ct_kwh, months, days, quarters in fees:
        if months >> month & days >> weekday & quarters >> quarter & 1:
            total += ct_kwh
    return total

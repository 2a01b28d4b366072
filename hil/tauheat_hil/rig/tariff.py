"""What a home pays for market prices, and when its controller gets to know them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import instant_s, local_day
from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray, IntArray
from tauheat_core.pricelist import MAX_SLOTS, PriceList
from tauheat_fw.household.tariff import fee_ct_kwh

_SHORTEST_SLOT_S = 900  # finer prices are averaged, so that two days fit in a device


@dataclass(frozen=True, eq=False)
class RetailTariff:
    market: Series  # per MWh
    timezone: ZoneInfo
    vat_percent: float = 19.0
    fee_ct_kwh: float = 20.0
    publish_hour: int = 13  # on the day before
    timed_fees: Sequence[tuple[float, int, int, int]] = ()  # as the firmware holds, and adds, them
    has_service: bool = True  # without a price service, the controller is given no prices

    @property
    def currency(self) -> str:
        return self.market.unit.split("_")[1].upper()

    def prices_ct_kwh(self, times_s: IntArray) -> FloatArray:
        """The all-in price at each instant, NaN where the market has none."""
        prices = self._served_ct_kwh(times_s)
        if not self.timed_fees:
            return prices
        quarters, places = np.unique(times_s // 900, return_inverse=True)
        clocks = (datetime.fromtimestamp(900 * at, self.timezone) for at in quarters.tolist())
        local_s = (int(clock.replace(tzinfo=UTC).timestamp()) for clock in clocks)
        fees: FloatArray = np.array([fee_ct_kwh(self.timed_fees, at) for at in local_s])[places]
        return prices + fees

    def _served_ct_kwh(self, times_s: IntArray) -> FloatArray:
        slots = self._slots(times_s)
        market_ct = np.where(slots >= 0, self.market.values[slots] / 10, np.nan)
        return market_ct * (1 + self.vat_percent / 100) + self.fee_ct_kwh

    def published(self, time_s: int) -> tuple[PriceList | None, int, int]:
        """The prices that are out at this time, from today's on, and the span when they are."""
        today = local_day(time_s, self.timezone)
        begin_s, release_s, midnight_s, end_s = (
            instant_s(today + timedelta(days=ahead), hour, self.timezone)
            for ahead, hour in ((0, 0), (0, self.publish_hour), (1, 0), (2, 0))
        )
        if time_s < release_s:
            return self._price_list(begin_s, midnight_s), begin_s, release_s
        return self._price_list(begin_s, end_s), release_s, midnight_s

    def _slots(self, times_s: IntArray) -> IntArray:
        """The market's slot at each instant, or -1."""
        slots = np.searchsorted(self.market.start_s, times_s, side="right") - 1
        covered = times_s < self.market.start_s[slots] + self.market.length_s[slots]
        return np.where(covered, slots, -1)

    def _price_list(self, begin_s: int, end_s: int) -> PriceList | None:
        minutes_s = np.arange(begin_s, end_s, 60)
        slots = np.unique(self._slots(minutes_s))
        slots = slots[slots >= 0]
        if not (len(slots) and self.has_service):
            return None
        spans_s = (self.market.length_s[slots], self.market.start_s[slots] - begin_s)
        slot_s = int(np.gcd.reduce(np.concatenate([*spans_s, [3600, end_s - begin_s]])))
        slot_s = max(slot_s, _SHORTEST_SLOT_S)
        prices = self._served_ct_kwh(minutes_s).reshape(-1, slot_s // 60).mean(axis=1)
        known = np.flatnonzero(~np.isnan(prices))
        if not len(known):
            return None
        return PriceList(begin_s, slot_s, prices[: min(known[-1] + 1, MAX_SLOTS)].tolist())

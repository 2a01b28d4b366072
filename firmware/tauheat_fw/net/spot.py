"""Following the exchange's day-ahead prices, for a home with no Tauheat supplier."""

import asyncio
import struct
from array import array

import machine

from tauheat_core.pricelist import PriceList
from tauheat_fw.net import http
from tauheat_fw.net.feeds import Feed
from tauheat_fw.net.job import NetError, jittered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net.wifi import WifiLink

MAX_REPLY_BYTES = 65536
# Prices run to midnight, Central European Time, and the next day's are out soon after 13:00.
ASK_AHEAD_S = 10 * 3600 + 1800
ASK_AGAIN_S = 2400  # with its jitter, at most 72 requests a day; aWATTar allows 100
_WINDOW_S = 48 * 3600
_RECORD = "spot"
_HEAD = "<B24sqI"  # format, zone, start and slot length; the prices follow as 32-bit floats
_FORMAT = 1


class Spot:
    def __init__(self, link: "WifiLink") -> None:
        self.job = link.job("prices", "Prices")
        self._link = link
        self._device = link.device
        self._settings = link.device.settings.net
        # After a reset, as by flashing, the address is tried even if the stored prices would do.
        self._unproven = machine.reset_cause() != machine.PWRON_RESET

    def restore(self) -> None:
        data, size = self._device.store.load(_RECORD) or b"", struct.calcsize(_HEAD)
        if len(data) <= size:
            return
        version, zone, start_s, slot_s = struct.unpack_from(_HEAD, data)
        if version != _FORMAT:
            self._device.log.add("the stored prices are from newer firmware")
        elif zone.rstrip(b"\0") == self._settings.zone.encode():
            self._follow(PriceList(start_s, slot_s, array("f", data[size:])))
            self.job.note("received before the restart")

    async def update(self) -> float:
        now_s = self._device.clock.now_s()
        if now_s is None:
            self.job.note("waiting for the time")
            return jittered(10)
        if not self._unproven and _known_s(self._device.prices, now_s, True) > ASK_AHEAD_S:
            return jittered(ASK_AGAIN_S)
        prices = await self._fetch(now_s - now_s % 3600)
        known_s = _known_s(prices, now_s, False)
        if not prices or not known_s or known_s < _known_s(self._device.prices, now_s, False):
            raise NetError("the reply lacks prices that should be out", ASK_AGAIN_S // 2)
        zone = self._settings.zone.encode()
        head = struct.pack(_HEAD, _FORMAT, zone, prices.start_s, prices.slot_s)
        if known_s > _known_s(self._device.prices, now_s, False):
            self._device.store.save(_RECORD, head + bytes(prices.prices_ct_kwh))
            self._follow(prices)
            self._device.log.add("prices received")
        self._unproven = False
        self.job.working("received")
        return jittered(ASK_AGAIN_S)

    async def _fetch(self, from_s: int) -> "PriceList | None":
        settings = self._settings
        query = f"?bzn={settings.zone}&start={from_s}&end={from_s + _WINDOW_S}"
        if settings.source == "awattar":
            query = f"?start={from_s}000&end={from_s + _WINDOW_S}000"
        feed = Feed(settings.source)
        try:
            await http.get(self._link, settings.prices, query, feed.scanner.feed, MAX_REPLY_BYTES)
            return feed.prices(from_s)
        except ValueError as error:
            raise NetError("refused a reply: " + str(error))

    def _follow(self, prices: PriceList) -> None:
        """Add VAT and then the fee. They are not stored, so that new settings count at once."""
        values, factor = prices.prices_ct_kwh, 1 + self._settings.vat_percent / 100
        for slot, price in enumerate(values):
            values[slot] = price * factor + self._settings.fee_ct_kwh
        self._device.set_prices(prices)


async def run(link: "WifiLink") -> None:
    spot = Spot(link)
    spot.restore()
    await asyncio.sleep(link.first_wait_s())
    await spot.job.repeat(spot.update, 60, 3600)


def _known_s(prices: "PriceList | None", now_s: int, unbroken: bool) -> int:
    """For how much of the time to come there are prices: in all, or up to the first gap."""
    total_s, time_s = 0, now_s
    while prices and time_s < prices.end_s:
        step_s = prices.slot_s - (time_s - prices.start_s) % prices.slot_s
        if time_s < prices.start_s and not unbroken:
            step_s = prices.start_s - time_s
        elif prices.price_at(time_s) is not None:
            total_s += step_s
        elif unbroken:
            break
        time_s += step_s
    return total_s

"""What the services for day-ahead prices share: when to ask, what to keep, VAT and the fee."""

import asyncio
import struct
from array import array

from tauheat_core.pricelist import PriceList
from tauheat_fw.net import http
from tauheat_fw.net.job import NetError, jittered
from tauheat_fw.prices.feed import Feed
from tauheat_fw.prices.scanner import Scanner
from tauheat_fw.prices.taker import first_wait_s
from tauheat_fw.settings.address import read_address

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tauheat_fw.net.network import Network
    from tauheat_fw.platform import Storage
    from tauheat_fw.prices.taker import PriceTaker
    from tauheat_fw.settings.fields import Fields
    from tauheat_fw.settings.values import PriceSettings

    Query = Callable[[str, int, int], str]  # of a zone, from a time and until one
    ValueReader = Callable[[Feed, int, bytes | None, bytes], None]  # for what a `Scanner` finds

MAX_REPLY_BYTES = 65536
# Prices run to midnight, Central European Time, and the next day's are out soon after 13:00.
ASK_AHEAD_S = 10 * 3600 + 1800
ASK_AGAIN_S = 2400  # with its jitter, at most 72 requests a day; aWATTar allows 100
_WINDOW_S = 48 * 3600
_RECORD = "spot"
_HEAD = "<B24sqI"  # format, zone, start and slot length; the prices follow as 32-bit floats
_FORMAT = 1


def read_settings(found: "PriceSettings", section: "Fields", usual_url: str) -> None:
    found.address = read_address(section, ("https",), usual_url)
    found.vat_percent = section.number("vat_percent", 0, 100, 0)
    found.fee_ct_kwh = section.number("fee_ct_kwh", -100, 1000, 0)


class Spot:
    def __init__(
        self,
        network: "Network",
        settings: "PriceSettings",
        store: "Storage",
        taker: "PriceTaker",
        query: "Query",
        read_value: "ValueReader",
    ) -> None:
        self._job = network.job("prices", "Prices")
        self._network = network
        self._settings = settings
        self._store = store
        self._taker = taker
        self._query = query
        self._read_value = read_value
        # After a reset, as by flashing, the address is tried even if the stored prices would do.
        self._unproven = not network.after_power_cut

    async def follow(self) -> None:
        self._restore()
        await asyncio.sleep(first_wait_s(self._taker, self._network.after_power_cut))
        await self._job.repeat(60, 3600, self._update)

    def _restore(self) -> None:
        data, size = self._store.load(_RECORD) or b"", struct.calcsize(_HEAD)
        if len(data) <= size:
            return
        version, zone, start_s, slot_s = struct.unpack_from(_HEAD, data)
        if version != _FORMAT:
            self._network.report.log.add("the stored prices are from newer firmware")
        elif zone.rstrip(b"\0") == self._settings.zone.encode():
            self._hand_on(PriceList(start_s, slot_s, array("f", data[size:])))
            self._job.note("received before the restart")

    async def _update(self) -> float:
        now_s = self._network.clock.now_s()
        if now_s is None:
            self._job.note("waiting for the time")
            return jittered(10)
        if not self._unproven and _known_s(self._taker.prices, now_s, True) > ASK_AHEAD_S:
            return jittered(ASK_AGAIN_S)
        prices = await self._fetch(now_s - now_s % 3600)
        known_s = _known_s(prices, now_s, False)
        if not prices or not known_s or known_s < _known_s(self._taker.prices, now_s, False):
            raise NetError("the reply lacks prices that should be out", ASK_AGAIN_S // 2)
        zone = self._settings.zone.encode()
        head = struct.pack(_HEAD, _FORMAT, zone, prices.start_s, prices.slot_s)
        if known_s > _known_s(self._taker.prices, now_s, False):
            self._store.save(_RECORD, head + bytes(prices.prices_ct_kwh))
            self._hand_on(prices)
            self._network.report.log.add("prices received")
        self._unproven = False
        self._job.working("received")
        return jittered(ASK_AGAIN_S)

    async def _fetch(self, from_s: int) -> "PriceList | None":
        settings, feed = self._settings, Feed()
        query = self._query(settings.zone, from_s, from_s + _WINDOW_S)
        scanner = Scanner(lambda depth, key, text: self._read_value(feed, depth, key, text))
        try:
            await http.get(self._network, settings.address, query, scanner.feed, MAX_REPLY_BYTES)
            scanner.finish()
            return feed.prices(from_s)
        except ValueError as error:
            raise NetError("refused a reply: " + str(error))

    def _hand_on(self, prices: PriceList) -> None:
        """Add VAT and then the fee. They are not stored, so that new settings count at once."""
        values, factor = prices.prices_ct_kwh, 1 + self._settings.vat_percent / 100
        for slot, price in enumerate(values):
            values[slot] = price * factor + self._settings.fee_ct_kwh
        self._taker.set_prices(prices)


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

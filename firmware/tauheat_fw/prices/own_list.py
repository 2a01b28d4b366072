"""A list of prices from the home's own broker. docs/home.md gives its format."""

import json

from tauheat_core.pricelist import MAX_SLOTS, PriceList
from tauheat_fw.net import mqtt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tauheat_fw.net.network import Network
    from tauheat_fw.settings.address import Address

FORMAT = 1
MAX_LIST_BYTES = 2560
MAX_PRICE_CT_KWH = 100_000


async def follow(
    network: "Network",
    topic: "Address",
    device_id: str,
    set_list: "Callable[[PriceList | None], None]",
) -> None:
    """An empty message withdraws the list."""
    job = network.job("price_list", "Price list")

    def take(payload: bytes, _retained: bool) -> None:
        try:
            set_list(read_list(payload) if payload else None)
        except ValueError as error:
            network.report.set_fault("price_list", f"Price list: refused, since {error}.")
            raise

    await job.repeat(5, 300, mqtt.listen, network, job, topic, device_id, MAX_LIST_BYTES, take)


def read_list(payload: bytes) -> PriceList:
    try:
        found: "Any" = json.loads(payload)
        version, minutes = found.get("format", FORMAT), found["slot_minutes"]
        # A 32-bit float misses a Unix time by a minute, and all markets keep to quarter-hours.
        start_s, prices = 900 * round(found["start"] / 900), found["prices_ct_kwh"]
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RuntimeError):
        raise ValueError("it is not JSON with start, slot_minutes and prices_ct_kwh")
    if version != FORMAT:
        raise ValueError(f"its format is not {FORMAT}")
    if not 1_000_000_000 < start_s < 4_000_000_000:
        raise ValueError("its start is not in Unix seconds")
    if minutes not in (15, 30, 60):
        raise ValueError("its slot_minutes is not 15, 30 or 60")
    if not isinstance(prices, list) or not 0 < len(prices) <= MAX_SLOTS:
        raise ValueError(f"it does not hold 1 to {MAX_SLOTS} prices")
    for slot, price in enumerate(prices):
        if price is None:
            prices[slot] = float("nan")
        elif type(price) not in (int, float) or not abs(price) <= MAX_PRICE_CT_KWH:
            raise ValueError(f"its price number {slot + 1} is neither a price nor null")
    return PriceList(start_s, 60 * int(minutes), prices)

"""aWATTar's day-ahead prices, for Germany and Austria."""

from tauheat_fw.prices import spot
from tauheat_fw.prices.feed import Feed, check_unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable

    from tauheat_fw.net.network import Network
    from tauheat_fw.platform import Storage
    from tauheat_fw.prices.taker import PriceTaker
    from tauheat_fw.settings.fields import Fields
    from tauheat_fw.settings.values import PriceSettings

_SITES = {"DE-LU": "https://api.awattar.de", "AT": "https://api.awattar.at"}


def read_settings(found: "PriceSettings", section: "Fields", _password: str) -> None:
    found.zone = section.choice("zone", ("DE-LU", "AT"), "DE-LU")
    spot.read_settings(found, section, _SITES[found.zone] + "/v1/marketdata")


def follow(
    network: "Network", settings: "PriceSettings", store: "Storage", taker: "PriceTaker"
) -> "Awaitable[None]":
    return spot.Spot(network, settings, store, taker, query, read_value).follow()


def query(_zone: str, from_s: int, until_s: int) -> str:
    return f"?start={from_s}000&end={until_s}000"


def read_value(feed: Feed, depth: int, key: "bytes | None", text: bytes) -> None:
    """The reply's `data` lists an object for each slot, with its times in milliseconds."""
    if depth != 3:
        return
    if key == b"start_timestamp":
        feed.add_start(text, 1000)
    elif key == b"end_timestamp":
        feed.add_end(text, 1000)
    elif key == b"marketprice":
        feed.add_price(text)
    elif key == b"unit":
        check_unit(text)
    elif key is None:
        feed.check_entry()

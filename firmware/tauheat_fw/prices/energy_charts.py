"""The day-ahead prices of energy-charts, for most of Europe's bidding zones."""

from tauheat_fw.prices import spot
from tauheat_fw.prices.feed import Feed, check_unit
from tauheat_fw.settings.address import is_word

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable

    from tauheat_fw.net.network import Network
    from tauheat_fw.platform import Storage
    from tauheat_fw.prices.taker import PriceTaker
    from tauheat_fw.settings.fields import Fields
    from tauheat_fw.settings.values import PriceSettings


def read_settings(found: "PriceSettings", section: "Fields", _password: str) -> None:
    found.zone = section.text("zone", 24, "DE-LU")
    if not is_word(found.zone):
        section.fail("zone", "must be a bidding zone, such as DE-LU or NL")
    spot.read_settings(found, section, "https://api.energy-charts.info/price")


def follow(
    network: "Network", settings: "PriceSettings", store: "Storage", taker: "PriceTaker"
) -> "Awaitable[None]":
    return spot.Spot(network, settings, store, taker, query, read_value).follow()


def query(zone: str, from_s: int, until_s: int) -> str:
    return f"?bzn={zone}&start={from_s}&end={until_s}"


def read_value(feed: Feed, depth: int, key: "bytes | None", text: bytes) -> None:
    """The reply has one list of starts, and one of prices."""
    if depth == 2 and key == b"unix_seconds":
        feed.add_start(text, 1)
    elif depth == 2 and key == b"price":
        feed.add_price(text)
    elif depth == 1 and key == b"unit":
        check_unit(text)

"""The price services that `net.prices.source` can name. A new one is a file, and a row here."""

from tauheat_fw.prices import awattar, energy_charts, supplier
from tauheat_fw.settings.values import PriceSettings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable

    from tauheat_fw.net.network import Network
    from tauheat_fw.platform import Storage
    from tauheat_fw.prices.taker import PriceTaker
    from tauheat_fw.settings.fields import Fields

# The function that reads a source's settings, and the one that follows its prices.
SOURCES = {
    "supplier": (supplier.read_settings, supplier.follow),
    "awattar": (awattar.read_settings, awattar.follow),
    "energy-charts": (energy_charts.read_settings, energy_charts.follow),
}


def read_settings(section: "Fields", password: str) -> PriceSettings:
    found = PriceSettings()
    # Sorted, since MicroPython's dictionaries have no order.
    found.source = section.choice("source", sorted(SOURCES))
    SOURCES[found.source][0](found, section, password)
    section.finish()
    return found


def follow(
    network: "Network", settings: PriceSettings, store: "Storage", taker: "PriceTaker"
) -> "Awaitable[None]":
    return SOURCES[settings.source][1](network, settings, store, taker)

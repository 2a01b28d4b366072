"""Whom a price service hands its prices to, and when it first asks for them."""

from tauheat_fw.net.job import jittered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from tauheat_core.pricelist import PriceList

    class PriceTaker(Protocol):
        prices: PriceList | None

        def set_prices(self, prices: PriceList | None) -> None: ...


def first_wait_s(taker: "PriceTaker", after_power_cut: bool) -> float:
    """After a power cut a whole town starts at once; those who hold prices can wait longer."""
    return jittered(60 if taker.prices and after_power_cut else 2)

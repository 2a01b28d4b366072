"""How a tank sees prices once its losses are counted: Eqs. 12 and 13 of the paper."""

from math import exp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.buffers import Floats


def tau_prices(first: float, price_tau_h: "Floats", slot_h: "Floats", price: "Floats") -> None:
    """Fill `price` with one that grows from `first` at each slot's time constant (Eq. 12)."""
    for slot in range(len(price)):
        price[slot] = first
        first *= exp(slot_h[slot] / price_tau_h[slot])


def effective_prices(price: "Floats", slot_h: "Floats", tau_h: float, effective: "Floats") -> None:
    """Fill `effective` with each slot's price for heat that is needed in the last (Eq. 13)."""
    ahead_h = 0.0
    for slot in range(len(price) - 1, -1, -1):
        effective[slot] = price[slot] * exp(ahead_h / tau_h)
        ahead_h += slot_h[slot]

"""The prices that may be published: a band, and a number of decimals."""

from dataclasses import dataclass
from math import ceil, floor, isfinite

import numpy as np

from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError
from tauheat_core.message import MAX_PRICE_CT_KWH

MAX_DECIMALS = 6
_WIDEST_RATIO = 100  # only ratios of prices steer a heater, and no tank tells larger ones apart


@dataclass(frozen=True)
class Tariff:
    """The prices that may be published. A tick is one unit of the last decimal.

    Parameters
    ----------
    min_price, max_price : float
        The band, in ct/kWh.
    decimals : int
        Of each price, 0 to 6.

    Raises
    ------
    InputError
        If no price with so many decimals lies in the band.
    """

    min_price: float = 28.0
    max_price: float = 35.0
    decimals: int = 3

    def __post_init__(self) -> None:
        if not 0 <= self.decimals <= MAX_DECIMALS:
            raise InputError(f"--decimals must be 0 to {MAX_DECIMALS}, not {self.decimals}")
        if not isfinite(self.min_price) or not 0 < self.max_price <= MAX_PRICE_CT_KWH:
            raise InputError(
                f"--min-price must be a number and --max-price above 0 and at most "
                f"{MAX_PRICE_CT_KWH:,}; they are {self.min_price:g} and {self.max_price:g}"
            )
        if self.min_price > self.max_price:
            raise InputError(
                f"--min-price {self.min_price:g} is above --max-price {self.max_price:g}"
            )
        if self.low_ticks > self.high_ticks:
            raise InputError(
                f"no price with {self.decimals} decimals lies between --min-price "
                f"{self.min_price:g} and --max-price {self.max_price:g}; raise --decimals"
            )

    @property
    def ticks_per_ct(self) -> float:
        return float(10**self.decimals)

    @property
    def low_ticks(self) -> int:
        lowest = max(self.min_price, self.max_price / _WIDEST_RATIO)
        return max(1, ceil(round(lowest * self.ticks_per_ct, 4)))

    @property
    def high_ticks(self) -> int:
        return floor(round(self.max_price * self.ticks_per_ct, 4))

    @property
    def low(self) -> float:
        """The lowest price that is used."""
        return self.low_ticks / self.ticks_per_ct

    @property
    def high(self) -> float:
        return self.high_ticks / self.ticks_per_ct

    def ticks(self, price: FloatArray) -> IntArray:
        return np.rint(price * self.ticks_per_ct).astype(np.int64)

    def rounded(self, price: FloatArray) -> FloatArray:
        """The very numbers that a reader of the published prices gets."""
        return self.ticks(price) / self.ticks_per_ct

    def fitted(self, price: FloatArray) -> FloatArray:
        """The nearest prices that may be published."""
        return self.rounded(np.clip(price, self.low, self.high))

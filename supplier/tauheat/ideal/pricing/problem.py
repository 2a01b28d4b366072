"""One day's pricing task, as every method gets it."""

from dataclasses import dataclass, field

import numpy as np

from tauheat.ideal.response import respond
from tauheat.ideal.tanks import Horizon, Tanks
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Problem:
    """A day that stands alone is the whole horizon. In a chain of days the horizon runs

        | yesterday's afternoon | the day's morning | its afternoon | a guess at tomorrow |
          `published`                               `noon`          `midnight`

    Heaters plan up to `midnight` at the start, and over all that is left at `noon`.
    """

    tanks: Tanks
    horizon: Horizon
    target_kw: FloatArray
    tariff: Tariff = field(default_factory=Tariff)
    published: FloatArray = field(default_factory=lambda: np.zeros(0))
    noon: int = 0
    ahead: int = 0  # slots after the day

    @property
    def midnight(self) -> int:
        return self.horizon.slots - self.ahead

    @property
    def day(self) -> slice:
        """The slots whose prices are wanted."""
        return slice(len(self.published), self.midnight)

    def load_kw(self, price: FloatArray) -> FloatArray:
        """The fleet's load under prices for the whole horizon."""
        if not self.ahead:
            return respond(self.tanks, self.horizon, price).load_kw
        first = respond(
            self.tanks, self.horizon.part(0, self.midnight), price[: self.midnight], self.noon
        )
        second = respond(
            self.tanks._replace(start_kwh=first.end_kwh),
            self.horizon.part(self.noon, self.horizon.slots),
            price[self.noon :],
        )
        return np.append(first.load_kw, second.load_kw)

"""One home for some days, and the record of what a controller did in it. Steps are minutes."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tauheat.model.days import instant_s
from tauheat.support.arrays import FloatArray, IntArray
from tauheat_hil.plant.tank import LAYERS, Tank
from tauheat_hil.rig.tariff import RetailTariff

STEP_S = 60
# The usual heights of sensors, as shares of the tank's height from the bottom.
TWO_SENSORS = (0.2, 0.75)
ONE_SENSOR = (0.4,)
START_C = 50.0


@dataclass(frozen=True, eq=False)
class HomeScenario:
    tariff: RetailTariff
    first_day: date
    tap_l: FloatArray  # litres at 40 °C in each minute from that day's local midnight
    tank: Tank
    heights: tuple[float, ...] = TWO_SENSORS
    t_min_c: float = 45.0
    t_max_c: float = 65.0
    other_kw: FloatArray | None = None  # at the meter without the heater; negative is export
    feed_in_ct_kwh: float = 0.0

    @cached_property
    def surplus_kw(self) -> FloatArray:
        if self.other_kw is None:
            return np.zeros(len(self.tap_l))
        return np.maximum(0.0, -self.other_kw)

    @cached_property
    def times_s(self) -> IntArray:
        start_s = instant_s(self.first_day, 0, self.tariff.timezone)
        return start_s + STEP_S * np.arange(len(self.tap_l))

    @cached_property
    def prices_ct_kwh(self) -> FloatArray:
        return self.tariff.prices_ct_kwh(self.times_s)

    @cached_property
    def day_starts(self) -> IntArray:
        """The step at which each local day begins, and last the number of steps."""
        days = (self.first_day + timedelta(days=ahead) for ahead in range(len(self.tap_l) // 1380))
        starts_s = np.array([instant_s(day, 0, self.tariff.timezone) for day in days], dtype=int)
        starts = np.searchsorted(self.times_s, starts_s)
        return np.unique(np.concatenate([[0], starts, [len(self.tap_l)]]))

    def start_temps_c(self) -> FloatArray:
        return np.full(LAYERS, min(START_C, self.t_max_c))


@dataclass(frozen=True, eq=False)
class Trace:
    """Temperatures are those at the start of each step; the rest is what happened during it."""

    relay: NDArray[np.bool_]
    used_kwh: FloatArray
    unmet_kwh: FloatArray
    mean_c: FloatArray
    top_c: FloatArray
    estimate_c: FloatArray  # NaN where the controller has none

    @classmethod
    def empty(cls, steps: int) -> "Trace":
        numbers = (np.zeros(steps) for _ in range(4))
        return cls(np.zeros(steps, dtype=bool), *numbers, estimate_c=np.full(steps, np.nan))  # type: ignore[misc]

"""The sensors' readings, and how they differ from what the model expects."""

from array import array
from math import isnan

from tauheat_core.belief import Belief
from tauheat_core.layers import at_height_c

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_SLOPE_SPAN = 0.04  # of the tank's height: just under one layer


class Sensors:
    """A record of one or two sensors, lowest first, and the estimator's notes on them."""

    def __init__(self, heights: "Sequence[float]") -> None:
        self.heights = array("f", [min(heights), max(heights)])
        self.readings_c = array("f", [float("nan")] * 2)  # NaN: missing, or there is just one
        self.tracking = False
        self.offset_k = 0.0  # how much more the upper sensor reads in the same water
        self.noise_k = 0.03  # at first, half of a DS18B20's step
        self.last_miss_k = 0.0
        self.unseen_kwh = 0.0
        self.rise_k = self.extra_rise_k = 0.0
        self.quiet_h = self.quiet_from_c = 0.0


def lowest_c(sensors: Sensors) -> float:
    """The reading of the lowest sensor that answers; NaN if none does."""
    return sensors.readings_c[1 if isnan(sensors.readings_c[0]) else 0]


def highest_c(sensors: Sensors) -> float:
    return sensors.readings_c[0 if isnan(sensors.readings_c[1]) else 1]


def miss_k(belief: Belief, sensors: Sensors, which: int) -> float:
    """How much warmer a sensor reads than the model; zero if it is missing."""
    reading_c = sensors.readings_c[which]
    if isnan(reading_c):
        return 0.0
    if which == 1:
        reading_c -= sensors.offset_k
        if reading_c < sensors.readings_c[0]:  # water is never colder above
            reading_c = sensors.readings_c[0]
    return reading_c - at_height_c(belief.temps_c, sensors.heights[which])


def slope_k(belief: Belief, height: float) -> float:
    """How fast a sensor here falls at the start of a draw, per tankful."""
    below_c = at_height_c(belief.temps_c, height - _SLOPE_SPAN)
    return (at_height_c(belief.temps_c, height) - below_c) / _SLOPE_SPAN

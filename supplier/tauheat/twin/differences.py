"""Readings that show only how the heaters' load differs from that on thermostats."""

from dataclasses import dataclass

import numpy as np

from tauheat.model.series import Series, filled
from tauheat.support.arrays import FloatArray
from tauheat.twin.slopes import load_and_slopes
from tauheat.twin.twin import Twin


@dataclass(frozen=True, eq=False)
class DifferenceReadings(Series):
    """Whole homes less like ones on thermostats, plus a guess at what those thermostats drew.

    Fitted as if it were metered, the guess's error would push the twin the wrong way.
    """

    guess: Series | None = None  # where it has a gap, the readings are the heaters' load itself


def modelled(
    twin: Twin, traits: FloatArray, price: FloatArray, shown: slice, slots: Series, metered: Series
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """As `load_and_slopes`, of what these readings would show. `slots` are those of `price`."""
    load_kw, variance_kw2, slopes = load_and_slopes(twin, traits, price, shown)
    if not (isinstance(metered, DifferenceReadings) and metered.guess):
        return load_kw, variance_kw2, slopes
    guess_kw = filled(slots, metered.guess)[shown]
    own = ~np.isnan(guess_kw)
    unpriced = load_and_slopes(twin, traits, np.full(len(price), np.nan), shown)
    return (
        np.where(own, load_kw - unpriced[0] + guess_kw, load_kw),
        variance_kw2 + own * unpriced[1],
        slopes - own[:, None] * unpriced[2],
    )

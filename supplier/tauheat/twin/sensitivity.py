"""How a fleet's load moves when prices do: a smooth estimate, which tells the search where to step.

A controller that gives up one slot takes another that costs about as much, losses counted. Two
slots exchange the more load, the more each has, and the less time and load lie between them. Such
links make a graph's Laplacian.
"""

from typing import NamedTuple

import numpy as np

from tauheat.support.arrays import FloatArray
from tauheat_core import dither


class Links(NamedTuple):
    """Fitted to finite differences of the twin by `python -m benchmarks.sensitivity`."""

    gain: float = 4.1  # for a change of the price by the dither's limit
    half_load: float = 3.3  # at which half the load can be moved; of a smaller one, less
    reach_h: float = 7.2
    price_gap: float = 0.17  # as a share


_FITTED = Links()


def load_slopes(
    load: FloatArray, effective: FloatArray, slot_h: float, links: Links | None = None
) -> FloatArray:
    """[i, j]: by how much the load in slot i rises as the log price of slot j rises by one.

    `load` is that of the heaters that answer prices, in mean loads, and `effective` the log of the
    effective price (Eq. 13).
    """
    links, slots = links or _FITTED, np.arange(len(load))
    movable = load**2 / (load + links.half_load) + 0.02
    total = np.cumsum(movable) - movable / 2
    between = np.abs(total[:, None] - total) + (movable[:, None] + movable) / 2
    apart_h = slot_h * np.abs(slots[:, None] - slots)
    fade = np.exp(-apart_h / links.reach_h)
    fade /= (1 + ((effective[:, None] - effective) / links.price_gap) ** 2) ** 2
    moved = links.gain / dither.LIMIT * np.outer(movable, movable) / between * fade
    return np.asarray(moved - np.diag(moved.sum(axis=1)))

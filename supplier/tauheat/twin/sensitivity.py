"""How a fleet's load moves when prices do: a smooth estimate, which tells the search where to step.

A controller that gives up one slot takes another. Two slots exchange the more load, the more each
has, and the less time and load lie between them. Such links make a graph's Laplacian.
"""

import numpy as np

from tauheat.support.arrays import FloatArray

# Fitted to finite differences of the twin by `python -m benchmarks.sensitivity`.
FITTED = {"gain": 75.0, "forced": 0.3, "reach_h": 10.0, "room_h": 6.0}


def load_slopes(load: FloatArray, slot_h: float, fitted: dict[str, float] = FITTED) -> FloatArray:
    """[i, j]: by how much the load in slot i rises as the log price of slot j rises by one.

    `load` is that of the heaters that answer prices, in mean loads.
    """
    movable = load**2 / (load + fitted["forced"]) + 0.02
    total = np.cumsum(movable) - movable / 2
    between = np.abs(total[:, None] - total) + (movable[:, None] + movable) / 2
    apart_h = slot_h * np.abs(np.arange(len(load))[:, None] - np.arange(len(load)))
    fade = np.exp(-apart_h / fitted["reach_h"] - slot_h * between / fitted["room_h"])
    links = fitted["gain"] * np.outer(movable, movable) / between * fade
    return np.asarray(links - np.diag(links.sum(axis=1)))

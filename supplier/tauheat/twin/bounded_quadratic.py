"""The least of a convex quadratic inside a box."""

import numpy as np

from tauheat.support.arrays import FloatArray

_TINY = 1e-12


def least_in_box(
    curvature: FloatArray, slope: FloatArray, low: FloatArray, high: FloatArray
) -> FloatArray:
    """Minimise x'·curvature·x / 2 + slope'·x by active sets. The box must hold zero."""
    x = np.zeros(len(slope))
    free = np.zeros(len(slope), dtype=bool)
    settled = True
    for _ in range(3 * len(slope)):
        pull = -(curvature @ x + slope)
        if settled:
            movable = ((pull > _TINY) & (x < high - _TINY)) | ((pull < -_TINY) & (x > low + _TINY))
            if not (movable & ~free).any():
                break
            free |= movable
        step = np.zeros(len(x))
        step[free] = np.linalg.solve(curvature[np.ix_(free, free)], pull[free])
        with np.errstate(divide="ignore", invalid="ignore"):
            room = np.where(step != 0, (np.where(step > 0, high, low) - x) / step, np.inf)
        settled = bool(room.min() >= 1)
        x += min(1.0, room.min()) * step
        if not settled:
            free[room.argmin()] = False
    return np.asarray(np.clip(x, low, high))

"""How well a load follows its target."""

import numpy as np

from tauheat.support.arrays import FloatArray


def error_percent(load_kw: FloatArray, target_kw: FloatArray, slot_h: FloatArray) -> float:
    """The sum of absolute deviations over the sum of the target (Eq. 18), in energy."""
    return float(100 * (np.abs(load_kw - target_kw) * slot_h).sum() / (target_kw * slot_h).sum())

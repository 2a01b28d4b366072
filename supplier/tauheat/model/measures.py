"""How well a load follows its target."""

import numpy as np

from tauheat.model.series import Series, filled
from tauheat.support.arrays import FloatArray

_ROUNDING_PERCENT = 0.3


def error_percent(load_kw: FloatArray, target_kw: FloatArray, slot_h: FloatArray) -> float:
    """The sum of absolute deviations over the sum of the target (Eq. 18), in energy."""
    return float(100 * (np.abs(load_kw - target_kw) * slot_h).sum() / (target_kw * slot_h).sum())


def off_bid_percent(position: Series, bid: Series) -> float:
    return error_percent(filled(bid, position), bid.values + 1e-12, bid.length_h)


def is_rounded(position: Series, bid: Series) -> bool:
    """Whether a position is the bid, but for its last digits."""
    return off_bid_percent(position, bid) < _ROUNDING_PERCENT

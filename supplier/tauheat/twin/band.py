"""How far a forecast can be trusted, going by the fleet's size and by earlier forecasts."""

from collections.abc import Sequence

import numpy as np

from tauheat.model.series import Series, filled
from tauheat.support.arrays import FloatArray
from tauheat.twin.history import PricedDay

BAND_SHARE = 0.9  # of the slots should fall inside the band
BAND_DEVIATIONS = 1.645
_PRIOR_DAYS = 0.5  # the weight of the twin's own idea of its spread
_TELLING_DAYS = 5  # a chain's first misses say little about later ones, so until then it has more
_BAND_DAYS = 7
_POOR_PERCENT = 35.0
# The model's error, as a share of the load: what stays, and what the first readings remove.
_MODEL_ERROR, _FIRST_ERROR = 0.055, 0.2


def spread_kw(load_kw: FloatArray, chance_kw: FloatArray, mean_kw: float, days: int) -> FloatArray:
    """A forecast's deviation after so many metered days: sampling noise, which shrinks with the
    fleet, plus model error."""
    model = _MODEL_ERROR**2 + (_FIRST_ERROR / (1 + days)) ** 2
    return np.asarray(np.sqrt(chance_kw**2 + model * ((load_kw + mean_kw) / 2) ** 2))


def band_deviations(days: Sequence[PricedDay], metered: Series | None) -> float:
    """How many times its spread a band must reach each way, going by the latest forecasts."""
    if not metered:
        return BAND_DEVIATIONS
    misses = [(filled(d.prices, metered) - d.forecast_kw) / d.spread_kw for d in days]
    seen = [np.abs(miss[~np.isnan(miss)]) for miss in misses if not np.isnan(miss).all()]
    if not (seen := seen[-_BAND_DAYS:]):
        return BAND_DEVIATIONS
    # The median, so that one holiday or the first days of a chain do not widen it for a week.
    usual = np.median([np.quantile(miss, BAND_SHARE) for miss in seen])
    prior_days = max(_PRIOR_DAYS, _TELLING_DAYS - len(seen))
    return float(np.average([BAND_DEVIATIONS, usual], weights=[prior_days, len(seen)]))


def track_record(
    days: Sequence[PricedDay], metered: Series | None
) -> tuple[float | None, list[str]]:
    """The error of these days' forecasts in percent, and any warnings."""
    if not metered or not days:
        return None, []
    loads_kw = [filled(priced.prices, metered) for priced in days]
    miss_kw = np.concatenate(loads_kw) - np.concatenate([priced.forecast_kw for priced in days])
    total_kw = np.nansum(np.concatenate(loads_kw))
    error = float(100 * np.nansum(np.abs(miss_kw)) / total_kw) if total_kw > 0 else None
    warnings = []
    if np.isnan(loads_kw[-1]).all():
        warnings.append(f"{metered.source} has no readings for {days[-1].day}")
    if error and error > _POOR_PERCENT and len(days) > 2:
        warnings.append(
            f"earlier forecasts missed {metered.source} by {error:.0f}%; check that it holds the "
            "heaters' load in kW, and the fleet's count column"
        )
    return error, warnings

"""Learning from the metered sum where the twin errs, and how far a forecast can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.twin.history import PricedDay
from tauheat.twin.timeline import filled, local_minutes

BAND_SHARE = 0.9  # of the slots should fall inside the band
_BAND_DEVIATIONS = 1.645
_PRIOR_DAYS = 1.5  # the weight of the twin's own idea of its spread
_BAND_DAYS = 10
_POOR_PERCENT = 35.0

# Prior deviations, as shares of the mean load.
_NOISE = 0.07
_HOURLY, _BY_KIND_OF_DAY, _LEVEL, _LAG = 0.05, 0.04, 0.05, 0.1
_HOURS_ALIKE = 0.7
_DAILY_FADE = 0.9


@dataclass(frozen=True, eq=False)
class Correction:
    """A ridge regression of the twin's misses on the time of day and on the load around it."""

    weights: FloatArray | None = None

    def applied(self, load: FloatArray, local_minute: IntArray, slot_h: float) -> FloatArray:
        """The corrected load, for one in units of its own mean."""
        if self.weights is None:
            return load
        return np.asarray(
            np.maximum(0.0, load + _features(load, local_minute, slot_h) @ self.weights)
        )


def learn_correction(
    days: Sequence[PricedDay], metered: Series | None, timezone: ZoneInfo
) -> Correction:
    if not metered:
        return Correction()
    rows, misses = [], []
    for age, priced in enumerate(reversed(days)):
        slots, mean_kw = priced.prices, max(priced.twin_kw.mean(), 1e-9)
        miss = (filled(slots, metered) - priced.twin_kw) / mean_kw
        seen, slot_h = ~np.isnan(miss), priced.slot_s / 3600
        if seen.any():
            minutes = local_minutes(slots.start_s, timezone)
            # A faulty meter or a day out of the ordinary must not teach much.
            odd = max(1.0, np.abs(miss[seen]).mean() / (2.5 * _NOISE))
            trust = np.sqrt(slot_h * _DAILY_FADE**age) / _NOISE / odd
            rows.append(trust * _features(priced.twin_kw / mean_kw, minutes, slot_h)[seen])
            misses.append(trust * np.clip(miss[seen], -1.0, 1.0))
    if not rows:
        return Correction()
    table = np.vstack(rows)
    normal = table.T @ table + np.eye(table.shape[1])
    return Correction(np.linalg.solve(normal, table.T @ np.concatenate(misses)))


def band_deviations(days: Sequence[PricedDay], metered: Series | None) -> float:
    """How many times its spread a band must reach each way, going by the latest forecasts."""
    total, weight = _PRIOR_DAYS * _BAND_DEVIATIONS, _PRIOR_DAYS
    if metered:
        misses = [(filled(d.prices, metered) - d.foretold_kw) / d.spread_kw for d in days]
        seen = [np.abs(miss[~np.isnan(miss)]) for miss in misses if not np.isnan(miss).all()]
        if seen := seen[-_BAND_DAYS:]:
            total += len(seen) * np.quantile(np.concatenate(seen), BAND_SHARE)
            weight += len(seen)
    return float(total / weight)


def track_record(
    days: Sequence[PricedDay], metered: Series | None
) -> tuple[dict[str, float | None], list[str]]:
    """Entries for a summary on how these days' forecasts did, and any warnings."""
    if not metered or not days:
        return {"metered_days": 0, "past_forecast_error_percent": None}, []
    loads_kw = [filled(priced.prices, metered) for priced in days]
    miss_kw = np.concatenate(loads_kw) - np.concatenate([priced.foretold_kw for priced in days])
    total_kw = np.nansum(np.concatenate(loads_kw))
    error = float(100 * np.nansum(np.abs(miss_kw)) / total_kw) if total_kw > 0 else None
    warnings = []
    if np.isnan(loads_kw[-1]).all():
        warnings.append(f"{metered.source} has no readings for {days[-1].day}")
    if error and error > _POOR_PERCENT:
        warnings.append(
            f"earlier forecasts missed {metered.source} by {error:.0f}%; check that file, or fit "
            "the fleet with calibrate --realistic"
        )
    seen = sum(not np.isnan(load_kw).all() for load_kw in loads_kw)
    return {"metered_days": seen, "past_forecast_error_percent": error}, warnings


def _features(load: FloatArray, local_minute: IntArray, slot_h: float) -> FloatArray:
    """[slot, feature], each scaled by its prior deviation."""
    apart_h = (local_minute[:, None] / 60 + slot_h / 2 - np.arange(0.5, 24) + 12) % 24 - 12
    hours = np.exp(-((apart_h / _HOURS_ALIKE) ** 2))
    weekend = ((local_minute // 1440 + 3) % 7 >= 5)[:, None]  # 1970 began on a Thursday
    before, after = np.append(load[0], load[:-1]), np.append(load[1:], load[-1])
    return np.column_stack(
        [
            _HOURLY * hours,
            _BY_KIND_OF_DAY * hours * weekend,
            _BY_KIND_OF_DAY * hours * ~weekend,
            _LEVEL * load,
            _LEVEL * np.ones(len(load)),
            _LAG * (before - load),
            _LAG * (after - load),
        ]
    )

"""The algebra of learning: Gaussian knowledge of the traits, and readings linear in them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, solve_triangular
from scipy.optimize import lsq_linear

from tauheat.support.arrays import FloatArray
from tauheat.twin.history import QUARTERS, Knowledge
from tauheat.twin.traits import Prior

_OUTLIER_DEVIATIONS = 2.5
# The prior of the offsets, in mean loads: a part of each quarter-hour's own, and one that it shares
# with its neighbours. Working days and weekends are partly alike.
_OWN_OFFSET, _SHARED_OFFSET = 0.045, 0.08
_SHARED_H = 1.0
_KINDS_ALIKE = 0.4
_OFFSET_KEPT = 0.93  # from one metered day to the next


@dataclass(frozen=True, eq=False)
class DayRows:
    """One day's readings as `slopes @ traits = wanted ± deviation`, in mean loads."""

    day: date
    slopes: FloatArray
    wanted: FloatArray
    deviation: FloatArray
    quarters: FloatArray  # [reading, quarter-hour]: as `week_quarters`

    def miss(self, traits: FloatArray) -> FloatArray:
        """In standard deviations."""
        return np.asarray((self.wanted - self.slopes @ traits) / self.deviation)


def fitted(
    known: Knowledge, prior: Prior, rows: Sequence[DayRows]
) -> tuple[FloatArray, list[DayRows], float]:
    """The likeliest traits, the days with the deviations that they proved to have, and the
    negative log posterior."""
    root = solve_triangular(cholesky(known.covariance, True), np.eye(len(prior.mean)), lower=True)
    widened = list(rows)
    for _ in range(3):
        table = np.vstack([root, *(row.slopes / row.deviation[:, None] for row in widened)])
        wanted = np.concatenate(
            [root @ known.mean, *(row.wanted / row.deviation for row in widened)]
        )
        traits = np.linalg.solve(table.T @ table, table.T @ wanted)
        used, widened = widened, [_widened(row, traits) for row in rows]
    best = lsq_linear(table, wanted, (prior.low, prior.high), "bvls")
    cost = best.cost + sum(np.log(row.deviation).sum() for row in used)
    return np.clip(best.x, prior.low, prior.high), used, float(cost)


def _widened(row: DayRows, traits: FloatArray) -> DayRows:
    """Noisy meters, a holiday or a stray reading must not teach much."""
    miss = np.abs(row.miss(traits))
    noise = max(1.0, 1.5 * float(np.median(miss)))  # a normal deviation, from its median
    return replace(row, deviation=row.deviation * np.maximum(noise, miss / _OUTLIER_DEVIATIONS))


def drifted(known: Knowledge, prior: Prior, day: date) -> Knowledge:
    """Seasons pass and households change, so what was learned loses certainty."""
    kept = prior.kept_per_day ** (day - (known.settled_until or day)).days
    covariance = prior.covariance + np.outer(kept, kept) * (known.covariance - prior.covariance)
    return replace(known, mean=prior.mean + kept * (known.mean - prior.mean), covariance=covariance)


def settled(known: Knowledge, row: DayRows) -> Knowledge:
    """The Kalman update for one day."""
    shared = row.slopes @ known.covariance
    gain = cho_solve(cho_factor(shared @ row.slopes.T + np.diag(row.deviation**2)), shared).T
    covariance = known.covariance - gain @ shared
    return replace(
        known,
        mean=known.mean + gain @ (row.wanted - row.slopes @ known.mean),
        covariance=(covariance + covariance.T) / 2,
        settled_until=row.day,
        settled_days=known.settled_days + 1,
    )


def with_offsets(sums: FloatArray, row: DayRows, traits: FloatArray) -> FloatArray:
    """`Knowledge.offset_sums` with one more day."""
    weighted = np.array([row.miss(traits) / row.deviation, row.deviation**-2])
    return np.asarray(_OFFSET_KEPT * sums + weighted @ row.quarters)


def offsets(sums: FloatArray) -> FloatArray:
    """They move load within a day, and add none."""
    hour = np.arange(QUARTERS // 2) / 4
    apart_h = (hour[:, None] - hour + 12) % 24 - 12
    within = _SHARED_OFFSET**2 * np.exp(-np.abs(apart_h) / _SHARED_H)
    within += _OWN_OFFSET**2 * np.eye(len(hour))
    covariance = np.kron(_KINDS_ALIKE + (1 - _KINDS_ALIKE) * np.eye(2), within)
    likeliest = np.linalg.solve(np.eye(QUARTERS) + covariance * sums[1], covariance @ sums[0])
    by_kind = likeliest.reshape(2, -1)
    return np.asarray((by_kind - by_kind.mean(axis=1, keepdims=True)).ravel())

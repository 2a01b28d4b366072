"""Synthetic households from a fleet's statistics: lumpy, habitual, and right on average."""

from dataclasses import dataclass

import numpy as np

from tauheat.support.arrays import FloatArray

_HOUSEHOLD_SPREAD = 0.2  # of the daily draw around its row's, as a deviation of the logarithm
_DAY_SPREAD = 0.4
_SHOWER_SPREAD = 0.3
_SHOWERS_SHARE = 0.75
_MOST_SHOWERS = 8
_KEPT = 0.75  # the chance that a habit is kept on a day
_JITTER = 0.15  # of a habit's rank
_TAPS = 8
_RANKS = 8192
_MOST_STRETCH = 3.0


@dataclass(frozen=True, eq=False)
class Households:
    """A habit is a shower with a rank: the share of the fleet's daily draws that come before it.

    So one household is early on any kind of day, and all together keep to that day's profile.
    """

    daily_kwh: FloatArray  # [home]
    weight: FloatArray  # [home]
    rank: FloatArray  # [home, habit]
    shower_kwh: FloatArray  # [home, habit]; zero for habits that a home does not have

    def day_kwh(self, share: FloatArray, random: np.random.Generator) -> FloatArray:
        """[home, step] for a day whose steps have these shares of a mean day's draw.

        Each step's weighted sum is exactly its share, which spares the twin most sampling noise.
        Other statistics take the same random numbers, so that calibration can compare them.
        """
        homes, steps, habits = len(self.daily_kwh), len(share), self.rank.shape
        small_kwh = (1 - _SHOWERS_SHARE) * self.daily_kwh[:, None]
        jittered = 1 - np.abs(1 - np.abs(self.rank + random.normal(0, _JITTER, habits)))
        showers_kwh = self.shower_kwh * _around_one(_SHOWER_SPREAD, habits, random)
        showers_kwh *= random.random(habits) < _KEPT
        taps_kwh = small_kwh * random.exponential(1 / _TAPS, (homes, _TAPS))
        part = (share + 1e-9) / (share + 1e-9).sum()
        step_of_rank = np.searchsorted(np.cumsum(part)[:-1], np.linspace(0, 1, _RANKS + 1))
        ranks = np.hstack([jittered, random.random(taps_kwh.shape)])
        step = step_of_rank[(ranks * _RANKS + 0.5).astype(np.int64)]
        cell = step + steps * np.arange(homes)[:, None]
        drawn = np.bincount(cell.ravel(), np.hstack([showers_kwh, taps_kwh]).ravel(), homes * steps)
        drawn_kwh = drawn.reshape(homes, steps) * _around_one(_DAY_SPREAD, (homes, 1), random)
        return scaled_to(drawn_kwh, self.weight, share * np.sum(self.weight * self.daily_kwh))


def scaled_to(drawn_kwh: FloatArray, weight: FloatArray, total_kwh: FloatArray) -> FloatArray:
    """Draws [home, step], stretched so that each step's weighted sum is the one given."""
    own_kwh = np.einsum("h,hs->s", weight, drawn_kwh)
    return np.asarray(drawn_kwh * np.minimum(_MOST_STRETCH, total_kwh / np.maximum(own_kwh, 1e-12)))


def sample_households(
    daily_kwh: FloatArray,
    weight: FloatArray,
    total_kwh: float,
    shower_kwh: FloatArray,
    random: np.random.Generator,
) -> Households:
    """Households in proportion to `daily_kwh`, whose weighted sum is `total_kwh` a day."""
    own_kwh = daily_kwh * _around_one(_HOUSEHOLD_SPREAD, daily_kwh.shape, random)
    own_kwh *= total_kwh / np.sum(weight * own_kwh)
    showers_kwh = _SHOWERS_SHARE * own_kwh[:, None] / _KEPT
    rounding = random.random(showers_kwh.shape)
    habits = np.clip(np.floor(showers_kwh / shower_kwh[:, None] + rounding), 1, _MOST_SHOWERS)
    sizes_kwh = (np.arange(_MOST_SHOWERS) < habits) * showers_kwh / habits
    return Households(own_kwh, weight, random.random(sizes_kwh.shape), sizes_kwh)


def _around_one(spread: float, shape: tuple[int, ...], random: np.random.Generator) -> FloatArray:
    return random.lognormal(-(spread**2) / 2, spread, shape)

"""What a supplier knows of a simulated fleet: the rows of its fleet file."""

from dataclasses import replace

import numpy as np

from tauheat.model.fleet import Fleet, make_fleet
from tauheat.support.arrays import FloatArray, IntArray

RESPONSIVE_SHARE = 0.9  # of the homes that their row says respond
_USUAL_VOLUMES_L = {80: 0.25, 100: 0.2, 120: 0.2, 150: 0.2, 200: 0.15}
_WIDE_VOLUMES_L = {50: 0.1, 80: 0.2, 100: 0.17, 120: 0.17, 150: 0.16, 200: 0.13, 300: 0.07}


def synthetic_fleet(homes: int, seed: int, strange: bool = False) -> Fleet:
    """Tanks of 80 to 200 l, or if `strange` of 50 to 300 l with maxima of 60 and 65 °C."""
    random = np.random.default_rng([seed, 0])
    shares = _WIDE_VOLUMES_L if strange else _USUAL_VOLUMES_L
    volume_l: FloatArray = random.choice(np.array([*shares], float), homes, p=[*shares.values()])
    standby = (0.30 + 0.0062 * volume_l) * random.uniform(0.85, 1.3, homes)
    return make_fleet(
        volume_l,
        np.round(standby, 3),
        [f"synthetic-{row + 1}" for row in range(homes)],
        power_kw=np.where(volume_l < 200, 2.0, 3.0),
        t_min_c=45.0,
        t_max_c=random.choice([60.0, 65.0], homes) if strange else 65.0,
        daily_draw_l=np.round(0.65 * volume_l + 12 if strange else 1.2 * volume_l - 35),
    )


def statistics_of(fleet: Fleet, homes: int) -> Fleet:
    """The fleet, scaled to this many homes of which not all respond."""
    return replace(
        fleet,
        count=fleet.count * homes / fleet.count.sum(),
        responsive_share=fleet.responsive_share * RESPONSIVE_SHARE,
    )


def spread_rows(fleet: Fleet, homes: int) -> IntArray:
    """The row of each of so many homes, in proportion to the rows' counts."""
    total = np.cumsum(fleet.count)
    return np.asarray(np.searchsorted(total, (np.arange(homes) + 0.5) * total[-1] / homes))

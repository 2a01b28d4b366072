"""A fleet of water heaters, as columns."""

from dataclasses import dataclass, field, fields, replace

import numpy as np
from numpy.typing import NDArray

from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError
from tauheat_core import tank

MAX_ROWS = 1_000_000
DEFAULTS = {"power_kw": 2.0, "t_min_c": 40.0, "t_max_c": 70.0, "t_env_c": 20.0, "count": 1.0}
SHARES = {"responsive_share": 1.0, "dither": 1.0, "off_price_share": 0.0}  # and their defaults
INSTALLED_C = {"t_min_c": 45.0, "t_max_c": 60.0}  # a controller's own defaults
DEFAULT_DRAW_L_PER_L = 2.0  # the paper's households draw two tanks a day

_VOLUMES_L = np.array([30, 50, 80, 100, 120, 150, 200])


@dataclass(frozen=True, eq=False)
class Fleet:
    """One entry per row of a fleet file; a row stands for `count` heaters."""

    ids: list[str]
    volume_l: FloatArray
    standby_kwh_per_day: FloatArray
    power_kw: FloatArray
    t_min_c: FloatArray
    t_max_c: FloatArray
    t_env_c: FloatArray
    daily_draw_l: FloatArray  # at 40 °C, from a 10 °C inlet
    count: FloatArray
    responsive_share: FloatArray  # the rest of the row's heaters ignore prices
    dither: FloatArray  # the share of its controllers that plan with dither
    off_price_share: FloatArray  # the share that solar panels or a schedule pull off the price
    # By column of `INSTALLED_C`, the rows for which the file gave no value.
    left_open: dict[str, NDArray[np.bool_]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def capacity_kwh_per_k(self) -> FloatArray:
        return self.volume_l * tank.capacity_kwh_per_k(1.0)

    @property
    def tau_h(self) -> FloatArray:
        return self.volume_l / self.standby_kwh_per_day * tank.time_constant_h(1.0, 1.0)

    @property
    def daily_draw_kwh(self) -> FloatArray:
        return self.daily_draw_l * tank.tap_heat_kwh(1.0)

    def columns(self) -> dict[str, FloatArray]:
        """The numeric columns by name."""
        return {column.name: getattr(self, column.name) for column in fields(self)[1:-1]}

    def rows(self, index: IntArray) -> "Fleet":
        chosen = {name: column[index] for name, column in self.columns().items()}
        left_open = {name: rows[index] for name, rows in self.left_open.items()}
        return replace(self, ids=[self.ids[row] for row in index], left_open=left_open, **chosen)

    def as_installed(self) -> "Fleet":
        """With a controller's default limits, not the paper's, where the file left them open."""
        no_rows = np.zeros(len(self), dtype=bool)
        open_min, open_max = (self.left_open.get(name, no_rows) for name in INSTALLED_C)
        low_c, high_c = INSTALLED_C.values()
        # A limit that is given may leave no room for the other's default.
        t_min_c = np.where(open_min & (self.t_max_c > low_c), low_c, self.t_min_c)
        t_max_c = np.where(open_max & (t_min_c < high_c), high_c, self.t_max_c)
        return replace(self, t_min_c=t_min_c, t_max_c=t_max_c, left_open={})


def make_fleet(
    volume_l: FloatArray,
    standby_kwh_per_day: FloatArray,
    ids: list[str] | None = None,
    **columns: FloatArray | float,
) -> Fleet:
    """A fleet with the default in every column that is not given."""
    given = {
        "volume_l": volume_l,
        "standby_kwh_per_day": standby_kwh_per_day,
        "daily_draw_l": DEFAULT_DRAW_L_PER_L * np.asarray(volume_l),
        **SHARES,
        **DEFAULTS,
        **columns,
    }
    rows = len(volume_l)
    arrays = {name: np.full(rows, value, dtype=float) for name, value in given.items()}
    return Fleet(ids or [f"h{row + 1}" for row in range(rows)], left_open={}, **arrays)


def generate_fleet(heaters: int, seed: int = 0) -> Fleet:
    """A synthetic fleet like the paper's, with standby losses near current data sheets."""
    if not 1 <= heaters <= MAX_ROWS:
        raise InputError(f"a fleet has 1 to {MAX_ROWS:,} rows, not {heaters:,}")
    random = np.random.default_rng(seed)
    density = np.exp(-0.5 * ((_VOLUMES_L - 70) / 70) ** 2)
    nominal_l = random.choice(_VOLUMES_L, heaters, p=density / density.sum())
    volume_l = np.round(nominal_l * random.uniform(0.98, 1.02, heaters), 2)
    standby = np.round((0.30 + 0.0062 * volume_l) * random.uniform(0.85, 1.3, heaters), 4)
    return make_fleet(volume_l, standby, [f"synthetic-{row + 1}" for row in range(heaters)])

"""Values that are possible alone, but not in the same heater."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from tauheat.model.fleet import Fleet
from tauheat.readers.tables import Table

# A 5 l heater under a sink has about 25 h, and a well-lagged 5,000 l store about 1,000 h.
_LEAST_TAU_H, _MOST_TAU_H = 2.0, 10_000.0
_FASTEST_K_PER_H = 1200.0  # 5 l with 3.5 kW rise by 600 K/h


def check_fleet(fleet: Fleet, table: Table, places: Mapping[str, int]) -> None:
    """`places` has the table's column for each of the fleet's that was given."""

    def refuse(wrong: NDArray[np.bool_], names: str, cause: Callable[[int], str]) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            at = next(places[name] for name in names.split() if name in places)
            raise table.error(row, at, cause(row))

    t_min_c, t_max_c, t_env_c, tau_h = fleet.t_min_c, fleet.t_max_c, fleet.t_env_c, fleet.tau_h
    refuse(
        t_min_c >= t_max_c,
        "t_min_c t_max_c",
        lambda row: f"t_min_c ({t_min_c[row]:g}) must be below t_max_c ({t_max_c[row]:g})",
    )
    refuse(
        t_env_c > t_min_c,
        "t_env_c t_min_c",
        lambda row: f"t_env_c ({t_env_c[row]:g}) must not be above t_min_c ({t_min_c[row]:g})",
    )
    refuse(
        # Far above what any tank loses, and below the watts on the best tank's energy label.
        fleet.standby_kwh_per_day > 3.6 * fleet.volume_l**0.4,
        "standby_kwh_per_day",
        lambda row: (
            f"no tank of {fleet.volume_l[row]:g} l loses {fleet.standby_kwh_per_day[row]:g} kWh a "
            f"day; if it is watts, write {fleet.standby_kwh_per_day[row] * 0.024:g}"
        ),
    )
    refuse(
        (tau_h < _LEAST_TAU_H) | (tau_h > _MOST_TAU_H),
        "standby_kwh_per_day",
        lambda row: (
            f"{fleet.standby_kwh_per_day[row]:g} kWh a day from {fleet.volume_l[row]:g} l gives a "
            f"time constant of {tau_h[row]:,.1f} h, and tanks have {_LEAST_TAU_H:g} to "
            f"{_MOST_TAU_H:,g} h; check the units of volume_l and standby_kwh_per_day"
        ),
    )
    refuse(
        fleet.power_kw > _FASTEST_K_PER_H * fleet.capacity_kwh_per_k,
        "power_kw volume_l",
        lambda row: (
            f"{fleet.power_kw[row]:g} kW would boil {fleet.volume_l[row]:g} l within five minutes; "
            "is it watts, not kilowatts?"
        ),
    )

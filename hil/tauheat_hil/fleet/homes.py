"""The homes as they really are, in blocks that can travel to a worker."""

from dataclasses import dataclass, replace
from datetime import date
from math import cos, tau

import numpy as np
from numpy.typing import NDArray

from tauheat.model.fleet import Fleet
from tauheat.support.arrays import FloatArray, IntArray
from tauheat_core.control.state import ControlState
from tauheat_hil.fleet.population import Occupants, Population
from tauheat_hil.fleet.statistics import spread_rows
from tauheat_hil.plant.tank import LAYERS, Tank
from tauheat_hil.rig import compiled
from tauheat_hil.rig.scenario import ONE_SENSOR, START_C, TWO_SENSORS

FOLLOWS, OFFLINE, THERMOSTAT = range(3)
BLOCK_HOMES = 125
_ONE_SENSOR_SHARE = 0.25
_LOSS_SPREAD = 0.05  # of a tank's true loss around its data sheet's

# Strange homes. These ranges are assumed, and neither the supplier nor the controllers know them.
_STRANGE = {
    "room_c": (16.0, 22.0),
    "inlet_c": (9.5, 12.5),  # over the year
    "element_height": (0.03, 0.2),
    "stirred_share": (0.05, 0.2),
    "diffusivity_mm2_s": (0.15, 0.35),
}
_STRANGE_LOSS = (0.85, 1.45)  # times the data sheet's
_STRANGE_DRAW_SPREAD = 0.25  # of a household's daily draw around its row's
_MAINS_SWING_K = 4.0
_COLDEST_DAY = 50  # of the year; the ground lags the air
_SENSOR_OVER_ELEMENT = 0.04  # of the tank's height, at least


@dataclass(frozen=True, eq=False)
class Block:
    """One entry per home."""

    occupants: list[Occupants]
    role: IntArray
    tanks: list[Tank]
    temps_c: FloatArray  # [home, layer]
    heights: FloatArray  # [home, lowest or highest sensor]
    controllers: compiled.Records
    relay: NDArray[np.bool_]
    mains_swing_k: float = 0.0

    def copy(self) -> "Block":
        state = {name: getattr(self, name).copy() for name in ("temps_c", "controllers", "relay")}
        return replace(self, **state)

    def on_thermostats(self) -> "Block":
        return replace(self, role=np.full_like(self.role, THERMOSTAT))

    def tanks_on(self, day: date) -> list[Tank]:
        """The tanks with the season's mains temperature."""
        colder_k = self.mains_swing_k * cos(tau * (day.timetuple().tm_yday - _COLDEST_DAY) / 365)
        return [tank._replace(inlet_c=tank.inlet_c - colder_k) for tank in self.tanks]


def build_blocks(
    statistics: Fleet, population: Population, seed: int, strange: bool = False
) -> list[Block]:
    """A sample of the homes that these statistics describe."""
    homes = round(statistics.count.sum())
    fleet = statistics.rows(spread_rows(statistics, homes))
    random = np.random.default_rng([seed, 2])
    follows = random.random(homes) < fleet.responsive_share
    role = np.where(follows, FOLLOWS, random.choice([OFFLINE, THERMOSTAT], homes))
    tanks = _tanks(fleet, random, strange)
    one_sensor = random.random(homes) < _ONE_SENSOR_SHARE
    spread = _STRANGE_DRAW_SPREAD if strange else 0.0
    daily_l = fleet.daily_draw_l * random.lognormal(-(spread**2) / 2, spread, homes)
    dithers = random.random(homes) < fleet.dither
    occupants = population.sample(daily_l, seed)

    def controller(row: int) -> ControlState:
        lowest = tanks[row].element_height + _SENSOR_OVER_ELEMENT
        return compiled.new_controller(
            compiled.device_id(seed, row),
            fleet.volume_l[row],
            fleet.power_kw[row],
            fleet.standby_kwh_per_day[row],
            [max(lowest, height) for height in (ONE_SENSOR if one_sensor[row] else TWO_SENSORS)],
            fleet.t_min_c[row],
            fleet.t_max_c[row],
            room_c=fleet.t_env_c[row],
            dither=bool(dithers[row]),
        )

    def block(rows: slice) -> Block:
        controllers = [*map(controller, range(homes)[rows])]
        built = new_block(occupants[rows], role[rows], tanks[rows], controllers)
        return replace(built, mains_swing_k=_MAINS_SWING_K if strange else 0.0)

    return [block(slice(at, at + BLOCK_HOMES)) for at in range(0, homes, BLOCK_HOMES)]


def new_block(
    occupants: list[Occupants], role: IntArray, tanks: list[Tank], controllers: list[ControlState]
) -> Block:
    return Block(
        occupants,
        role,
        [Tank(*map(float, tank)) for tank in tanks],  # one compiled version serves all
        np.array([np.full(LAYERS, min(START_C, home.t_max_c)) for home in controllers]),
        np.array([home.sensors.heights for home in controllers], dtype=float),
        compiled.records_of(controllers),
        np.zeros(len(occupants), dtype=bool),
    )


def _tanks(fleet: Fleet, random: np.random.Generator, strange: bool) -> list[Tank]:
    homes = len(fleet)
    columns = {"volume_l": fleet.volume_l, "power_kw": fleet.power_kw, "room_c": fleet.t_env_c}
    loss = random.lognormal(0, _LOSS_SPREAD, homes)
    if strange:
        loss = random.uniform(*_STRANGE_LOSS, homes)
        columns |= {name: random.uniform(*span, homes) for name, span in _STRANGE.items()}
    columns["standby_kwh_per_day"] = fleet.standby_kwh_per_day * loss
    return [Tank(**{name: values[row] for name, values in columns.items()}) for row in range(homes)]

"""The world's homes, in blocks that can travel to a worker."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tauheat.toolkit import Fleet, FloatArray, IntArray, as_records, make_fleet
from tauheat_core.control.home import Home
from tauheat_hil.fleet.people import People, Population, spread_rows
from tauheat_hil.plant.tank import LAYERS, Tank
from tauheat_hil.rig.panel import ONE_SENSOR, TWO_SENSORS
from tauheat_hil.rig.scenario import START_C

FOLLOWS, OFFLINE, THERMOSTAT = range(3)
BLOCK_HOMES = 125
RESPONSIVE_SHARE = 0.9  # of the homes that their row says respond
_ONE_SENSOR_SHARE = 0.25
_LOSS_SPREAD = 0.05  # of a tank's true loss around its data sheet's

TANK_RECORD = np.dtype([(name, float) for name in Tank._fields])


@dataclass(frozen=True, eq=False)
class Block:
    """One entry per home."""

    people: list[People]
    role: IntArray
    tanks: NDArray[np.void]  # the rig's
    temps_c: FloatArray  # [home, layer]
    heights: FloatArray  # [home, lowest or highest sensor]
    controllers: NDArray[np.void]
    relay: NDArray[np.bool_]

    def copy(self) -> "Block":
        state = {name: getattr(self, name).copy() for name in ("temps_c", "controllers", "relay")}
        return replace(self, **state)

    def on_thermostats(self) -> "Block":
        return replace(self, role=np.full_like(self.role, THERMOSTAT))


def household_fleet(homes: int, seed: int) -> Fleet:
    """Synthetic tanks of 80 to 200 l, sized to their households as installers size them."""
    random = np.random.default_rng([seed, 0])
    volume_l = random.choice([80.0, 100, 120, 150, 200], homes, p=[0.25, 0.2, 0.2, 0.2, 0.15])
    standby = (0.30 + 0.0062 * volume_l) * random.uniform(0.85, 1.3, homes)
    return make_fleet(
        volume_l,
        np.round(standby, 3),
        [f"synthetic-{row + 1}" for row in range(homes)],
        power_kw=np.where(volume_l < 200, 2.0, 3.0),
        t_min_c=45.0,
        t_max_c=65.0,
        daily_draw_l=1.2 * volume_l - 35,
    )


def statistics_of(fleet: Fleet, homes: int) -> Fleet:
    """What a supplier knows of a world with this many homes from the fleet."""
    return replace(
        fleet,
        count=fleet.count * homes / fleet.count.sum(),
        responsive_share=fleet.responsive_share * RESPONSIVE_SHARE,
    )


def build_blocks(statistics: Fleet, population: Population, seed: int) -> list[Block]:
    """The homes that these statistics describe, each with its own luck."""
    homes = round(statistics.count.sum())
    fleet = statistics.rows(spread_rows(statistics, homes))
    random = np.random.default_rng([seed, 2])
    people = population.sample(fleet.daily_draw_l, seed)
    follows = random.random(homes) < fleet.responsive_share
    role = np.where(follows, FOLLOWS, random.choice([OFFLINE, THERMOSTAT], homes))
    true_loss = fleet.standby_kwh_per_day * random.lognormal(0, _LOSS_SPREAD, homes)
    one_sensor, phase = random.random(homes) < _ONE_SENSOR_SHARE, random.random(homes)

    def controller(row: int) -> Home:
        return Home(
            fleet.volume_l[row],
            fleet.power_kw[row],
            fleet.standby_kwh_per_day[row],
            ONE_SENSOR if one_sensor[row] else TWO_SENSORS,
            fleet.t_min_c[row],
            fleet.t_max_c[row],
            room_c=fleet.t_env_c[row],
            phase=phase[row],
        )

    def block(rows: range) -> Block:
        tanks = [
            Tank(fleet.volume_l[row], fleet.power_kw[row], true_loss[row], fleet.t_env_c[row])
            for row in rows
        ]
        return new_block(
            people[rows.start : rows.stop], role[rows], tanks, [*map(controller, rows)]
        )

    return [block(range(at, min(homes, at + BLOCK_HOMES))) for at in range(0, homes, BLOCK_HOMES)]


def new_block(
    people: list[People], role: IntArray, tanks: list[Tank], controllers: list[Home]
) -> Block:
    return Block(
        people,
        role,
        np.array([tuple(tank) for tank in tanks], TANK_RECORD),
        np.array([np.full(LAYERS, min(START_C, home.t_max_c)) for home in controllers]),
        np.array([home.sensors.heights for home in controllers], dtype=float),
        as_records(controllers),
        np.zeros(len(people), dtype=bool),
    )

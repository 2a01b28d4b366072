"""Synthetic homes with flawed installations, and their cold showers beside a thermostat's."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np

from tauheat_core.pricelist import PriceList
from tauheat_core.tank import WATER_KWH_PER_L_K
from tauheat_hil.plant import households
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.faults import Fault
from tauheat_hil.rig.play import Played, play, settings_for
from tauheat_hil.rig.scenario import HomeScenario, Trace
from tauheat_hil.rig.tariff import RetailTariff
from tauheat_hil.virtual_board.stepped import Board, Reply, VirtualBoard

DAYS = 10
ALLOWED_EXTRA = 1  # cold showers in that time, over the thermostat's
COLD_K = 2.0  # a shower is cold if any minute of it is this far under 40 °C
_SHOWER_L_PER_MIN = 3.0
_SHOWER_L = 20.0
_SERVED_SHARE = 0.9  # a thermostat gives hot water if it serves this share of the showers
_THERMOSTAT_C, _THERMOSTAT_BAND_K, _THERMOSTAT_HEIGHT = 60.0, 5.0, 0.2
_HEAT_FAULTS = ("supply-cut", "dial", "solar", "power-cut", "dead-element")
# Litres, the elements sold with them in kW, and the most people whom they serve.
_TANKS = (
    (30, (1.5, 2.0), 1),
    (50, (1.5, 2.0), 1),
    (80, (1.2, 2.0), 2),
    (120, (2.0, 3.0), 3),
    (150, (2.0, 3.0), 4),
    (200, (2.0, 3.0), 5),
    (300, (2.0, 3.0), 6),
)


@dataclass(frozen=True, eq=False)
class FlawedHome:
    seed: int
    scenario: HomeScenario
    occupants: int
    faults: Sequence[Fault]

    def __str__(self) -> str:
        home, tank = self.scenario, self.scenario.tank
        return (
            f"home {self.seed}: {tank.volume_l:g} l, {tank.power_kw:g} kW, {self.occupants} people"
            f", sensors at {', '.join(map(str, home.heights))}, up to {home.t_max_c:g} °C; "
            + (", ".join(map(self._spelled, self.faults)) or "no flaw")
        )

    def _spelled(self, fault: Fault) -> str:
        text = fault.kind + (f"={fault.value:g}" if fault.value else "")
        if fault.daily:
            return text + f"@{fault.daily[0] // 60:02}:{fault.daily[0] % 60:02}+{fault.daily[1]}"
        if fault.from_s:
            text += f"@{datetime.fromtimestamp(fault.from_s, self.scenario.tariff.timezone):%FT%R}"
        lasting_s = fault.until_s - fault.from_s
        return text + (f"+{lasting_s / 60:g}" if np.isfinite(lasting_s) else "")


@dataclass(frozen=True, eq=False)
class ShowerCount:
    showers: int
    cold: int
    thermostat_cold: int
    played: Played
    thermostat: Trace

    @property
    def counts(self) -> bool:
        """Whether a plain thermostat gives hot water in this home."""
        return self.thermostat_cold <= (1 - _SERVED_SHARE) * self.showers

    @property
    def fails(self) -> bool:
        return self.counts and self.cold > self.thermostat_cold + ALLOWED_EXTRA


def flawed_home(seed: int, tariff: RetailTariff, first_day: date) -> FlawedHome:
    """A tank, a household and up to three flaws, which leave one sensor on the tank."""
    rng = np.random.default_rng(seed)
    volume_l, powers_kw, most_people = _TANKS[rng.integers(len(_TANKS))]
    occupants = int(rng.integers(max(1, most_people - 2), most_people + 1))
    tank = Tank(
        volume_l,
        float(rng.choice(powers_kw)),
        round(0.05 * volume_l ** (2 / 3) * rng.uniform(0.7, 1.1), 2),  # by the tank's surface
        room_c=float(rng.integers(14, 25)),
        element_height=rng.uniform(0.03, 0.13),
    )
    heights = [(0.2, 0.75), (0.25, 0.6), (0.2, 0.75), (0.3,), (0.45,)][rng.integers(5)]
    household = households.generated(occupants, seed)
    tap_l = households.tap_litres(household, first_day, DAYS, tariff.timezone)
    t_max_c = float(rng.choice([52, 55, 60, 60, 65, 65]))
    scenario = HomeScenario(tariff, first_day, tap_l, tank, heights, 45.0, t_max_c)
    groups = (_supply_flaws, _heater_flaws, _sensor_flaws)
    picked = [groups[at](rng, scenario) for at in rng.permutation(3)[: rng.choice([1, 1, 2, 2, 3])]]
    return FlawedHome(seed, scenario, occupants, [some[rng.integers(len(some))] for some in picked])


def count_showers(
    home: FlawedHome, new_board: Callable[..., AbstractContextManager[Board]] = VirtualBoard
) -> ShowerCount:
    """Play a home through the firmware, and under a thermostat that no sensor's flaw touches."""
    scenario = home.scenario
    with new_board(settings_for(scenario), f"home{home.seed}".encode()) as board:
        played = play(scenario, board, home.faults)
    plain = play(
        replace(scenario, heights=(_THERMOSTAT_HEIGHT,)),
        _ThermostatBoard(min(_THERMOSTAT_C, scenario.t_max_c)),
        [fault for fault in home.faults if fault.kind in _HEAT_FAULTS],
    ).trace
    own, other = cold_showers(scenario, played.trace), cold_showers(scenario, plain)
    return ShowerCount(len(own), sum(own.values()), sum(other.values()), played, plain)


def cold_showers(scenario: HomeScenario, trace: Trace) -> dict[int, bool]:
    """For the first minute of each shower or bath, whether it ran cold."""
    tap_l = scenario.tap_l
    edges = np.flatnonzero(np.diff(tap_l >= _SHOWER_L_PER_MIN, prepend=False, append=False))
    cold = trace.unmet_kwh > COLD_K * WATER_KWH_PER_L_K * tap_l
    return {
        int(first): bool(cold[first:end].any())
        for first, end in edges.reshape(-1, 2)
        if tap_l[first:end].sum() >= _SHOWER_L
    }


def _supply_flaws(rng: np.random.Generator, scenario: HomeScenario) -> list[Fault]:
    once_s, minute = _some_time_s(rng, scenario), int(rng.integers(144)) * 10
    return [
        Fault("supply-cut", once_s, once_s + 3600 * int(rng.integers(2, 9))),
        Fault("supply-cut", daily=(60, 240)),
        Fault("supply-cut", daily=(minute, 60 * int(rng.integers(1, 7)))),
        Fault("supply-cut", daily=(int(rng.choice([300, 360, 390, 420])), 960)),
    ]


def _heater_flaws(rng: np.random.Generator, _: HomeScenario) -> list[Fault]:
    dials = [Fault("dial", value=float(rng.integers(50, 63))) for _ in range(3)]
    return [*dials, Fault("solar")]


def _sensor_flaws(rng: np.random.Generator, scenario: HomeScenario) -> list[Fault]:
    flaws = [Fault("wall-sensors"), Fault("hot-dropout")]
    if len(scenario.heights) == 1:
        return flaws
    kinds = ("sensor-out", "sensor-out", "upper-out", "sensor-lost")
    flaws += [Fault(kind, _some_time_s(rng, scenario)) for kind in kinds]
    low = Fault("sensor-low", value=float(rng.integers(70, 92)))
    return [*flaws, low, Fault("swapped"), Fault("swapped")]


def _some_time_s(rng: np.random.Generator, scenario: HomeScenario) -> float:
    return float(scenario.times_s[rng.integers(len(scenario.times_s) // 2)])


class _ThermostatBoard:
    """Stands in for a board. It switches off at `off_c`."""

    knows_time = True

    def __init__(self, off_c: float) -> None:
        self._off_c = off_c
        self._on = False

    def step(self, time_s: float, sensors_c: Sequence[float | None], *_: object) -> Reply:
        self._on = (sensors_c[0] or 0.0) < self._off_c - (0.0 if self._on else _THERMOSTAT_BAND_K)
        return Reply(self._on, None, "thermostat")

    def call(self, method: str, *arguments: object) -> None:
        """It takes no orders."""

    def cut_power(self) -> None:
        self._on = False

    def set_prices(self, prices: PriceList | None) -> None:
        """It has no use for them."""

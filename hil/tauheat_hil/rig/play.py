"""Playing a scenario through the firmware."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tauheat.support.arrays import FloatArray
from tauheat.support.jit import kernel
from tauheat_hil.flashing.zones import posix_rule
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig import minutes as loop
from tauheat_hil.rig.faults import Fault
from tauheat_hil.rig.feed import PriceFeed
from tauheat_hil.rig.installation import Installation
from tauheat_hil.rig.scenario import STEP_S, HomeScenario, Trace
from tauheat_hil.virtual_board.stepped import Board, Reply, rig_settings

_sensor_c, _step = kernel(model)(model.sensor_c), kernel(model)(model.step)
_UNPOWERED = Reply(False, None, "")


@dataclass(frozen=True, eq=False)
class Played:
    trace: Trace
    sensors_c: FloatArray  # a row a step, lowest sensor first; NaN for no answer
    modes: list[str]
    faults: list[tuple[str, ...]]  # those that the firmware shows


def settings_for(
    scenario: HomeScenario, volume_factor: float = 1.0, standby_factor: float = 1.0
) -> dict[str, Any]:
    """What an installer would enter for this home. The factors make two entries wrong."""
    tank = scenario.tank
    settings = rig_settings(
        tank.volume_l * volume_factor,
        tank.power_kw,
        tank.standby_kwh_per_day * standby_factor,
        scenario.heights,
        posix_rule(scenario.tariff.timezone.key),
        t_min_c=scenario.t_min_c,
        t_max_c=scenario.t_max_c,
        mixing_valve=True,
    )
    if scenario.other_kw is not None:
        settings["home"] = {"feed_in_ct_kwh": scenario.feed_in_ct_kwh}
    return settings


def play(
    scenario: HomeScenario,
    board: Board,
    faults: Sequence[Fault] = (),
    on_day: Callable[[], object] = lambda: None,
) -> Played:
    """Step tank and board together. The board's sensors are in the order of `scenario.heights`."""
    steps, tank = len(scenario.tap_l), Tank(*map(float, scenario.tank))
    played = Played(Trace.empty(steps), np.zeros((steps, len(scenario.heights))), [], [])
    trace, temps_c, feed = played.trace, scenario.start_temps_c(), PriceFeed(scenario.tariff, board)
    heights, day_ends = np.array(scenario.heights, dtype=float), set(scenario.day_starts - 1)
    installation = Installation(faults, tank, scenario.tariff.timezone, STEP_S)

    def control(times_s: list[int], at: int, first_c: float, second_c: float, _: bool) -> bool:
        time_s = times_s[at]
        active = installation.advance(time_s)
        sensors_c: list[Any] = [first_c, second_c][: len(heights)]
        if faults:
            sensors_c = installation.read(sensors_c)
        played.sensors_c[at] = sensors_c
        if scenario.other_kw is not None and at and not active & {"power-cut", "offline"}:
            grid_kw = scenario.other_kw[at - 1] + trace.used_kwh[at - 1] * 3600 / STEP_S
            board.call("set_grid_w", round(1000 * float(grid_kw)))
        reply = _ask(board, feed, time_s, sensors_c, active)
        trace.relay[at], trace.estimate_c[at] = reply.relay, reply.estimate_c
        played.modes.append(reply.mode)
        played.faults.append(reply.faults)
        if at in day_ends:
            on_day()
        return installation.heats(reply.relay, temps_c)

    # The trace holds the relay, which a fault may keep from heating.
    minutes = loop.minutes_of(scenario.tap_l, trace)._replace(relay=np.zeros(steps, bool))
    plant = (_sensor_c, _step, temps_c, tank, heights, minutes)
    loop.run(control, scenario.times_s.tolist(), *plant, (0, steps), False)
    return played


def _ask(
    board: Board, feed: PriceFeed, time_s: int, sensors_c: list[float | None], active: set[str]
) -> Reply:
    if "power-cut" in active:
        board.cut_power()
        return _UNPOWERED
    board.knows_time = "offline" not in active
    if board.knows_time:
        feed.update(time_s)
    return board.step(time_s, sensors_c)

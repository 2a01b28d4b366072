"""One home played under the compiled decisions alone, without safety or storage."""

import numpy as np

from tauheat.support.arrays import FloatArray
from tauheat_core.control import state
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig import minutes as loop
from tauheat_hil.rig.compiled import Records, play_controller, set_prices, utc_offsets_s
from tauheat_hil.rig.scenario import HomeScenario, Trace


def new_home(scenario: HomeScenario, wrong: float = 0.0, phase: float = 0.3) -> state.ControlState:
    """A controller for this scenario, told a volume and a loss that are off by a share."""
    heater = scenario.tank
    return state.ControlState(
        heater.volume_l * (1 + wrong),
        heater.power_kw,
        heater.standby_kwh_per_day * (1 + wrong),
        scenario.heights,
        scenario.t_min_c,
        scenario.t_max_c,
        phase=phase,
    )


def play_compiled(scenario: HomeScenario, homes: Records, temps_c: FloatArray) -> Trace:
    """Let the one record in `homes` control a tank that starts with these layers."""
    times_s, trace = scenario.times_s, Trace.empty(len(scenario.tap_l))
    minutes = loop.minutes_of(scenario.tap_l, trace)
    plant = (temps_c, Tank(*map(float, scenario.tank)), np.sort(scenario.heights))
    start_s, offsets_s = int(times_s[0]), utc_offsets_s(times_s, scenario.tariff.timezone)
    first, on = 0, False
    while first < len(times_s):
        prices, _, until_s = scenario.tariff.published(int(times_s[first]))
        listed = np.array(prices.prices_ct_kwh if prices else [], np.float64)
        set_prices(homes, prices.start_s if prices else 0, prices.slot_s if prices else 1, listed)
        stop = int(np.searchsorted(times_s, until_s))
        on = play_controller(
            homes, start_s, offsets_s, trace.estimate_c, *plant, minutes, (first, stop), on
        )
        first = stop
    return trace

"""A controller that knows every draw and every price in advance, and the tank's true state.

It plans the whole run at once with the shared planner, plays the plan through the layered tank,
and asks for more stored heat wherever a tap ran cool. That is a good plan, not a proven optimum.
"""

import numpy as np

from tauheat.support.arrays import FloatArray
from tauheat.support.jit import kernel
from tauheat_core import planner
from tauheat_core.tank import TAP_C, WATER_KWH_PER_L_K, capacity_kwh_per_k, time_constant_h
from tauheat_hil.rig.rivals import switched
from tauheat_hil.rig.scenario import STEP_S, HomeScenario, Trace

_SLOT_STEPS = 15
_ROUNDS = 60
_TOLERATED_KWH = 0.0005
_RAISE_K = 0.5


def perfect_foresight(scenario: HomeScenario) -> Trace:
    tank = scenario.tank
    capacity = capacity_kwh_per_k(tank.volume_l)
    firsts = np.arange(0, len(scenario.tap_l), _SLOT_STEPS)
    asked_kwh = np.add.reduceat(scenario.tap_l, firsts) * WATER_KWH_PER_L_K * (TAP_C - tank.inlet_c)
    covered = np.minimum(1.0, scenario.surplus_kw / tank.power_kw)
    prices = scenario.prices_ct_kwh + covered * (scenario.feed_in_ct_kwh - scenario.prices_ct_kwh)
    prices = np.add.reduceat(prices, firsts) / np.diff(firsts, append=len(prices))
    low_kwh = np.full(len(firsts), capacity * (tank.inlet_c - tank.room_c))
    # The water below the element stays cool, so the mean never quite reaches the maximum.
    full_c = scenario.t_max_c - 0.5 - tank.element_height / 2 * (scenario.t_max_c - tank.inlet_c)
    high_kwh = np.full(len(firsts), capacity * (full_c - tank.room_c))
    start_kwh = capacity * (scenario.start_temps_c()[0] - tank.room_c)
    tau_h = time_constant_h(tank.volume_l, tank.standby_kwh_per_day)
    for _ in range(_ROUNDS):
        duty = _plan(prices, asked_kwh, low_kwh, high_kwh, start_kwh, float(tank.power_kw), tau_h)
        trace = _follow(scenario, duty)
        unmet_kwh = np.add.reduceat(trace.unmet_kwh, firsts)
        if not _raise_bounds(low_kwh, high_kwh, unmet_kwh, trace.mean_c[firsts], scenario):
            break
    return trace


def _raise_bounds(
    low_kwh: FloatArray,
    high_kwh: FloatArray,
    unmet_kwh: FloatArray,
    mean_c: FloatArray,
    scenario: HomeScenario,
) -> bool:
    """Ask for more heat at the start of each slot that fell short, while there is room for it."""
    capacity = capacity_kwh_per_k(scenario.tank.volume_l)
    short = np.flatnonzero(unmet_kwh[1:] > _TOLERATED_KWH)
    held_kwh = capacity * (mean_c[short + 1] - scenario.tank.room_c)
    wanted_kwh = np.maximum(low_kwh[short], held_kwh) + capacity * _RAISE_K
    wanted_kwh = np.minimum(wanted_kwh + unmet_kwh[short + 1] / 2, high_kwh[short])
    raised = bool((wanted_kwh > low_kwh[short]).any())
    low_kwh[short] = wanted_kwh
    return raised


def _follow(scenario: HomeScenario, duty: FloatArray) -> Trace:
    """Heat in whole steps at the end of each slot, carrying the remainder on."""
    steps = len(scenario.tap_l)
    on_steps = np.diff(np.ceil(np.cumsum(duty * _SLOT_STEPS) - 1e-6), prepend=0)
    on = (np.arange(_SLOT_STEPS, 0, -1) <= on_steps[:, None]).ravel()[:steps]
    limit_c = np.where(on, scenario.t_max_c, -np.inf)
    return switched(scenario, np.ones(steps), limit_c, limit_c)


@kernel(planner)
def _plan(
    prices: FloatArray,
    draw_kwh: FloatArray,
    low_kwh: FloatArray,
    high_kwh: FloatArray,
    start_kwh: float,
    power_kw: float,
    tau_h: float,
) -> FloatArray:
    slots = len(prices)
    duty, work = np.zeros(slots), np.zeros(planner.WORK_PER_SLOT * slots)
    slot_h, queue = np.full(slots, _SLOT_STEPS * STEP_S / 3600), np.zeros(slots, np.int64)
    bounds = (draw_kwh, low_kwh, high_kwh)
    planner.plan(slots, prices, slot_h, *bounds, start_kwh, power_kw, tau_h, duty, work, queue)
    return duty

"""Planning one tank of a fleet with the shared planner. Plain functions, for kernels to call."""

from typing import NamedTuple

import numpy as np

from tauheat.ideal.tanks import Horizon, Tanks
from tauheat.support.arrays import FloatArray, IntArray
from tauheat_core import planner, tank


class Scratch(NamedTuple):
    draw_kwh: FloatArray
    low_kwh: FloatArray
    high_kwh: FloatArray
    duty: FloatArray
    heat_kwh: FloatArray  # at the end of each slot
    work: FloatArray
    queue: IntArray


def new_scratch(slots: int) -> Scratch:
    return Scratch(
        np.zeros(slots),
        np.zeros(slots),
        np.zeros(slots),
        np.zeros(slots),
        np.zeros(slots),
        np.zeros(slots * planner.WORK_PER_SLOT),
        np.zeros(slots, np.int64),
    )


def plan_tank(
    tanks: Tanks, row: int, start_kwh: float, horizon: Horizon, price: FloatArray, scratch: Scratch
) -> float:
    """Fill `scratch.duty`, and return the shortfall in kWh."""
    daily_kwh, low_kwh, high_kwh = (
        tanks.daily_draw_kwh[row],
        tanks.low_kwh[row],
        tanks.high_kwh[row],
    )
    slots = len(horizon.slot_h)
    for slot in range(slots):
        scratch.draw_kwh[slot] = daily_kwh * horizon.draw_share[slot]
        scratch.low_kwh[slot] = low_kwh
        scratch.high_kwh[slot] = high_kwh
    return planner.plan(
        slots,
        price,
        horizon.slot_h,
        scratch.draw_kwh,
        scratch.low_kwh,
        scratch.high_kwh,
        start_kwh,
        tanks.power_kw[row],
        tanks.tau_h[row],
        scratch.duty,
        scratch.work,
        scratch.queue,
    )


def follow_plan(
    tanks: Tanks, row: int, heat_kwh: float, horizon: Horizon, slots: int, scratch: Scratch
) -> float:
    """Fill `scratch.heat_kwh` for the plan's first slots (Eq. 2), and return the last value."""
    tau_h, power_kw = tanks.tau_h[row], tanks.power_kw[row]
    span_h = lost = arrives = 0.0
    for slot in range(slots):
        if horizon.slot_h[slot] != span_h:
            span_h = horizon.slot_h[slot]
            lost, arrives = tank.slot_factors(tau_h, span_h)
        net_kwh = power_kw * span_h * scratch.duty[slot] - scratch.draw_kwh[slot]
        heat_kwh = tank.advance_kwh(heat_kwh, net_kwh, lost, arrives)
        scratch.heat_kwh[slot] = heat_kwh
    return heat_kwh

"""Letting a few hundred representatives stand for a large fleet."""

import heapq

import numpy as np

from tauheat.ideal.tanks import Tanks
from tauheat.support.arrays import FloatArray, IntArray

# Prices tell heaters apart by τ alone, so τ needs the finest cuts: by default a 1% difference in
# τ counts like this many percent in a tank's room for heat or in its element's strength.
TAU_EMPHASIS = 30.0


def representatives(tanks: Tanks, groups: int, tau_emphasis: float = TAU_EMPHASIS) -> Tanks:
    """At most `groups` mean tanks with the fleet's power, room for heat, draws and losses."""
    if tanks.rows <= groups:
        return tanks
    return _merged(tanks, _split(_traits(tanks, tau_emphasis), tanks.heaters, groups))


def _traits(tanks: Tanks, tau_emphasis: float) -> FloatArray:
    """[trait, row]. Size is none: two tanks in the same proportions behave as one."""
    room_kwh = np.maximum(tanks.high_kwh - tanks.low_kwh, 1e-3)
    need_kwh = np.maximum(tanks.daily_draw_kwh + 24 * tanks.low_kwh / tanks.tau_h, 1e-3)
    return np.array(
        [
            tau_emphasis * np.log(tanks.tau_h),
            np.log(tanks.power_kw / need_kwh),
            2 * np.log(room_kwh / need_kwh + 0.05),
            (tanks.start_kwh - tanks.low_kwh) / room_kwh,
        ]
    )


def _split(traits: FloatArray, weight: FloatArray, groups: int) -> IntArray:
    """Each row's group, from halving the most varied group along its most varied trait."""
    weight = weight + 1e-12
    heap: list[tuple[float, int, IntArray, FloatArray, IntArray]] = []

    def add(rows: IntArray, own: FloatArray) -> None:
        centred = own - (own * weight[rows]).sum(axis=1, keepdims=True) / weight[rows].sum()
        spread = (centred**2 * weight[rows]).sum(axis=1)
        upper = centred[spread.argmax()] > 0
        divisible = upper.any() and not upper.all()
        heapq.heappush(heap, (-spread.max() * divisible, rows[0], rows, centred, upper))

    add(np.arange(len(weight)), traits)
    while len(heap) < groups and heap[0][0] < 0:
        _, _, rows, centred, upper = heapq.heappop(heap)
        for half in (upper, ~upper):
            add(rows[half], centred.compress(half, axis=1))
    group = np.zeros(len(weight), np.int64)
    for number, (_, _, rows, _, _) in enumerate(heap):
        group[rows] = number
    return group


def _merged(tanks: Tanks, group: IntArray) -> Tanks:
    weight = tanks.heaters + 1e-12

    def mean(column: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(group, weight * column) / np.bincount(group, weight))

    size_kwh = np.abs(tanks.low_kwh) + np.abs(tanks.high_kwh)
    return Tanks(
        mean(size_kwh) / mean(size_kwh / tanks.tau_h),
        mean(tanks.power_kw),
        mean(tanks.low_kwh),
        mean(tanks.high_kwh),
        mean(tanks.daily_draw_kwh),
        mean(tanks.start_kwh),
        np.asarray(np.bincount(group, tanks.heaters), dtype=float),
    )

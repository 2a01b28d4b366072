"""Simulated homes, in CPU time, against PuLP and CBC planning one heater's 96 slots."""

import os
from collections.abc import Callable, Iterator
from datetime import date, timedelta

import numpy as np

from benchmarks.figure import Figure
from tauheat.ideal.lp import follower_lp
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone, instant_s
from tauheat.model.series import Series
from tauheat_hil.fleet.day import BlockDay, broadcast_on, simulate_day
from tauheat_hil.fleet.world import make_world

_HOMES = 1000
_DAYS = 3
_SOLVES = 50
_SLOTS = 96
_FIRST_DAY = date(2025, 2, 3)
_ZONE = find_timezone(DEFAULT_TIMEZONE)


def run() -> Iterator[Figure]:
    world = make_world(_HOMES, 0, strange=True, survey=False)
    blocks = world.blocks

    def world_day(number: int) -> None:
        day = _FIRST_DAY + timedelta(days=number)
        given = [broadcast_on(day, _synthetic(day), _ZONE)]
        jobs = (BlockDay([block], given, _ZONE, world.population) for block in blocks)
        blocks[:] = [simulate_day(job)[0][0] for job in jobs]

    price, ones = _synthetic(_FIRST_DAY).values[:_SLOTS], np.ones(_SLOTS)
    solve_s = _cpu_s(
        lambda _: follower_lp(price, ones / 4, ones / 16, 2.3 * ones, 5.8 * ones, 2.3, 2.0, 120.0),
        _SOLVES,
    )
    day_s = _cpu_s(world_day, _DAYS)
    yield Figure("home-days simulated in quarter-hours, on one core", _HOMES / day_s, "a second")
    yield Figure("a day of 1,000 homes", day_s / solve_s, "CBC plans", at_most=60)


def _synthetic(first_day: date) -> Series:
    """Two days of prices that rise through the day, with ripples."""
    slot = np.arange(2 * _SLOTS)
    price = 28 * np.exp(slot % _SLOTS / 520 + np.sin(slot / 8) / 50)
    return Series(instant_s(first_day, 0, _ZONE) + 900 * slot, np.full(len(slot), 900), price, "")


def _cpu_s(work: Callable[[int], object], times: int) -> float:
    """For one call, with that of child processes. One more call before them compiles."""
    work(0)
    began_s = sum(os.times()[:4])
    for number in range(times):
        work(number + 1)
    return (sum(os.times()[:4]) - began_s) / times

"""Simulated homes, against PuLP and CBC planning one heater's 96 slots."""

import os
import time
from collections.abc import Callable, Iterator
from datetime import date, timedelta

import numpy as np

from benchmarks.figure import Figure
from tauheat.ideal.lp import follower_lp
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone, instant_s
from tauheat.model.series import Series
from tauheat.support.cluster import run_threaded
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
        jobs = [BlockDay([block], given, _ZONE, world.population) for block in blocks]
        blocks[:] = [block for ((block, _),) in run_threaded(simulate_day, jobs)]

    price, ones = _synthetic(_FIRST_DAY).values[:_SLOTS], np.ones(_SLOTS)
    solve_cpu_s, solve_s = _seconds(
        lambda _: follower_lp(price, ones / 4, ones / 16, 2.3 * ones, 5.8 * ones, 2.3, 2.0, 120.0),
        _SOLVES,
    )
    day_cpu_s, day_s = _seconds(world_day, _DAYS)
    yield Figure("home-days in quarter-hours, on one core", _HOMES / day_cpu_s, "a second")
    yield Figure("a day of 1,000 homes, in CPU time", day_cpu_s / solve_cpu_s, "CBC plans")
    yield Figure(
        f"the same by the clock, on {os.cpu_count()} cores",
        day_s / solve_s,
        "CBC plans",
        at_most=60,
    )


def _synthetic(first_day: date) -> Series:
    """Two days of prices with a dear morning and evening."""
    slot = np.arange(2 * _SLOTS)
    price = 31.5 + 3 * np.cos((slot - 30) * np.pi / 24) + np.sin(slot) / 2
    return Series(instant_s(first_day, 0, _ZONE) + 900 * slot, np.full(len(slot), 900), price, "")


def _seconds(work: Callable[[int], object], times: int) -> tuple[float, float]:
    """One call's CPU time, with that of child processes, and its time by the clock."""
    work(0)  # compiles
    began_cpu_s, began_s = sum(os.times()[:4]), time.perf_counter()
    for number in range(times):
        work(number + 1)
    return (sum(os.times()[:4]) - began_cpu_s) / times, (time.perf_counter() - began_s) / times

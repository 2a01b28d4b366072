"""The simulated world and the twin, against PuLP and CBC planning single heaters."""

import os
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.figure import Figure
from tauheat.ideal.lp import follower_lp
from tauheat.model.days import DEFAULT_TIMEZONE
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.model.tariff import Tariff
from tauheat.twin.day import price_day
from tauheat.twin.history import History
from tauheat.twin.timeline import blank_days
from tauheat_hil.fleet.homes import build_blocks, household_fleet, statistics_of
from tauheat_hil.fleet.living import Job, day_of, live
from tauheat_hil.fleet.people import Population

_HOMES = 1000
_DAYS = 3
_SOLVES = 50
_FIRST_DAY = date(2025, 2, 3)
_ZONE = ZoneInfo(DEFAULT_TIMEZONE)


def run() -> Iterator[Figure]:
    statistics = statistics_of(household_fleet(_HOMES, 0), _HOMES)
    blocks = build_blocks(statistics, Population({}), 0)

    def world_day(number: int) -> None:
        day = _FIRST_DAY + timedelta(days=number)
        met = day_of(day, _synthetic(day, 2), _ZONE)
        blocks[:] = [live(Job([block], [met], day, _ZONE, {}))[0][0] for block in blocks]

    scenario = Scenario(statistics, _ZONE, _synthetic(_FIRST_DAY, _DAYS + 1))
    histories = [History()]

    def priced_day(number: int) -> None:
        target = scenario.target_for(_FIRST_DAY + timedelta(days=number))
        histories.append(price_day(scenario, histories[-1], target, Tariff(), None))

    price, ones = _synthetic(_FIRST_DAY, 1).values, np.ones(24)
    solve_s = _cpu_s(
        lambda _: follower_lp(price, ones, 0.25 * ones, 2.3 * ones, 5.8 * ones, 2.3, 2.0, 120.0),
        _SOLVES,
    )
    day_s = _cpu_s(world_day, _DAYS)
    yield Figure("home-days simulated, on one core", _HOMES / day_s, "a second")
    yield Figure("a day of 1,000 homes", day_s / solve_s, "CBC plans", at_most=500)
    yield Figure("pricing a day against the twin", _cpu_s(priced_day, _DAYS) / solve_s, "CBC plans")


def _synthetic(first_day: date, days: int) -> Series:
    slots = blank_days(first_day, days, 3600, _ZONE)
    hours = np.arange(len(slots))
    return slots.with_values(28 * np.exp(hours % 24 / 130 + np.sin(hours / 2) / 200), "")


def _cpu_s(work: Callable[[int], object], times: int) -> float:
    """For one call, with that of child processes. One more call before them compiles."""
    work(0)
    began_s = sum(os.times()[:4])
    for number in range(times):
        work(number + 1)
    return (sum(os.times()[:4]) - began_s) / times

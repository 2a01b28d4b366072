"""One day in a block of homes, minute by minute."""

from datetime import date
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tauheat.toolkit import (
    PUBLISH_HOUR,
    FloatArray,
    IntArray,
    Series,
    day_span_s,
    instant_s,
    kernel,
    local_minutes,
)
from tauheat_core.control import decide
from tauheat_core.control import home as record
from tauheat_core.tank import tap_heat_kwh
from tauheat_hil.fleet.homes import FOLLOWS, THERMOSTAT, Block
from tauheat_hil.fleet.people import MeasuredDays
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.households import tap_litres
from tauheat_hil.rig.compiled import CONTROL
from tauheat_hil.rig.rivals import THERMOSTAT_C
from tauheat_hil.rig.scenario import STEP_S

_BAND_K = 5.0
_STAYS = -1


class Day(NamedTuple):
    """What every home meets on one day."""

    begin_s: int
    offset_s: IntArray  # local minus UTC, in each minute
    slot_s: int
    price: FloatArray  # from `begin_s` on: today's, then any of tomorrow's
    today_slots: int
    publish_minute: int


class Lived(NamedTuple):
    """What some homes did in a day. Rows of the tables are homes that follow prices, and others."""

    used_kwh: FloatArray  # [row, minute]
    asked_kwh: FloatArray  # [row, minute], as hot water
    unmet_kwh: FloatArray  # [home]


class Job(NamedTuple):
    """A block, and the day that it is to live through under each of several tariffs."""

    blocks: list[Block]  # the same households in each
    days: list[Day]
    date: date
    timezone: ZoneInfo
    measured_days: MeasuredDays


def day_of(day: date, prices: Series, timezone: ZoneInfo, publish_hour: int = PUBLISH_HOUR) -> Day:
    """`prices` begin with this day, and may go on through the next."""
    begin_s, end_s = day_span_s(day, timezone)
    minutes_s = np.arange(begin_s, end_s, STEP_S)
    slot_s = int(np.gcd.reduce(prices.length_s))
    return Day(
        begin_s,
        60 * local_minutes(minutes_s, timezone) - minutes_s,
        slot_s,
        np.repeat(prices.values, prices.length_s // slot_s),
        (end_s - begin_s) // slot_s,
        (instant_s(day, publish_hour, timezone) - begin_s) // STEP_S,
    )


def live(job: Job) -> list[tuple[Block, Lived]]:
    """Each block as it is at midnight, and what it did. The job stays as it was."""
    people = job.blocks[0].people
    tap_l = np.zeros((len(people), len(job.days[0].offset_s)))
    back_s = np.full(len(people), _STAYS)
    for number, home in enumerate(people):
        if (back := home.back_on(job.date)) is None:
            tap_l[number] = tap_litres(home.household(job.measured_days), job.date, 1, job.timezone)
        elif home.seed % 2:  # the others forget to tell their heater
            back_s[number] = instant_s(back, 0, job.timezone)
    return [run_day(*pair, tap_l, back_s) for pair in zip(job.blocks, job.days, strict=True)]


def run_day(block: Block, day: Day, tap_l: FloatArray, back_s: IntArray) -> tuple[Block, Lived]:
    block = block.copy()
    others = block.role != FOLLOWS
    asked_kwh = np.array([tap_l[~others].sum(axis=0), tap_l[others].sum(axis=0)]) * tap_heat_kwh(1)
    lived = Lived(np.zeros_like(asked_kwh), asked_kwh, np.zeros(len(tap_l)))
    state = (block.controllers, block.tanks, block.temps_c, block.relay)
    _run(*state, block.heights, block.role, day, tap_l, back_s, lived)
    return block, lived


@kernel(*CONTROL, model)
def _run(
    controllers: Any,
    tanks: Any,
    all_temps_c: FloatArray,
    relay: NDArray[np.bool_],
    heights: FloatArray,
    role: IntArray,
    day: Day,
    tap_l: FloatArray,
    back_s: IntArray,
    out: Lived,
) -> None:
    for number in range(len(role)):
        home, tank, temps_c = controllers[number], tanks[number], all_temps_c[number]
        on, follows = relay[number], role[number] == FOLLOWS
        if back_s[number] != _STAYS and home.mode != record.AWAY:
            record.set_mode(home, record.AWAY, back_s[number])
        for minute in range(tap_l.shape[1]):
            if follows and minute in (0, day.publish_minute):
                out_slots = len(day.price) if minute else day.today_slots
                record.set_prices(home, day.begin_s, day.slot_s, day.price[:out_slots])
            low_c = model.sensor_c(temps_c, heights[number, 0])
            if role[number] == THERMOSTAT:
                off_c = min(home.t_max_c, max(THERMOSTAT_C + _BAND_K / 2, home.t_min_c + _BAND_K))
                on = low_c < (off_c if on else off_c - _BAND_K)
            else:
                high_c = np.nan
                if heights[number, 1] > heights[number, 0]:
                    high_c = model.sensor_c(temps_c, heights[number, 1])
                now_s = day.begin_s + STEP_S * minute
                on = decide.step(home, 1.0 * STEP_S, now_s, day.offset_s[minute], low_c, high_c, on)
            used_kwh, unmet_kwh = model.step(temps_c, tank, STEP_S, on, tap_l[number, minute])
            out.used_kwh[0 if follows else 1, minute] += used_kwh
            out.unmet_kwh[number] += unmet_kwh
        relay[number] = on

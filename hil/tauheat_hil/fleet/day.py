"""One day in a block of homes."""

from datetime import date
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import PUBLISH_HOUR, day_span_s, instant_s
from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray, IntArray
from tauheat_core.tank import TAP_C, WATER_KWH_PER_L_K
from tauheat_hil.fleet.homes import FOLLOWS, THERMOSTAT, Block
from tauheat_hil.fleet.population import Population
from tauheat_hil.plant.households import tap_litres
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig import compiled
from tauheat_hil.rig.minutes import Minutes
from tauheat_hil.rig.scenario import STEP_S
from tauheat_hil.rig.thermostat import BAND_K, THERMOSTAT_C, play_thermostat

_UNRECORDED = np.zeros(0)


class Broadcast(NamedTuple):
    """The clock and the prices that every home gets on one day."""

    day: date
    begin_s: int
    offset_s: IntArray  # local minus UTC, in each minute
    slot_s: int
    price: FloatArray  # from `begin_s` on: today's, then any of tomorrow's
    today_slots: int
    publish_minute: int


class DayTotals(NamedTuple):
    """What a block did in a day."""

    used_kwh: FloatArray  # [minute]
    asked_kwh: FloatArray  # [home], as hot water
    unmet_kwh: FloatArray  # [home]


class BlockDay(NamedTuple):
    """Copies of a block, and the day that each is to run through under its own tariff."""

    blocks: list[Block]
    broadcasts: list[Broadcast]
    timezone: ZoneInfo
    population: Population


def broadcast_on(day: date, prices: Series | None, timezone: ZoneInfo) -> Broadcast:
    """`prices` begin with this day, and may go on through the next."""
    begin_s, end_s = day_span_s(day, timezone)
    slot_s = int(np.gcd.reduce(prices.length_s)) if prices else 3600
    return Broadcast(
        day,
        begin_s,
        compiled.utc_offsets_s(np.arange(begin_s, end_s, STEP_S), timezone),
        slot_s,
        np.repeat(prices.values, prices.length_s // slot_s) if prices else np.zeros(0),
        (end_s - begin_s) // slot_s,
        (instant_s(day, PUBLISH_HOUR, timezone) - begin_s) // STEP_S,
    )


def simulate_day(job: BlockDay) -> list[tuple[Block, DayTotals]]:
    """Each copy as it is at midnight, and what it did. The job stays as it was."""
    homes, day = job.blocks[0].occupants, job.broadcasts[0].day
    tap_l = np.zeros((len(homes), len(job.broadcasts[0].offset_s)))
    back_s = {}
    for number, occupants in enumerate(homes):
        if (back := occupants.back_on(day)) is None:
            tap_l[number] = tap_litres(job.population.household(occupants), day, 1, job.timezone)
        elif occupants.seed % 2:  # the others forget to tell their heater
            back_s[number] = instant_s(back, 0, job.timezone)
    return [run_day(*pair, tap_l, back_s) for pair in zip(job.blocks, job.broadcasts, strict=True)]


def run_day(
    block: Block, given: Broadcast, tap_l: FloatArray, back_s: dict[int, int]
) -> tuple[Block, DayTotals]:
    """`back_s` holds the time of return of each home that sets its heater to away."""
    block, tanks, steps = block.copy(), block.tanks_on(given.day), tap_l.shape[1]
    rise_k = TAP_C - np.array([tank.inlet_c for tank in tanks])
    asked_kwh = tap_l.sum(axis=1) * WATER_KWH_PER_L_K * rise_k
    totals = DayTotals(np.zeros(steps), asked_kwh, np.zeros(len(tanks)))
    for number, until_s in back_s.items():
        compiled.set_away(block.controllers, number, until_s)
    logs = (np.zeros(steps, np.bool_), np.zeros(steps), np.zeros(steps), _UNRECORDED, _UNRECORDED)
    for number, tank in enumerate(tanks):
        minutes = Minutes(tap_l[number], *logs)
        _run_home(block, number, tank, given, minutes)
        totals.used_kwh[:] += minutes.used_kwh
        totals.unmet_kwh[number] = minutes.unmet_kwh.sum()
    return block, totals


def _run_home(block: Block, number: int, tank: Tank, given: Broadcast, minutes: Minutes) -> None:
    own, steps = block.controllers[number : number + 1], len(minutes.tap_l)
    plant = (block.temps_c[number], tank, block.heights[number], minutes)
    on = bool(block.relay[number])
    if block.role[number] == THERMOSTAT:
        off_c = min(own["t_max_c"][0], max(THERMOSTAT_C + BAND_K / 2, own["t_min_c"][0] + BAND_K))
        offs_c = np.full(steps, float(off_c))
        on = play_thermostat((np.zeros(steps, np.bool_), offs_c - BAND_K, offs_c), *plant, on)
    else:
        for span, price in (
            ((0, given.publish_minute), given.price[: given.today_slots]),
            ((given.publish_minute, steps), given.price),
        ):
            if block.role[number] == FOLLOWS:
                compiled.set_prices(own, given.begin_s, given.slot_s, price)
            on = compiled.play_controller(
                own, given.begin_s, given.offset_s, _UNRECORDED, *plant, span, on
            )
    block.relay[number] = on

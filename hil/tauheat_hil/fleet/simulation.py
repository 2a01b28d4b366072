"""A supplier prices a fleet day by day, while copies of that fleet run under other tariffs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from tauheat.toolkit import FloatArray, Runner, Series, join
from tauheat_core.tank import capacity_kwh_per_k
from tauheat_hil.fleet.day import BlockDay, DayTotals, broadcast_on, simulate_day
from tauheat_hil.fleet.homes import Block
from tauheat_hil.fleet.supplier import Supplier
from tauheat_hil.fleet.world import World
from tauheat_hil.rig.scenario import STEP_S

OURS = "realistic"
THERMOSTATS = "thermostats"
RIVALS = (THERMOSTATS, "flat", "exchange", "ideal")


@dataclass(eq=False)
class TariffLog:
    """What the fleet did under one tariff: an entry for each day."""

    prices: list[Series]
    load_kw: list[Series] = field(default_factory=list)  # all that the supplier gets to see
    quarter_kw: list[FloatArray] = field(default_factory=list)  # by the quarter-hour
    asked_kwh: list[FloatArray] = field(default_factory=list)  # [home], as hot water
    unmet_kwh: list[FloatArray] = field(default_factory=list)  # [home]
    stored_kwh: list[float] = field(default_factory=list)  # above 0 °C, at the day's end

    def add(self, results: Sequence[tuple[Block, DayTotals]]) -> None:
        slots = self.prices[len(self.load_kw)]
        used_kwh = np.sum([totals.used_kwh for _, totals in results], axis=0)
        by_slot_kwh = np.add.reduceat(used_kwh, (slots.start_s - slots.start_s[0]) // STEP_S)
        self.load_kw.append(slots.with_values(by_slot_kwh / slots.length_h, "power_kw"))
        self.quarter_kw.append(4 * used_kwh.reshape(-1, 900 // STEP_S).sum(axis=1))
        self.asked_kwh.append(np.concatenate([totals.asked_kwh for _, totals in results]))
        self.unmet_kwh.append(np.concatenate([totals.unmet_kwh for _, totals in results]))
        litre_kelvins = sum(
            np.sum([tank.volume_l for tank in block.tanks] * block.temps_c.mean(axis=1))
            for block, _ in results
        )
        self.stored_kwh.append(capacity_kwh_per_k(float(litre_kelvins)))


@dataclass(frozen=True, eq=False)
class Simulation:
    world: World
    supplier: Supplier
    days: list[date]
    logs: dict[str, TariffLog]


def simulate(
    world: World,
    supplier: Supplier,
    days: list[date],
    rivals: Sequence[str],
    run: Runner,
    on_day: Callable[[], object],
) -> Simulation:
    """The market must also cover the day after the last, whose prices come out on that one."""
    timezone, priced = supplier.timezone, [*days, days[-1] + timedelta(days=1)]
    logs = {OURS: (ours := TariffLog([supplier.price(days[0], [])]))}
    logs |= {name: TariffLog(supplier.other_prices(name, priced)) for name in rivals}

    blocks = world.blocks
    for back in range(supplier.unpriced_days, 0, -1):
        unpriced = [broadcast_on(days[0] - timedelta(days=back), None, timezone)]
        jobs = [BlockDay([block], unpriced, timezone, world.population) for block in blocks]
        blocks = [block for ((block, _),) in run(simulate_day, jobs)]
    fleets = [
        [block.on_thermostats() if name == THERMOSTATS else block for name in logs]
        for block in blocks
    ]
    for number, day in enumerate(days):
        ours.prices.append(supplier.price(priced[number + 1], ours.load_kw))
        known = (join(log.prices[number : number + 2]) for log in logs.values())
        broadcasts = [broadcast_on(day, prices, timezone) for prices in known]
        jobs = [BlockDay(copies, broadcasts, timezone, world.population) for copies in fleets]
        results = list(run(simulate_day, jobs))
        fleets = [[block for block, _ in copies] for copies in results]
        for place, log in enumerate(logs.values()):
            log.add([copies[place] for copies in results])
        on_day()
    return Simulation(world, supplier, days, logs)

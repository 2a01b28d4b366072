"""A supplier prices a fleet day by day, while copies of that fleet run under other tariffs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from tauheat.model.series import join
from tauheat.support.cluster import Runner
from tauheat_hil.fleet.day import BlockDay, broadcast_on, simulate_day
from tauheat_hil.fleet.homes import Block
from tauheat_hil.fleet.saved_days import SavedDays
from tauheat_hil.fleet.supplier import Supplier
from tauheat_hil.fleet.tariff_log import TariffLog
from tauheat_hil.fleet.world import World

OURS = "realistic"
THERMOSTATS = "thermostats"
RIVALS = (THERMOSTATS, "flat", "exchange", "ideal")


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
    saved: SavedDays | None = None,
) -> Simulation:
    """The market must also cover the day after the last, whose prices come out on that one."""
    timezone, priced = supplier.timezone, [*days, days[-1] + timedelta(days=1)]
    logs = {OURS: (ours := TariffLog([]))}
    logs |= {name: TariffLog(supplier.other_prices(name, priced)) for name in rivals}

    def copies(block: Block) -> list[Block]:
        return [block.on_thermostats() if name == THERMOSTATS else block for name in logs]

    fleets = saved.restore([*map(copies, world.blocks)], logs, supplier) if saved else None
    if fleets is None:
        ours.prices.append(supplier.price(days[0], []))
        fleets = [*map(copies, _without_prices(world, supplier, days[0], run))]
    for number, day in enumerate(days):
        if number == len(ours.load_kw):
            ours.prices.append(supplier.price(priced[number + 1], ours.load_kw))
            known = (join(log.prices[number : number + 2]) for log in logs.values())
            broadcasts = [broadcast_on(day, prices, timezone) for prices in known]
            jobs = [BlockDay(blocks, broadcasts, timezone, world.population) for blocks in fleets]
            results = list(run(simulate_day, jobs))
            fleets = [[block for block, _ in result] for result in results]
            for place, log in enumerate(logs.values()):
                log.add([result[place] for result in results])
            if saved:
                saved.save(fleets, logs, supplier)
        on_day()
    return Simulation(world, supplier, days, logs)


def _without_prices(world: World, supplier: Supplier, first: date, run: Runner) -> list[Block]:
    """The homes after the days on which their controllers only watch."""
    blocks, timezone = world.blocks, supplier.timezone
    for back in range(supplier.unpriced_days, 0, -1):
        unpriced = [broadcast_on(first - timedelta(days=back), None, timezone)]
        jobs = [BlockDay([block], unpriced, timezone, world.population) for block in blocks]
        blocks = [block for ((block, _),) in run(simulate_day, jobs)]
    return blocks

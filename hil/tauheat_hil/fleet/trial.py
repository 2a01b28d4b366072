"""A supplier prices a world day by day, while copies of that world live under other tariffs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from tauheat import Tariff, backtest
from tauheat.toolkit import (
    FloatArray,
    History,
    PricedDay,
    Runner,
    Scenario,
    Series,
    blank_days,
    filled,
    join,
    price_day,
    slot_length_s,
)
from tauheat_core.tank import capacity_kwh_per_k
from tauheat_hil.fleet.homes import Block
from tauheat_hil.fleet.living import Job, Lived, day_of, live
from tauheat_hil.fleet.setup import World
from tauheat_hil.rig.scenario import STEP_S

OURS = "realistic"


@dataclass(eq=False)
class Record:
    """What the world did under one tariff: an entry for each day."""

    prices: list[Series]
    load_kw: list[FloatArray] = field(default_factory=list)  # [follows prices or not, slot]
    quarter_kw: list[FloatArray] = field(default_factory=list)  # all homes, by the quarter-hour
    asked_kw: list[FloatArray] = field(default_factory=list)  # likewise, as hot water
    unmet_kwh: list[FloatArray] = field(default_factory=list)  # [home]
    stored_kwh: list[float] = field(default_factory=list)  # above 0 °C, at the day's end

    def add(self, results: Sequence[tuple[Block, Lived]]) -> None:
        slots = self.prices[len(self.load_kw)]

        def by_slot_kw(by_minute_kwh: FloatArray) -> FloatArray:
            firsts = (slots.start_s - slots.start_s[0]) // STEP_S
            return np.add.reduceat(by_minute_kwh, firsts, axis=1) / slots.length_h

        used_kwh = np.sum([lived.used_kwh for _, lived in results], axis=0)
        self.load_kw.append(by_slot_kw(used_kwh))
        self.quarter_kw.append(4 * used_kwh.sum(axis=0).reshape(-1, 900 // STEP_S).sum(axis=1))
        self.asked_kw.append(by_slot_kw(np.sum([lived.asked_kwh for _, lived in results], axis=0)))
        self.unmet_kwh.append(np.concatenate([lived.unmet_kwh for _, lived in results]))
        litre_kelvins = (
            block.tanks["volume_l"] * block.temps_c.mean(axis=1) for block, _ in results
        )
        self.stored_kwh.append(capacity_kwh_per_k(float(sum(map(np.sum, litre_kelvins)))))

    def metered(self) -> Series | None:
        """All that the supplier gets to see of the world."""
        days = zip(self.prices, self.load_kw, strict=False)
        parts = [slots.with_values(load_kw.sum(axis=0), "power_kw") for slots, load_kw in days]
        return join(parts) if parts else None


@dataclass(frozen=True, eq=False)
class Trial:
    scenario: Scenario  # the supplier's statistics and market
    priced: list[PricedDay]
    records: dict[str, Record]


def run_trial(
    world: World,
    days: list[date],
    tariff: Tariff,
    rivals: Sequence[str],
    run: Runner,
    on_day: Callable[[], None] = lambda: None,
) -> Trial:
    """The market must also cover the day after the last, whose prices come out on that one."""
    scenario = world.scenario
    targets = [scenario.target_for(day) for day in (*days, days[-1] + timedelta(days=1))]
    for target in targets:
        slot_length_s(target)
    records = {OURS: Record([])}
    records |= {name: Record(_rival_prices(name, scenario, targets, tariff)) for name in rivals}
    worlds = [
        [block.on_thermostats() if name == "thermostats" else block for name in records]
        for block in _commissioned(world, days[0] - timedelta(days=1), run)
    ]
    history, priced = History(learned_days=1), []

    def publish(target: Series) -> None:
        nonlocal history
        history = price_day(scenario, history, target, tariff, records[OURS].metered())
        priced.append(history.days[-1])
        records[OURS].prices.append(priced[-1].prices)

    publish(targets[0])
    for number, day in enumerate(days):
        publish(targets[number + 1])
        out = [join(record.prices[number : number + 2]) for record in records.values()]
        met = [day_of(day, prices, scenario.timezone) for prices in out]
        jobs = [Job(copies, met, day, scenario.timezone, world.measured_days) for copies in worlds]
        results = list(run(live, jobs))
        worlds = [[block for block, _ in copies] for copies in results]
        for place, record in enumerate(records.values()):
            record.add([copies[place] for copies in results])
        on_day()
    return Trial(scenario, priced[:-1], records)


def _commissioned(world: World, day: date, run: Runner) -> list[Block]:
    """The homes after a first day, on which there are no prices yet."""
    timezone = world.scenario.timezone
    met = day_of(day, blank_days(day, 1, 1800, timezone), timezone)
    jobs = [Job([block], [met], day, timezone, world.measured_days) for block in world.blocks]
    return [block for ((block, _),) in run(live, jobs)]


def _rival_prices(
    name: str, scenario: Scenario, targets: list[Series], tariff: Tariff
) -> list[Series]:
    """A flat price is the band's middle, and so is the mean of the exchange's with its fee."""
    slots, middle = join(targets), (tariff.low + tariff.high) / 2
    whole = slots.with_values(np.full(len(slots), middle), "price_ct_kwh")
    if name == "exchange":
        market_ct = scenario.schedule.on_slots_of(slots, scenario.timezone).values / 10
        fee_ct = middle - np.average(market_ct, weights=slots.length_s)
        whole = replace(whole, values=market_ct + fee_ct)
    elif name == "ideal":
        whole = backtest(
            scenario, slots.days(scenario.timezone)[0], len(targets), tariff=tariff
        ).prices
    return [day.with_values(filled(day, whole).round(9), whole.unit) for day in targets]

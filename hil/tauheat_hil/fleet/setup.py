"""Making a world, and the statistics of it that its supplier has."""

from dataclasses import dataclass, replace
from pathlib import Path

from tauheat.toolkit import (
    Scenario,
    find_timezone,
    read_draw_days,
    read_draws,
    read_fleet,
    read_market,
)
from tauheat_hil.fleet.homes import Block, build_blocks, household_fleet, statistics_of
from tauheat_hil.fleet.people import MeasuredDays, Population


@dataclass(frozen=True, eq=False)
class World:
    scenario: Scenario
    blocks: list[Block]
    measured_days: MeasuredDays


def make_world(
    market: Path,
    homes: int,
    seed: int,
    timezone: str,
    *,
    zone: str | None = None,
    slot_minutes: int | None = None,
    fleet: Path | None = None,
    events: Path | None = None,
    draws: Path | None = None,
) -> World:
    """The arguments are the options of `tauheat hil fleet`."""
    local = find_timezone(timezone)
    statistics = statistics_of(read_fleet(fleet) if fleet else household_fleet(homes, seed), homes)
    scenario = Scenario(
        statistics, local, read_market(market, local, zone), slot_minutes=slot_minutes
    )
    population = Population(read_draw_days(events) if events else {})
    profile = read_draws(draws) if draws else population.survey(statistics)
    blocks = build_blocks(statistics, population, seed)
    return World(replace(scenario, draws=profile), blocks, population.days)

"""A simulated fleet, and the files that its supplier has about it."""

from dataclasses import dataclass
from pathlib import Path

from tauheat.readers.inputs import fleet_csv, read_draw_days, read_fleet
from tauheat.readers.tables import csv_text
from tauheat_hil.fleet.homes import Block, build_blocks
from tauheat_hil.fleet.population import SURVEYED, Population
from tauheat_hil.fleet.statistics import spread_rows, statistics_of, synthetic_fleet
from tauheat_hil.plant.opendhw import load_draw_offs


@dataclass(frozen=True, eq=False)
class World:
    blocks: list[Block]
    population: Population
    fleet_csv: str
    survey_csv: str | None  # a draws file

    @property
    def homes(self) -> int:
        return sum(len(block.role) for block in self.blocks)


def make_world(
    homes: int,
    seed: int,
    *,
    strange: bool = False,
    opendhw: bool = False,
    survey: bool = True,
    fleet: Path | None = None,
    events: Path | None = None,
) -> World:
    """The arguments are the options of `tauheat hil fleet`."""
    tanks = read_fleet(fleet).as_installed() if fleet else synthetic_fleet(homes, seed, strange)
    statistics = statistics_of(tanks, homes)
    population = Population(
        read_draw_days(events) if events else {}, load_draw_offs() if opendhw else None
    )
    survey_csv = None
    if survey:
        shares = population.survey(statistics.daily_draw_l[spread_rows(statistics, SURVEYED)])
        rows = zip(range(24), *(column.round(4).tolist() for column in shares), strict=True)
        survey_csv = csv_text(["hour", "share", "weekend_share"], rows)
    blocks = build_blocks(statistics, population, seed, strange)
    return World(blocks, population, fleet_csv(statistics), survey_csv)

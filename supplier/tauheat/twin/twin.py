"""The twin: a simulated fleet, sampled from a real one's statistics alone."""

from dataclasses import dataclass, replace
from datetime import timedelta
from statistics import NormalDist

import numpy as np

from tauheat.model.fleet import Fleet
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.records import as_records
from tauheat.support.threads import in_parallel
from tauheat.twin import loops
from tauheat.twin.home import TwinHome
from tauheat.twin.households import Households, sample_households, sample_rows, scaled_to
from tauheat.twin.loops import Log, Records
from tauheat.twin.timeline import Course, blank_days, course_of, local_minutes
from tauheat_core.estimator import LONE_DOUBT_K
from tauheat_core.outlook import Outlook

SPIN_UP_DAYS = 3  # by then tanks have forgotten how they started
_TAU_SPREAD = 0.055  # of what controllers learn, around the data sheet
_ELEMENT_HEIGHT = 0.03
_LONE_SENSOR_SHARE, _LONE_SENSOR_HEIGHT = 0.25, 0.4
_LEARNING_DAYS = 14  # a controller remembers little from before that
_CYCLE_AGES_S = 6 * 86400
_BLOCK_HOMES = 100
_NOTICED_AFTER_S = 480
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Twin:
    """Homes at the start of one slot of a course, with all that they will draw on it."""

    homes: Records
    rows: IntArray  # of the fleet
    heaters: FloatArray  # how many each home stands for
    responsive_share: FloatArray
    drawn_kwh: FloatArray  # [home, step]
    course: Course
    slot: int = 0

    @property
    def responsive(self) -> FloatArray:
        return self.heaters * self.responsive_share

    def advanced(self, price: FloatArray, stop: int | None = None) -> tuple["Twin", Log]:
        """The twin at a later slot, by default the end, and what it did until then.

        `price` is for the whole course. Where it is NaN, the homes are on their thermostats.
        """
        homes, stop = self.homes.copy(), len(price) if stop is None else stop
        log = Log(*np.zeros((2, len(homes), stop - self.slot)))

        def advance(first: int) -> None:
            own = slice(first, first + _BLOCK_HOMES)
            part, scratch = Log(*(table[own] for table in log)), as_records([Outlook()])
            loops.advance(
                homes[own], scratch, self.drawn_kwh[own], self.course, price, self.slot, part
            )

        in_parallel(advance, range(0, len(homes), _BLOCK_HOMES))
        return replace(self, homes=homes, slot=stop), log

    def responsive_kw(self, price: FloatArray) -> FloatArray:
        """The load of the heaters that answer prices, from here to the end."""
        return summed(self.responsive, self.advanced(price)[1].load_kw)

    def passive_kw(self) -> FloatArray:
        """The load of the others, which are on thermostats."""
        log = self.advanced(np.full(len(self.course.known), np.nan))[1]
        return summed(self.heaters - self.responsive, log.load_kw)

    def part(self, number: int, parts: int) -> "Twin":
        """One of several equal samples of the homes, each of which stands for the whole fleet."""
        kept = slice(number, None, parts)
        heaters = self.heaters[kept] * parts
        return replace(
            self,
            homes=self.homes[kept],
            rows=self.rows[kept],
            heaters=heaters,
            responsive_share=self.responsive_share[kept],
            drawn_kwh=scaled_to(
                self.drawn_kwh[kept], heaters, summed(self.heaters, self.drawn_kwh)
            ),
        )


def summed(weight: FloatArray, by_home: FloatArray) -> FloatArray:
    """Without BLAS, whose sums depend on the number of cores."""
    return np.asarray((weight[:, None] * by_home).sum(axis=0))


def sample_twin(scenario: Scenario, slots: Series, homes: int, learned_days: int) -> Twin:
    """Homes with hot tanks at the start of some whole days, after so many days of learning."""
    fleet, timezone, days = scenario.fleet, scenario.timezone, slots.days(scenario.timezone)
    random = np.random.default_rng(homes)
    rows, heaters = sample_rows(fleet, homes)
    records = _new_homes(fleet, rows, random)
    households = sample_households(fleet.daily_draw_kwh[rows], heaters, random)

    watched = min(learned_days, _LEARNING_DAYS)
    if watched > 0:
        hours = blank_days(days[0] - timedelta(days=watched), watched, 3600, timezone)
        drawn_kwh = _draws_kwh(scenario, households, hours, 0)
        loops.learn(records, local_minutes(hours.start_s, timezone) // 60, drawn_kwh)
        records["habits"]["booked_h"] += 24 * (learned_days - watched)

    course = course_of(slots, timezone)
    steps = blank_days(days[0], len(days), course.step_s, timezone)
    # A controller answers a draw within minutes, so a step's plan sees the draws around its start.
    drawn_kwh = _draws_kwh(scenario, households, steps, course.step_s // 2 + _NOTICED_AFTER_S)
    return Twin(records, rows, heaters, fleet.responsive_share[rows], drawn_kwh, course)


def _new_homes(fleet: Fleet, rows: IntArray, random: np.random.Generator) -> Records:
    kinds, kind = np.unique(rows, return_inverse=True)
    names = ("volume_l", "power_kw", "standby_kwh_per_day", "t_min_c", "t_max_c", "t_env_c")
    columns = [getattr(fleet, name)[kinds].tolist() for name in names]
    homes: Records = as_records([TwinHome(*values) for values in zip(*columns, strict=True)])[kind]
    homes["belief"]["tau_h"] *= np.exp(_TAU_SPREAD * _even_normals(len(rows)))
    homes["belief"]["element"] = _ELEMENT_HEIGHT
    lone = random.random(len(rows)) < _LONE_SENSOR_SHARE
    homes["sensor_height"][lone] = _LONE_SENSOR_HEIGHT
    homes["belief"]["doubt_k"][lone] = LONE_DOUBT_K
    homes["cycle"]["age_s"] = random.integers(0, _CYCLE_AGES_S, len(rows))
    return homes


def _even_normals(count: int) -> FloatArray:
    """Normal deviates of which any stretch is spread evenly. Chance clusters of homes with one τ
    would switch together, and show as bumps in the load."""
    ranks = (np.arange(count) * _GOLDEN + 0.5 / count) % 1.0
    return np.array([*map(NormalDist().inv_cdf, ranks.tolist())])


def _draws_kwh(
    scenario: Scenario,
    households: Households,
    steps: Series,
    early_s: int,
) -> FloatArray:
    """[home, step] for whole days, each step's being those from `early_s` before it on."""
    timezone = scenario.timezone
    share = scenario.draws.slot_shares(replace(steps, start_s=steps.start_s - early_s), timezone)
    days, firsts = np.unique(local_minutes(steps.start_s, timezone) // 1440, return_index=True)
    # Each date has its own luck, so that tomorrow's run meets the same homes as today's.
    by_day = zip(np.split(share, firsts[1:]), map(np.random.default_rng, days), strict=True)
    return np.hstack([households.day_kwh(*pair) for pair in by_day])

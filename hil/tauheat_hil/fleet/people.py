"""The world's households, and the survey from which a supplier would know their draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from tauheat.toolkit import DrawProfile, Fleet, FloatArray, IntArray
from tauheat_hil.plant.households import Draw, Household, generated, measured

MOST_OCCUPANTS = 6
_LITRES_EACH = 48.0
_DAY_MINUTES = 1440
_CLOCK_SPREAD_MINUTES = 35.0  # else all homes that share a measured day would shower as one
_AWAY_SHARE = 0.03
_AWAY_DAYS = 4
_A_MONDAY = date(2001, 1, 1)
_SURVEYED = 1000
_SURVEY_SEEDS = 2**40  # above those of any world

MeasuredDays = Mapping[str, Sequence[Draw]]


class People(NamedTuple):
    """All that decides when one home draws how much."""

    seed: int
    occupants: int
    is_measured: bool
    late_minutes: float
    scale: float

    def household(self, days: MeasuredDays) -> Household:
        if self.is_measured:
            usual = measured(days, self.occupants, self.seed, variety=4 + self.seed % 7)
        else:
            usual = generated(self.occupants, self.seed)
        return lambda day: [
            ((start + self.late_minutes) % _DAY_MINUTES, minutes, self.scale * litres)
            for start, minutes, litres in usual(day)
        ]

    def back_on(self, day: date) -> date | None:
        """The day of their return, if they are away."""
        spell, into = divmod(day.toordinal() + self.seed, _AWAY_DAYS)
        if np.random.default_rng([self.seed, spell]).random() >= _AWAY_SHARE:
            return None
        return day + timedelta(days=_AWAY_DAYS - into)


@dataclass(eq=False)
class Population:
    """Households are generated. Given measured days, half of them are built from those."""

    days: MeasuredDays
    _usual_l: dict[tuple[int, bool], float] = field(default_factory=dict)

    def sample(self, daily_draw_l: FloatArray, seed: int) -> list[People]:
        """One household for each of these draws, which it has in expectation, trips included."""
        random = np.random.default_rng([seed, 1])
        people = []
        for number, litres in enumerate(daily_draw_l.tolist()):
            occupants = round(litres / _LITRES_EACH + random.uniform(-0.7, 0.7))
            occupants = min(MOST_OCCUPANTS, max(1, occupants))
            is_measured = bool(self.days) and random.random() < 0.5
            scale = litres / self._usual(occupants, is_measured) / (1 - _AWAY_SHARE)
            late_minutes = random.normal(0, _CLOCK_SPREAD_MINUTES)
            people.append(
                People(seed * 2**20 + number, occupants, is_measured, late_minutes, scale)
            )
        return people

    def survey(self, fleet: Fleet) -> DrawProfile:
        """The hourly profile of other households of the same kind, watched for a week."""
        watched_l = fleet.daily_draw_l[spread_rows(fleet, _SURVEYED)]
        litres_by_hour = np.full((7, 24), 1e-9)
        for people in self.sample(watched_l, _SURVEY_SEEDS):
            for weekday, draws in enumerate(_week(people.household(self.days))):
                for start, minutes, litres in draws:
                    litres_by_hour[weekday, int(start + minutes / 2) // 60 % 24] += litres
        shares = 700 * litres_by_hour / litres_by_hour.sum()
        return DrawProfile(shares[:5].mean(axis=0), shares[5:].mean(axis=0))

    def _usual(self, occupants: int, is_measured: bool) -> float:
        """The mean daily litres of such households, before they are scaled."""
        if (occupants, is_measured) not in self._usual_l:
            others = (People(_SURVEY_SEEDS + n, occupants, is_measured, 0, 1) for n in range(100))
            weeks_l = [_litres(_week(o.household(self.days))) for o in others]
            self._usual_l[occupants, is_measured] = max(float(np.mean(weeks_l)) / 7, 1e-9)
        return self._usual_l[occupants, is_measured]


def spread_rows(fleet: Fleet, homes: int) -> IntArray:
    """The row of each of so many homes, in proportion to the rows' counts."""
    total = np.cumsum(fleet.count)
    return np.asarray(np.searchsorted(total, (np.arange(homes) + 0.5) * total[-1] / homes))


def _week(household: Household) -> list[Sequence[Draw]]:
    return [household(_A_MONDAY + timedelta(days=ahead)) for ahead in range(7)]


def _litres(days: list[Sequence[Draw]]) -> float:
    return sum(litres for draws in days for _, _, litres in draws)

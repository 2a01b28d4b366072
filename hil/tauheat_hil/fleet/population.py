"""A simulated fleet's households, and the survey from which a supplier would know their draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from tauheat.support.arrays import FloatArray
from tauheat_hil.plant.households import Draw, Household, generated, measured
from tauheat_hil.plant.opendhw import DrawOffs, opendhw

GENERATED, MEASURED, OPENDHW = range(3)
MOST_OCCUPANTS = 6
SURVEYED = 1000
_LITRES_EACH = 48.0
_DAY_MINUTES = 1440
_CLOCK_SPREAD_MINUTES = 35.0  # else all homes that share a measured day would shower as one
_AWAY_SHARE = 0.03
_AWAY_DAYS = 4
_A_MONDAY = date(2001, 1, 1)
_SURVEY_SEEDS = 2**40  # above those of any fleet


class Occupants(NamedTuple):
    """All that decides when one home draws how much."""

    seed: int
    number: int
    source: int
    late_minutes: float
    scale: float  # of each draw; with OpenDHW, the daily litres

    def back_on(self, day: date) -> date | None:
        """The day of their return, if they are away."""
        spell, into = divmod(day.toordinal() + self.seed, _AWAY_DAYS)
        if np.random.default_rng([self.seed, spell]).random() >= _AWAY_SHARE:
            return None
        return day + timedelta(days=_AWAY_DAYS - into)


@dataclass(eq=False)
class Population:
    """Households are generated, or else OpenDHW's. Given measured days, half are built of those."""

    measured_days: Mapping[str, Sequence[Draw]] = field(default_factory=dict)
    draw_offs: DrawOffs | None = None
    _usual_l: dict[tuple[int, int], float] = field(default_factory=dict)

    def sample(self, daily_draw_l: FloatArray, seed: int) -> list[Occupants]:
        """One household for each of these draws, which it has in expectation, trips included."""
        random = np.random.default_rng([seed, 1])
        homes = []
        for at, litres in enumerate(daily_draw_l.tolist()):
            number = round(litres / _LITRES_EACH + random.uniform(-0.7, 0.7))
            number = min(MOST_OCCUPANTS, max(1, number))
            source = OPENDHW if self.draw_offs else GENERATED
            if self.measured_days and random.random() < 0.5:
                source = MEASURED
            scale = litres / self._usual(number, source) / (1 - _AWAY_SHARE)
            late_minutes = random.normal(0, _CLOCK_SPREAD_MINUTES)
            homes.append(Occupants(seed * 2**20 + at, number, source, late_minutes, scale))
        return homes

    def household(self, occupants: Occupants) -> Household:
        seed, number, source, late_minutes, scale = occupants
        if self.draw_offs and source == OPENDHW:
            return opendhw(self.draw_offs, scale, seed)
        if source == MEASURED:
            usual = measured(self.measured_days, number, seed, variety=4 + seed % 7)
        else:
            usual = generated(number, seed)
        return lambda day: [
            ((start + late_minutes) % _DAY_MINUTES, minutes, scale * litres)
            for start, minutes, litres in usual(day)
        ]

    def survey(self, daily_draw_l: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Hourly shares on working days and at weekends, from a week of other such households."""
        litres_by_hour = np.full((7, 24), 1e-9)
        for occupants in self.sample(daily_draw_l, _SURVEY_SEEDS):
            for weekday, draws in enumerate(self._week(occupants)):
                for start, minutes, litres in draws:
                    litres_by_hour[weekday, int(start + minutes / 2) // 60 % 24] += litres
        shares = 700 * litres_by_hour / litres_by_hour.sum()
        return shares[:5].mean(axis=0), shares[5:].mean(axis=0)

    def _usual(self, number: int, source: int) -> float:
        """The mean daily litres of such households at a scale of one."""
        if source == OPENDHW:
            return 1.0
        if (number, source) not in self._usual_l:
            others = (Occupants(_SURVEY_SEEDS + at, number, source, 0, 1) for at in range(100))
            weeks_l = [sum(draw[2] for day in self._week(one) for draw in day) for one in others]
            self._usual_l[number, source] = max(float(np.mean(weeks_l)) / 7, 1e-9)
        return self._usual_l[number, source]

    def _week(self, occupants: Occupants) -> list[Sequence[Draw]]:
        household = self.household(occupants)
        return [household(_A_MONDAY + timedelta(days=ahead)) for ahead in range(7)]

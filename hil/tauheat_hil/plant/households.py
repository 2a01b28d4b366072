"""Who draws hot water when. A household gives the draws of any local day."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np

from tauheat import InputError
from tauheat.model.days import instant_s
from tauheat.support.arrays import FloatArray
from tauheat.support.jit import kernel
from tauheat_core.tank import tap_heat_kwh
from tauheat_hil.plant.tapping import EU_TAPPING

Draw = tuple[float, float, float]  # minute of the local day, minutes long, litres at 40 °C
Household = Callable[[date], Sequence[Draw]]


def eu_profile(name: str) -> Household:
    """Load profile S, M, L or XL of Regulation (EU) 814/2013, the same every day."""
    draws = []
    for (energy_kwh, flow_l_min), times in EU_TAPPING[name].items():
        litres = energy_kwh / tap_heat_kwh(1.0)
        for clock in times.split():
            draws.append((int(clock[:2]) * 60.0 + int(clock[3:]), litres / flow_l_min, litres))
    draws.sort()
    return lambda _: draws


def generated(occupants: int, seed: int) -> Household:
    """Synthetic people with habits: about 45 l each a day, and a later start at weekends."""
    habits = np.random.default_rng([seed, occupants])
    in_morning = habits.random(occupants) < 0.6
    shower_min = np.where(
        in_morning, habits.normal(410, 35, occupants), habits.normal(1230, 60, occupants)
    )
    shower_l = habits.uniform(28, 55, occupants)
    out_by_day = habits.random() < 0.6

    def draws(day: date) -> list[Draw]:
        chance = np.random.default_rng([seed, occupants, day.toordinal()])
        weekend = day.weekday() >= 5
        found = []
        for usual_min, usual_l, morning in zip(shower_min, shower_l, in_morning, strict=True):
            if chance.random() < 0.8:
                late_min = 110 if weekend and morning else 0
                litres = usual_l * chance.lognormal(0, 0.25)
                start_min = chance.normal(usual_min + late_min, 50 if weekend else 18)
                found.append((start_min, litres / 8, litres))
        if chance.random() < 0.025 * occupants:  # a bath
            found.append((chance.normal(1170, 70), 9.0, chance.uniform(70, 110)))
        for _ in range(chance.poisson(3 + 4 * occupants)):
            start_min, litres = chance.uniform(390, 1380), chance.lognormal(0.3, 0.9)
            if weekend or not (out_by_day and 510 < start_min < 1020):
                found.append((start_min, litres / 4, litres))
        return sorted((float(at % 1440), float(span), float(size)) for at, span, size in found)

    return draws


def measured(
    days: Mapping[str, Sequence[Draw]], occupants: int, seed: int, variety: int = 10
) -> Household:
    """Each day is drawn from `variety` measured weekdays, or as many weekend days.

    Days are named as in the Californian set: 3D5 is a weekday of three occupants, 3E5 a weekend.
    """
    habits = np.random.default_rng([seed, occupants])
    pools = []
    for kind in "DE":
        names = sorted(name for name in days if name.upper().startswith(f"{occupants}{kind}"))
        if not names:
            raise InputError(f"no measured day has a name that begins with {occupants}{kind}")
        pools.append(habits.permutation(names)[:variety])

    def draws(day: date) -> Sequence[Draw]:
        chance = np.random.default_rng([seed, occupants, day.toordinal()])
        return days[str(chance.choice(pools[day.weekday() >= 5]))]

    return draws


def tap_litres(household: Household, first_day: date, days: int, timezone: ZoneInfo) -> FloatArray:
    """Litres at 40 °C in each minute of these local days."""
    draws = []
    midnights_s = [instant_s(first_day + timedelta(days=n), 0, timezone) for n in range(days + 1)]
    for ahead, (begin_s, end_s) in enumerate(pairwise(midnights_s)):
        midnight = datetime.combine(first_day + timedelta(days=ahead), time(), timezone)
        for start_min, minutes, litres in household(midnight.date()):
            start_s = begin_s + 60 * start_min
            if end_s - begin_s != 86400:  # the clocks change
                start_s = (midnight + timedelta(minutes=start_min)).timestamp()
            draws.append((start_s, minutes * 60, litres))
    return by_minute(draws, midnights_s[0], midnights_s[-1])


def by_minute(draws: Iterable[tuple[float, float, float]], begin_s: int, end_s: int) -> FloatArray:
    """Spread draws, given as Unix time, seconds and litres, over the minutes of a span."""
    tap_l = np.zeros((end_s - begin_s) // 60)
    _spread(np.array(list(draws), float).reshape(-1, 3), begin_s, tap_l)
    return tap_l


@kernel()
def _spread(draws: FloatArray, begin_s: int, tap_l: FloatArray) -> None:
    for at in range(len(draws)):
        start, length = (draws[at, 0] - begin_s) / 60, max(draws[at, 1], 1.0) / 60
        for minute in range(max(0, int(start)), min(len(tap_l), int(start + length) + 1)):
            overlap = min(start + length, minute + 1) - max(start, minute)
            tap_l[minute] += draws[at, 2] * max(0.0, overlap) / length

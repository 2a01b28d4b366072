"""What the twin does not know of a fleet, and what it believes before any meter has been read.

The traits form one vector. Each is an absolute figure, not a factor on the fleet file, so what has
been learned stays right when that file is corrected.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from tauheat.model.draws import DrawProfile
from tauheat.model.scenario import Scenario
from tauheat.support.arrays import FloatArray

PARTS = 48  # of a day, in which its draws are learned


@dataclass(frozen=True)
class Trait:
    name: str
    deviation: float  # of the prior
    low: float
    high: float
    scatter: float = 0.0  # the deviation among the homes of one fleet
    memory_days: float = 300.0  # in which the fleet's value may drift as far as the prior allows


# These scatter among the twin's homes. The figures are judgements of what installations are like.
OF_HOMES = (
    Trait("log_loss_per_h", 0.15, -10.0, 0.0, 0.12),  # 1/τ, with rooms and pipes
    Trait("element_height", 0.03, 0.03, 0.17, 0.045),
    Trait("maximum_offset_k", 1.5, -8.0, 8.0, 1.5),
    Trait("reserve_k", 3.0, -8.0, 16.0, 3.0, 40.0),  # more with one sensor, or when new
    Trait("log_shower_kwh", 0.25, -0.7, 1.2, 0.3),
)
# These act on the summed load: the share on thermostats, and what the twin's steps cannot show.
OF_LOAD = (
    Trait("responsive_share", 0.08, 0.0, 1.0),
    Trait("lag", 0.2, -1.0, 1.0),
    Trait("lead", 0.2, -1.0, 1.0),
    Trait("blur", 0.1, -0.5, 0.8),
)
LOSS, ELEMENT, MAXIMUM, RESERVE, SHOWER, RESPONSIVE = range(6)
HOMES = slice(0, len(OF_HOMES))
LOAD = slice(HOMES.stop, HOMES.stop + len(OF_LOAD))
DRAWS = slice(LOAD.stop, LOAD.stop + 2 * PARTS)  # kWh a heater, on working days and at weekends
NAMES = (
    *(trait.name for trait in (*OF_HOMES, *OF_LOAD)),
    *(
        f"{kind}_kwh_{n // 2:02}{n % 2 * 30:02}"
        for kind in ("weekday", "weekend")
        for n in range(PARTS)
    ),
)

_USUAL = {ELEMENT: 0.1, RESERVE: 1.0, SHOWER: float(np.log(1.4))}
_LEVEL, _WEEKEND_LEVEL = 0.3, 0.15  # prior deviations, as shares
_SHAPE, _WEEKEND_SHAPE = 0.7, 0.5
_ALIKE_H = 1.2  # hours this far apart err alike by 1/e
_DRAWS_MEMORY_DAYS = 500.0
_SHIFT_H, _BLUR_H = 0.25, 0.75


@dataclass(frozen=True, eq=False)
class Prior:
    mean: FloatArray
    covariance: FloatArray
    low: FloatArray
    high: FloatArray
    kept_per_day: FloatArray  # of a trait's distance from the mean


def prior_of(scenario: Scenario) -> Prior:
    """The fleet file and the draw profile, with their uncertainty."""
    fleet, listed = scenario.fleet, (*OF_HOMES, *OF_LOAD)
    mean = np.zeros(len(NAMES))
    mean[list(_USUAL)] = list(_USUAL.values())
    mean[LOSS] = np.average(-np.log(fleet.tau_h), weights=fleet.count * fleet.volume_l)
    mean[RESPONSIVE] = np.average(fleet.responsive_share, weights=fleet.count)
    mean[DRAWS] = _by_part(_quarter_kwh(scenario))

    level = mean[DRAWS]
    typical = np.sqrt(np.maximum(level.mean(), 1e-4) * (level + level.mean() + 1e-4) / 2)
    hour = np.arange(2 * PARTS) * 24 / PARTS
    apart_h = (hour[:, None] - hour + 12) % 24 - 12
    shape = np.outer(typical, typical) * np.exp(-np.abs(apart_h) / _ALIKE_H)
    weekends = np.outer(hour >= 24, hour >= 24)
    covariance = np.diag([*(trait.deviation**2 for trait in listed), *np.zeros(2 * PARTS)])
    covariance[DRAWS, DRAWS] = np.outer(level, level) * (
        _LEVEL**2 + _WEEKEND_LEVEL**2 * weekends
    ) + shape * (_SHAPE**2 + _WEEKEND_SHAPE**2 * weekends)

    def column(name: str, for_draws: float) -> FloatArray:
        return np.append([getattr(trait, name) for trait in listed], np.full(2 * PARTS, for_draws))

    kept = np.exp(-1 / column("memory_days", _DRAWS_MEMORY_DAYS))
    return Prior(mean, covariance, column("low", 0.0), column("high", np.inf), kept)


def draw_profile(scenario: Scenario, traits: FloatArray) -> tuple[DrawProfile, float]:
    """The profile with these traits, and a heater's mean daily kWh. Finer detail stays as given."""
    given_kwh = _quarter_kwh(scenario)
    change_kwh = np.repeat(traits[DRAWS] - _by_part(given_kwh), 2).reshape(2, -1) / 2
    weekday_kwh, weekend_kwh = np.maximum(given_kwh + change_kwh, 1e-9)
    daily_kwh = float(5 * weekday_kwh.sum() + 2 * weekend_kwh.sum()) / 7
    return DrawProfile(weekday_kwh, weekend_kwh), daily_kwh


def _quarter_kwh(scenario: Scenario) -> FloatArray:
    """[working day or weekend, quarter-hour], for the mean heater."""
    daily_kwh = np.average(scenario.fleet.daily_draw_kwh, weights=scenario.fleet.count)
    kinds = []
    for weekend in (False, True):
        drawn = np.append(0.0, np.cumsum(scenario.draws.shares_of_kind(weekend)))
        kinds.append(
            np.diff(np.interp(np.linspace(0, 1, 97), np.linspace(0, 1, len(drawn)), drawn))
        )
    return np.asarray(daily_kwh * np.array(kinds))


def _by_part(quarter_kwh: FloatArray) -> FloatArray:
    return np.asarray(quarter_kwh.reshape(2 * PARTS, -1).sum(axis=1))


def load_effects(load: FloatArray, slot_h: float) -> list[FloatArray]:
    """What one unit of lag, lead and blur each add to a load, whose first axis is time."""
    share = min(1.0, _SHIFT_H / slot_h)
    before, after = np.concatenate([load[:1], load[:-1]]), np.concatenate([load[1:], load[-1:]])
    blurred = gaussian_filter1d(load, _BLUR_H / slot_h, axis=0, mode="nearest")
    return [share * (before - load), share * (after - load), blurred - load]


def load_response(traits: FloatArray, load: FloatArray, slot_h: float) -> FloatArray:
    """The load that meters would show for this one of the twin's."""
    effects = zip(traits[LOAD][1:], load_effects(load, slot_h), strict=True)
    return np.asarray(load + sum(size * effect for size, effect in effects))

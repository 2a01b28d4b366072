"""Sampling the twin's homes from a fleet file, a draw profile and the traits."""

from dataclasses import dataclass, replace
from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.draws import DrawProfile
from tauheat.model.fleet import Fleet
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, local_minutes
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.records import as_records
from tauheat.twin import loops
from tauheat.twin.households import Households, sample_households
from tauheat.twin.loops import PriceAdjustments, Records
from tauheat.twin.timeline import blank_days, is_weekend, timeline_of
from tauheat.twin.traits import (
    ELEMENT,
    HOMES,
    LOSS,
    MAXIMUM,
    OF_HOMES,
    PARTS,
    RESERVE,
    RESPONSIVE,
    SHOWER,
    draw_profile,
    prior_of,
)
from tauheat.twin.twin import Twin, summed
from tauheat_core import disinfection
from tauheat_core.control import decide
from tauheat_core.control.state import ControlState

SPIN_UP_DAYS = 2  # by then tanks have forgotten how they started
KINDS = 200  # of tanks; a twin holds each equally often
_SENSOR_HEIGHTS = (0.2, 0.75)
_UNDER_SENSOR = 0.03  # an element is at least so far below it
_WATCHED_DAYS = 21  # a controller remembers little from before that
_NOTICED_AFTER_S = 480
_PART_S = 86400 // PARTS
_BLUR_WITHOUT_DITHER = 0.2  # of the dither: the twin cannot know where such a controller tips
_SOLAR_DISCOUNT = 0.9  # at most; a cloudy day or small panels give less


@dataclass(frozen=True, eq=False)
class Sample:
    """A twin, and the households from which other days can be drawn for it."""

    twin: Twin
    households: Households
    profile: DrawProfile
    steps: Series
    timezone: ZoneInfo

    def other_draws_kwh(self, first_step: int, random: np.random.Generator) -> FloatArray:
        """As the twin's `drawn_kwh`, but only from the day of this step on."""
        return _step_draws_kwh(self, random, first_step)


def sample_twin(
    scenario: Scenario,
    slots: Series,
    homes: int,
    learned_days: int,
    traits: FloatArray | None = None,
    seed: int = 0,
) -> Sample:
    """Homes with hot tanks at the start of some whole days, after so many days of learning.

    `homes` is a multiple of `KINDS`. Other traits take the same random numbers.
    """
    fleet, timezone, days = scenario.fleet, scenario.timezone, slots.days(scenario.timezone)
    given, random = prior_of(scenario).mean, np.random.default_rng([homes, seed])
    traits = given if traits is None else traits
    kinds, weight = sample_rows(fleet, KINDS)
    rows, heaters = np.resize(kinds, homes), np.resize(weight, homes) * KINDS / homes
    scatter = np.array([trait.scatter for trait in OF_HOMES]) * _even_scatter(homes, random)
    own = traits[HOMES] + scatter
    records = _new_homes(fleet, kinds, own, given[LOSS], random)

    profile, daily_kwh = draw_profile(scenario, traits)
    households = sample_households(
        fleet.daily_draw_kwh[rows] + 1e-9,
        heaters,
        daily_kwh * fleet.count.sum(),
        np.exp(own[:, SHOWER]),
        random,
    )
    timeline = timeline_of(slots, timezone, learned_days)
    steps = blank_days(days[0], len(days), timeline.step_s, timezone)
    adjustments = PriceAdjustments(
        random.random(homes),
        np.where(_spread(homes, 2**0.5) < fleet.dither[rows], 1.0, _BLUR_WITHOUT_DITHER),
        (_spread(homes, 3**0.5) < fleet.off_price_share[rows])
        * (_SOLAR_DISCOUNT * random.random(homes)),
    )
    responsive = moved_shares(fleet.responsive_share[rows], heaters, traits[RESPONSIVE])
    twin = Twin(records, adjustments, rows, heaters, responsive, np.zeros(0), scatter, timeline)
    sample = Sample(twin, households, profile, steps, timezone)
    drawn_kwh = _step_draws_kwh(sample, random, 0)

    # A step's draws are those of the time just before it.
    minutes = timeline.local_minute + (timeline.step_s // 2 - _early_s(steps)) // 60
    seen = _by_part(minutes, drawn_kwh, timeline.step_s)
    if (watched := min(learned_days, _WATCHED_DAYS)) > 0:
        before = blank_days(days[0] - timedelta(days=watched), watched, _PART_S, timezone)
        before_kwh = _draws_kwh(sample, before, 0, random, 0)
        minutes = local_minutes(before.start_s, timezone)
        loops.learn(records, minutes // 60, before_kwh)
        records["habits"]["booked_h"] += 24 * (learned_days - watched)
        seen += _by_part(minutes, before_kwh, _PART_S)
    usual_kwh = seen[:-1] / np.maximum(seen[-1], 1.0)
    departures = np.hstack([scatter, usual_kwh - summed(heaters, usual_kwh) / heaters.sum()])
    return replace(sample, twin=replace(twin, drawn_kwh=drawn_kwh, departures=departures))


def sample_rows(fleet: Fleet, homes: int) -> tuple[IntArray, FloatArray]:
    """Rows spread evenly by their volume over maxima and τ, and how many each stands for."""
    order = np.lexsort((fleet.tau_h.round(6), (fleet.t_max_c / 5).round()))
    total_l = np.cumsum((fleet.count * fleet.volume_l)[order])
    rows = order[np.searchsorted(total_l, (np.arange(homes) + 0.5) / homes * total_l[-1])]
    return rows, total_l[-1] / homes / fleet.volume_l[rows]


def moved_shares(share: FloatArray, weight: FloatArray, wanted: float) -> FloatArray:
    """Every share moves towards none or all alike, until the weighted mean is the one wanted."""
    mean = np.average(share, weights=weight)
    if wanted < mean:
        return np.asarray(share * wanted / mean)
    return np.asarray(1 - (1 - share) * (1 - wanted) / (1 - mean)) if wanted > mean else share


def _new_homes(
    fleet: Fleet, kinds: IntArray, own: FloatArray, given_loss: float, random: np.random.Generator
) -> Records:
    def new_home(row: int) -> ControlState:
        tank = fleet.volume_l[row], fleet.power_kw[row], fleet.standby_kwh_per_day[row]
        limits_c = fleet.t_min_c[row], fleet.t_max_c[row]
        home = ControlState(*tank, _SENSOR_HEIGHTS, *limits_c, room_c=fleet.t_env_c[row])
        for layer in range(len(home.belief.temps_c)):
            home.belief.temps_c[layer] = sum(decide.thermostat_c(home)) / 2
        return home

    rows, kind = np.unique(kinds, return_inverse=True)
    made = as_records([new_home(row) for row in rows.tolist()])
    as_bytes = made.view(np.uint8).reshape(len(made), -1)
    homes: Records = as_bytes[np.resize(kind, len(own))].ravel().view(made.dtype)
    homes["belief"]["tau_h"] *= np.exp(given_loss - own[:, LOSS])
    homes["belief"]["element"] = np.clip(own[:, ELEMENT], 0, _SENSOR_HEIGHTS[0] - _UNDER_SENSOR)
    homes["belief"]["doubt_k"] = own[:, RESERVE]
    homes["t_max_c"] = np.maximum(homes["t_max_c"] + own[:, MAXIMUM], homes["t_min_c"] + 1)
    oldest_s = disinfection.DEADLINE_S - disinfection.WINDOW_S // 2
    homes["cycle"]["age_s"] = random.integers(0, oldest_s, len(own))
    return homes


def _even_scatter(homes: int, random: np.random.Generator) -> FloatArray:
    """[home, trait] with unit variance. Each run of `KINDS` homes covers the range evenly."""
    ranks = np.broadcast_to(np.linspace(-1, 1, KINDS), (len(OF_HOMES), homes // KINDS, KINDS))
    return np.asarray(3**0.5 * random.permuted(ranks, axis=2).reshape(len(OF_HOMES), -1).T)


def _spread(homes: int, irrational: float) -> FloatArray:
    """Numbers below one, of which any stretch is spread evenly."""
    return np.asarray(np.arange(homes) * irrational % 1.0)


def _early_s(steps: Series) -> int:
    """A controller answers a draw within minutes, so a step's plan sees those around its start."""
    return int(steps.length_s[0]) // 2 + _NOTICED_AFTER_S


def _step_draws_kwh(sample: Sample, random: np.random.Generator, first_step: int) -> FloatArray:
    return _draws_kwh(sample, sample.steps, _early_s(sample.steps), random, first_step)


def _draws_kwh(
    sample: Sample, steps: Series, early_s: int, random: np.random.Generator, first_step: int
) -> FloatArray:
    """[home, step] for whole days, each step's being those from `early_s` before it on."""
    timezone = sample.timezone
    share = sample.profile.slot_shares(replace(steps, start_s=steps.start_s - early_s), timezone)
    firsts = np.unique(local_minutes(steps.start_s, timezone) // 1440, return_index=True)[1]
    drawn_kwh = np.zeros((len(sample.households.daily_kwh), len(steps)))
    for first, stop in zip(firsts, [*firsts[1:], len(steps)], strict=True):
        if stop > first_step:
            drawn_kwh[:, first:stop] = sample.households.day_kwh(share[first:stop], random)
    return drawn_kwh


def _by_part(local_minute: IntArray, drawn_kwh: FloatArray, step_s: int) -> FloatArray:
    """Each home's draws by part of a working day or a weekend; last, how often each was seen."""
    place = local_minute % 1440 * 60 // _PART_S + PARTS * is_weekend(local_minute)
    chosen = (place[:, None] == np.arange(2 * PARTS)).astype(float)
    return np.vstack([drawn_kwh @ chosen, chosen.sum(axis=0) * step_s / _PART_S])

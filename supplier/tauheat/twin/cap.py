"""How far under a cap the forecast must stay, so that the load itself does."""

from collections.abc import Sequence

import numpy as np

from tauheat.model.days import iso_time
from tauheat.model.fleet import Fleet
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, filled
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError
from tauheat.twin.history import PricedDay
from tauheat.twin.load_model import LoadModel
from tauheat.twin.timeline import stretched

_DEVIATIONS = 2.4  # a week has some 150 slots near the cap, and about one may pass it a little
_HIGH_SHARE = 0.75  # of a day's peak: the misses in such slots set the margin
_RECORD_DAYS = 7
_PRIOR_SLOTS = 20  # the weight of the guess below, beside the slots on record
_MODEL_ERROR, _FIRST_ERROR = 0.03, 0.15  # as shares of the load: what stays, and what meters remove
_LEAST_NEEDS = 1.2  # a margin leaves at least so many times the fleet's mean need


def most_kw(
    scenario: Scenario,
    model: LoadModel,
    days: Sequence[PricedDay],
    metered: Series | None,
    metered_days: int,
) -> FloatArray:
    """The highest forecast in each of the model's slots. `days` are those that are over."""
    slots, need_kw = model.slots.slots(model.twin.slot, len(model.slots)), model.need_kw[0]
    caps_kw, tomorrow_slots = scenario.caps_kw(slots), model.tomorrow_slots
    day_kw = caps_kw[len(model.afternoon) : -tomorrow_slots]
    if day_kw.mean() < need_kw:
        source = f"--peak-cap {day_kw.mean():g}"
        if scenario.slot_caps:
            when = iso_time(model.slots.start_s[model.day.start], scenario.timezone)[:10]
            source = f"{scenario.slot_caps.source}: a mean cap of {day_kw.mean():,.1f} kW on {when}"
        raise InputError(
            f"{source} is too low for this fleet: it needs {need_kw:,.0f} kW on average. "
            f"Try {2 * need_kw:.0f} kW"
        )
    if scenario.slot_caps and scenario.slot_caps.end_s[-1] <= slots.start_s[-tomorrow_slots]:
        caps_kw[-tomorrow_slots:] = stretched(day_kw, tomorrow_slots)  # the file ends with the day

    fleet = scenario.fleet
    load_kw = np.linspace(0, np.sum(fleet.count * fleet.power_kw), 2000)
    error = np.hypot(_MODEL_ERROR, _FIRST_ERROR / (1 + metered_days))
    evened = (0.25 / model.slot_h) ** 0.25  # in a longer slot, chance partly averages out
    guess_kw = np.hypot(evened * _chance_kw(fleet, load_kw), error * load_kw)
    chances = _high_misses(fleet, days, metered) if metered else np.zeros(0)
    variance_kw2 = np.sum(chances**2) * _chance_kw(fleet, load_kw) ** 2 + _PRIOR_SLOTS * guess_kw**2
    reach_kw = load_kw + _DEVIATIONS * np.sqrt(variance_kw2 / (len(chances) + _PRIOR_SLOTS))
    allowed_kw = np.interp(caps_kw, np.maximum.accumulate(reach_kw), load_kw, right=np.inf)
    least_kw = caps_kw * min(1.0, _LEAST_NEEDS * need_kw / min(day_kw.mean(), load_kw[-1]))
    return np.asarray(np.maximum(allowed_kw, least_kw))


def _chance_kw(fleet: Fleet, load_kw: FloatArray) -> FloatArray:
    """The deviation of a load whose elements are each on or off by chance."""
    installed_kw = np.sum(fleet.count * fleet.power_kw)
    element_kw = np.sum(fleet.count * fleet.power_kw**2) / installed_kw
    return np.asarray(np.sqrt(load_kw * element_kw * np.maximum(0.05, 1 - load_kw / installed_kw)))


def _high_misses(fleet: Fleet, days: Sequence[PricedDay], metered: Series) -> FloatArray:
    """By how many deviations of chance the latest forecasts missed, where they were high.

    The worst days are left out, so that a holiday or a chain's start does not cost a whole week.
    """
    by_day = []
    for past in days[-_RECORD_DAYS:]:
        miss_kw = filled(past.prices, metered) - past.forecast_kw
        high = (past.forecast_kw > _HIGH_SHARE * past.forecast_kw.max()) & ~np.isnan(miss_kw)
        if high.any():
            by_day.append(miss_kw[high] / _chance_kw(fleet, past.forecast_kw[high]))
    by_day.sort(key=lambda misses: float(np.mean(misses**2)))
    return np.concatenate([np.zeros(0), *by_day[: len(by_day) - len(by_day) // 3]])

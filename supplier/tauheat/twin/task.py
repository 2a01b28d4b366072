"""What the search is to achieve on one day."""

from datetime import date, timedelta

import numpy as np

from tauheat.model.series import Series
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray
from tauheat.twin.coupling import Coupling
from tauheat.twin.history import History
from tauheat.twin.search import Task
from tauheat.twin.stage import Stage
from tauheat.twin.timeline import filled, stretched
from tauheat.twin.twin import summed
from tauheat_core.tank import INLET_C

_SAMPLES = 10
# New prices change what heaters do on the afternoon before, whose forecast has been given already.
_AFTERNOON_WEIGHT = 6.0
_TOMORROW_WEIGHT = 0.4
_DAILY_FADE = 0.8
_OTHER_KIND_OF_DAY = 0.2
_MOVABLE_SHARE = 0.06  # of the heat in a full tank, for each link of `Coupling`


def day_task(stage: Stage, history: History, target: Series, tariff: Tariff) -> Task:
    twin, slots, day, slot_h = stage.twin, stage.slots, stage.day, target.length_h[0]
    tomorrow = len(slots) - day.stop
    first, afternoon_kw, start = day.start, np.zeros(0), None
    if history.days:  # otherwise the heaters are on their thermostats until the day begins
        first, last, guess = twin.slot, history.days[-1], np.array(history.guess_ct_kwh)
        afternoon_kw = filled(slots.slots(first, day.start), last.series(last.foretold_kw))
        start = np.append(stretched(guess, len(target)), stretched(guess, tomorrow))
    parts_kw = afternoon_kw, target.values, _usual_kw(history, stage.today, target, tomorrow)
    weights = _AFTERNOON_WEIGHT, 1.0, _TOMORROW_WEIGHT

    rate_per_h = 1 / twin.homes["belief"]["tau_h"]
    full_kwh = twin.homes["belief"]["capacity_kwh_per_k"] * (twin.homes["ceiling_c"] - INLET_C)
    drawn_kwh = summed(twin.heaters, twin.drawn_kwh).reshape(len(slots), -1).sum(axis=1)
    need_kw = drawn_kwh[first:] / slot_h + np.sum(twin.heaters * full_kwh * rate_per_h) / 2
    mean_kw = float(need_kw.mean())
    room_h = _MOVABLE_SHARE * np.sum(twin.responsive * full_kwh) / mean_kw
    samples = [twin.part(number, _SAMPLES) for number in range(_SAMPLES)]

    def load(price: FloatArray, sample: int) -> FloatArray:
        whole = np.append(slots.values[:first], price)
        return stage.foretold_kw(samples[sample % _SAMPLES].responsive_kw(whole))[first:] / mean_kw

    return Task(
        load,
        np.concatenate(parts_kw) / mean_kw,
        np.repeat(weights, [len(part) for part in parts_kw]),
        need_kw / mean_kw,
        slots.values[first : day.start],
        len(target),
        start,
        Coupling(slot_h, rate_per_h.mean(), rate_per_h.std(), room_h),
        tariff,
    )


def _usual_kw(history: History, today: date, target: Series, slots: int) -> FloatArray:
    """A guess at tomorrow's target: the shapes so far, the latest of its kind of day above all."""
    weekend = (today + timedelta(days=1)).weekday() >= 5
    usual = np.zeros(slots)
    for day, kw in [*((past.day, past.target_kw) for past in history.days), (today, target.values)]:
        weight = _DAILY_FADE ** (today - day).days
        weight *= 1.0 if (day.weekday() >= 5) == weekend else _OTHER_KIND_OF_DAY
        usual += weight * stretched(kw, slots) / kw.mean()
    return usual * float(target.values.mean() / max(usual.mean(), 1e-12))

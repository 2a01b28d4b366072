"""The twin as it stands when a day's prices come out: at noon of the day before."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from tauheat.ideal.play import PUBLISH_HOUR
from tauheat.model.days import instant_s
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, join
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.twin.correction import Correction
from tauheat.twin.history import History
from tauheat.twin.timeline import blank_days, filled, local_minutes, slot_length_s
from tauheat.twin.twin import SPIN_UP_DAYS, Twin, sample_twin, summed

TWIN_HOMES = 2000


@dataclass(frozen=True, eq=False)
class Stage:
    """The slots run from the spin-up to the end of the next day, and hold the prices so far."""

    twin: Twin
    slots: Series
    local_minute: IntArray
    today: date
    day: slice
    earlier_kw: FloatArray  # of the responsive heaters, up to the twin's slot
    passive_kw: FloatArray
    correction: Correction

    def foretold_kw(self, responsive_kw: FloatArray) -> FloatArray:
        """The whole fleet's load on all slots, given the responsive load from the twin's on."""
        load_kw = self.twin_kw(responsive_kw)
        mean_kw = max(float(load_kw[self.twin.slot :].mean()), 1e-9)
        slot_h = self.twin.course.slot_s / 3600
        return mean_kw * self.correction.applied(load_kw / mean_kw, self.local_minute, slot_h)

    def twin_kw(self, responsive_kw: FloatArray) -> FloatArray:
        """The same without the correction."""
        return np.append(self.earlier_kw, responsive_kw) + self.passive_kw


def set_stage(
    scenario: Scenario, history: History, target: Series, correction: Correction
) -> Stage:
    """The twin is sampled afresh and lives through the last days, so it needs no stored state."""
    timezone, today = scenario.timezone, target.days(scenario.timezone)[0]
    first = today - timedelta(days=SPIN_UP_DAYS)
    slots = blank_days(first, SPIN_UP_DAYS + 2, slot_length_s(target), timezone)
    if history.days:
        published = join([priced.prices for priced in history.days[-SPIN_UP_DAYS:]])
        slots = slots.with_values(filled(slots, published), published.unit)
    noon_s = instant_s(today - timedelta(days=1), PUBLISH_HOUR, timezone)
    noon, begin = np.searchsorted(slots.start_s, [noon_s, target.start_s[0]]).tolist()
    twin = sample_twin(scenario, slots, TWIN_HOMES, history.learned_days - SPIN_UP_DAYS)
    at_noon, log = twin.advanced(slots.values, noon)
    return Stage(
        at_noon,
        slots,
        local_minutes(slots.start_s, timezone),
        today,
        slice(begin, begin + len(target)),
        summed(twin.responsive, log.load_kw),
        twin.part(0, 4).passive_kw(),
        correction,
    )

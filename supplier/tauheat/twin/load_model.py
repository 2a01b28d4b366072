"""The fleet's load as a function of a day's prices, which come out at noon of the day before."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from tauheat.model.days import PUBLISH_HOUR, instant_s
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, filled
from tauheat.support.arrays import FloatArray
from tauheat.twin.history import Knowledge
from tauheat.twin.sampling import KINDS, SPIN_UP_DAYS, Sample, sample_twin
from tauheat.twin.timeline import blank_days, slot_length_s, week_quarters
from tauheat.twin.traits import load_response, prior_of
from tauheat.twin.twin import Twin, summed

TWIN_HOMES = 3000  # the same homes that `learn` fits, so that it has taken up their peculiarities
# (prices from the day on, parts of the twin) -> the responsive load, and its variance
Trial = Callable[[FloatArray, int], tuple[FloatArray, FloatArray]]


@dataclass(frozen=True, eq=False)
class LoadModel:
    """Loads run from the twin's slot to the end of tomorrow, in units of `unit_kw`."""

    sample: Sample
    twin: Twin
    slots: Series  # from the spin-up on, with the prices so far
    today: date
    day: slice
    unit_kw: float
    need_kw: tuple[float, float]  # what draws and losses take on the day, and tomorrow
    thermostat_kw: FloatArray  # of the whole fleet, on all slots
    passive: FloatArray  # the load that prices do not move
    response: FloatArray  # turns the twin's load into the meters'

    @property
    def afternoon(self) -> Series:
        """The slots before the day. There are none if the heaters have no prices for them."""
        return self.slots.slots(self.twin.slot, self.day.start)

    @property
    def tomorrow_slots(self) -> int:
        return len(self.slots) - int(self.day.stop)

    @property
    def slot_h(self) -> float:
        return self.twin.timeline.slot_s / 3600

    @property
    def loss_per_h(self) -> float:
        return float(np.mean(1 / self.twin.homes["belief"]["tau_h"]))

    def effective(self, level: FloatArray) -> FloatArray:
        """The log effective price from the twin's slot on, given log prices from the day on."""
        published = np.log(np.fmax(self.afternoon.values, np.exp(level.min()) / 2))
        whole = np.append(published, level)
        return np.asarray(whole - self.loss_per_h * self.slot_h * np.arange(len(whole)))

    def fleet_load(self, responsive: FloatArray) -> FloatArray:
        return np.asarray(self.response @ responsive + self.passive)

    def trials(self) -> Trial:
        """Each call tries other homes than the last, or other draws and dither."""
        random, timeline = np.random.default_rng(self.today.toordinal()), self.twin.timeline
        first_step = self.twin.slot * timeline.slot_s // timeline.step_s
        twin, homes, used = self.twin, len(self.twin.homes), 0

        def trial(price: FloatArray, parts: int) -> tuple[FloatArray, FloatArray]:
            nonlocal twin, used
            size = min(homes, parts * KINDS)
            if used + size > homes:
                adjustments = twin.adjustments._replace(phase=random.random(homes))
                drawn_kwh = self.sample.other_draws_kwh(first_step, random)
                twin, used = replace(twin, adjustments=adjustments, drawn_kwh=drawn_kwh), 0
            part, used = twin.part(used, used + size), used + size
            load = part.advanced(np.append(self.slots.values[: self.day.start], price))[1].load_kw
            load /= self.unit_kw
            mean = summed(part.heaters, load) / part.heaters.sum()
            return summed(part.responsive, load), summed(part.heaters, (load - mean) ** 2)

        return trial


def load_model_for(
    scenario: Scenario,
    day: Series,
    prices: Series | None,
    learned_days: int,
    known: Knowledge | None,
) -> LoadModel:
    """The twin is sampled again and lives through the last days, so it needs no stored state."""
    timezone, today = scenario.timezone, day.days(scenario.timezone)[0]
    first = today - timedelta(days=SPIN_UP_DAYS + 1)
    slots = blank_days(first, SPIN_UP_DAYS + 3, slot_length_s(day), timezone)
    if prices:
        slots = slots.with_values(filled(slots, prices), prices.unit)
    noon_s = instant_s(today - timedelta(days=1), PUBLISH_HOUR, timezone)
    noon, begin = np.searchsorted(slots.start_s, [noon_s, day.start_s[0]]).tolist()
    slots.values[begin:] = np.nan
    if np.isnan(slots.values[noon:begin]).all():
        noon = begin
    age_days = learned_days - SPIN_UP_DAYS - 1 - (known.days_younger if known else 0)
    traits = known.traits if known else prior_of(scenario).mean
    sample = sample_twin(scenario, slots, TWIN_HOMES, age_days, traits)
    twin, slot_h, end = sample.twin, day.length_h[0], begin + len(day)
    at_noon, traces = twin.advanced(slots.values, noon)
    thermostats = twin.on_thermostats().load_kw

    # Beyond the draws, the last day took its losses, less what the tanks could not deliver.
    drawn_kw = summed(twin.heaters, twin.drawn_kwh).reshape(len(slots), -1).sum(axis=1) / slot_h
    last = slice(noon - round(24 / slot_h), noon)
    capacity = twin.heaters * twin.homes["belief"]["capacity_kwh_per_k"]
    gained_kwh = np.sum(capacity * (traces.mean_c[:, -1] - traces.mean_c[:, last.start - 1]))
    lost_kw = (summed(twin.heaters, traces.load_kw) - drawn_kw[:noon])[
        last
    ].mean() - gained_kwh / 24
    today_kw, tomorrow_kw = (
        max(1e-6, float(drawn_kw[own].mean() + lost_kw))
        for own in (slice(begin, end), slice(end, None))
    )
    response = load_response(traits, np.eye(len(slots) - noon), slot_h)
    passive = response @ summed(twin.heaters - twin.responsive, thermostats)[noon:] / today_kw
    if known:
        passive += week_quarters(slots.slots(noon, len(slots)), timezone) @ known.offset
    return LoadModel(
        sample,
        at_noon,
        slots,
        today,
        slice(begin, end),
        today_kw,
        (today_kw, tomorrow_kw),
        summed(twin.heaters, thermostats),
        passive,
        response,
    )

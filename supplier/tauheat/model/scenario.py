"""What a run starts from: the fleet, its draws, and the schedule that it should follow."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from math import gcd
from os import PathLike
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import day_span_s, iso_time
from tauheat.model.draws import DEFAULT_DRAWS, DrawProfile
from tauheat.model.fleet import Fleet
from tauheat.model.series import Series, join
from tauheat.model.targets import market_target
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

AnyPath = str | PathLike[str]
MAX_DAY_SLOTS = 300  # five-minute slots on a 25-hour day
CAP_TOLERANCE = 1.05  # a forecast may pass a limit by this factor before anyone is told


@dataclass(frozen=True, eq=False)
class Scenario:
    fleet: Fleet
    timezone: ZoneInfo
    market: Series | None = None
    target: Series | None = None
    base_load: Series | None = None
    draws: DrawProfile = DEFAULT_DRAWS
    slot_minutes: int | None = None
    fleet_source: str = ""
    # Turns a day's market prices into its target, under a cap in each slot. By default Eq. 17 does.
    reachable_target: Callable[[Fleet, Series, FloatArray], Series] | None = None
    surplus: Series | None = None  # if given, it is what `reachable_target` gets
    peak_cap_kw: float | None = None  # on the fleet's load
    slot_caps: Series | None = None  # in kW; where both caps are given, the lower holds
    max_ramp_kw: float | None = None  # from one slot to the next
    imbalance_price_per_mwh: float | None = None  # what a MWh off the position costs on top
    # Before the auction `market` is a forecast, and this is the forecast of the day after it.
    next_market: Series | None = None

    @property
    def is_capped(self) -> bool:
        return bool(self.peak_cap_kw or self.slot_caps)

    @property
    def seeks_least_cost(self) -> bool:
        """Whether the aim is the least market cost under a cap, and not a schedule."""
        return self.is_capped and not (self.target or self.surplus)

    def caps_kw(self, slots: Series) -> FloatArray:
        """The lowest cap that touches each slot, or infinity."""
        caps_kw = np.full(len(slots), self.peak_cap_kw or np.inf)
        if given := self.slot_caps:
            firsts = np.searchsorted(given.end_s, slots.start_s, side="right")
            stops = np.searchsorted(given.start_s, slots.end_s)
            for at, (first, stop) in enumerate(zip(firsts, stops, strict=True)):
                caps_kw[at] = given.values[first:stop].min(initial=caps_kw[at])
        return caps_kw

    @property
    def notes(self) -> list[str]:
        """Choices made in reading the files."""
        given = (self.market, self.target, self.base_load, self.surplus, self.slot_caps)
        return [note for series in given if series for note in series.notes]

    @property
    def schedule(self) -> Series:
        """The file that says what to follow."""
        series = self.target or self.surplus or self.market
        if not series:
            raise InputError("give --market, --target or --surplus: there is nothing to follow")
        return series

    def only_day(self) -> date:
        days = self.schedule.days(self.timezone)
        if len(days) > 1:
            raise InputError(
                f"{self.schedule.source} runs from {days[0]} to {days[-1]}; choose a day with --day"
            )
        return days[0]

    def target_for(self, day: date) -> Series:
        """What the heaters should draw on this day, in kW."""
        slots = self.schedule.day(day, self.timezone, self.slot_minutes)
        if len(slots) > MAX_DAY_SLOTS:
            raise InputError(
                f"{slots.source}: {day} has {len(slots)} slots, and the limit is {MAX_DAY_SLOTS}; "
                "choose longer ones with --slot"
            )
        self.refuse_uncapped(slots)
        target = slots if self.target else self._shaped(slots)
        target = self._less_base_load(target, self.base_load) if self.base_load else target
        if self.target:
            target = replace(target, values=np.minimum(target.values, self.caps_kw(target)))
        if not target.values.sum() > 0:
            raise InputError(f"{slots.source}: the target for {day} leaves no energy for heating")
        return target

    def target_on(self, slots: Series) -> Series:
        """The target on other slots, which need not make up whole days."""
        if self.target:
            target = self.target.on_slots_of(slots, self.timezone)
            target = self._less_base_load(target, self.base_load) if self.base_load else target
            if not target.values.sum() > 0:
                raise InputError(f"{target.source}: the target leaves no energy for heating")
            return target
        # Eq. 16 depends on the number of slots, so each day is shaped at the length in use.
        parts = []
        for day in slots.days(self.timezone):
            begin_s, end_s = day_span_s(day, self.timezone)
            first = np.searchsorted(slots.end_s, begin_s, side="right")
            slot_s = gcd(int(slots.length_s[first]), end_s - begin_s)
            market_day = self.schedule.day(day, self.timezone, slot_s // 60)
            parts.append(self._shaped(market_day))
        return join(parts).on_slots_of(slots, self.timezone)

    def _shaped(self, day: Series) -> Series:
        if self.reachable_target:
            return self.reachable_target(self.fleet, day, self.caps_kw(day))
        return market_target(self.fleet, day)

    def refuse_uncapped(self, slots: Series) -> None:
        """A file of caps must cover these slots, unless there is a cap for all the others."""
        if (caps := self.slot_caps) and len(open_s := slots.start_s[np.isinf(self.caps_kw(slots))]):
            raise InputError(
                f"{caps.source}: there is no cap for {iso_time(open_s[0], self.timezone)}; add "
                "one, or give --peak-cap for the slots that the file leaves out"
            )

    def _less_base_load(self, target: Series, base_load: Series) -> Series:
        left_kw = target.values - base_load.on_slots_of(target, self.timezone).values
        below = np.flatnonzero(left_kw < 0)
        target = target.with_values(np.maximum(left_kw, 0.0), target.unit)
        if not len(below):
            return target
        note = (
            f"{base_load.source}: the base load is above the target in {len(below)} slots, "
            f"first at {iso_time(target.start_s[below[0]], self.timezone)}; there the target is 0"
        )
        return replace(target, notes=(*target.notes, note))

"""The twin: a simulated fleet, and what it does under prices."""

from dataclasses import dataclass, replace

import numpy as np

from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.records import as_records
from tauheat.support.threads import in_parallel
from tauheat.twin import loops
from tauheat.twin.loops import PriceAdjustments, Records, Traces
from tauheat.twin.planning import Views
from tauheat.twin.timeline import Timeline
from tauheat_core.outlook import PLAN_SLOTS, Outlook

_BLOCK_HOMES = 100


@dataclass(frozen=True, eq=False)
class Twin:
    """Homes at the start of one slot of a timeline, with all that they will draw on it."""

    homes: Records
    adjustments: PriceAdjustments
    rows: IntArray  # of the fleet
    heaters: FloatArray  # how many each home stands for
    responsive_share: FloatArray
    drawn_kwh: FloatArray  # [home, step]
    # What sets each home apart, in the units of the traits: [home, trait of homes or of draws].
    departures: FloatArray
    timeline: Timeline
    slot: int = 0

    @property
    def responsive(self) -> FloatArray:
        return self.heaters * self.responsive_share

    def advanced(
        self, price: FloatArray, stop: int | None = None, shortcut: bool = True
    ) -> tuple["Twin", Traces]:
        """The twin at a later slot, by default the end, and what it did until then.

        `price` is for the whole timeline. Where it is NaN, the homes are on their thermostats.
        """
        # Copied as bytes: numpy would copy nested records field by field.
        homes = self.homes.view(np.uint8).copy().view(self.homes.dtype)
        stop, steps = len(price) if stop is None else stop, len(self.timeline.local_minute)
        views = Views(
            np.zeros((steps, PLAN_SLOTS), np.float32),
            np.zeros(steps, np.int64),
            *np.zeros((3, steps)),
        )
        loops.look_ahead(as_records([Outlook()]), self.timeline, price, views)
        shape = len(homes), stop - self.slot
        noise = np.empty((shape[0], shape[1] + PLAN_SLOTS))
        traces = Traces(np.zeros(shape), np.empty(shape), noise)

        def advance(first: int) -> None:
            own = slice(first, first + _BLOCK_HOMES)
            adjustments = PriceAdjustments(*(column[own] for column in self.adjustments))
            block = homes[own], adjustments, self.drawn_kwh[own]
            part = Traces(*(table[own] for table in traces))
            loops.advance(*block, self.timeline, views, self.slot, shortcut, part)

        in_parallel(advance, range(0, len(homes), _BLOCK_HOMES))
        return replace(self, homes=homes, slot=stop), traces

    def on_thermostats(self, stop: int | None = None) -> Traces:
        """What the homes do without prices."""
        return self.advanced(np.full(len(self.timeline.known), np.nan), stop)[1]

    def load_kw(self, price: FloatArray) -> FloatArray:
        """The whole fleet's load from here to the end."""
        passive_kw = summed(self.heaters - self.responsive, self.on_thermostats().load_kw)
        return summed(self.responsive, self.advanced(price)[1].load_kw) + passive_kw

    def part(self, first: int, stop: int) -> "Twin":
        """Some of the homes, which stand for the whole fleet."""
        kept = slice(first, stop)
        return replace(
            self,
            homes=self.homes[kept],
            adjustments=PriceAdjustments(*(column[kept] for column in self.adjustments)),
            rows=self.rows[kept],
            heaters=self.heaters[kept] * len(self.homes) / (stop - first),
            responsive_share=self.responsive_share[kept],
            drawn_kwh=self.drawn_kwh[kept],
            departures=self.departures[kept],
        )


def summed(weight: FloatArray, by_home: FloatArray) -> FloatArray:
    """Without BLAS, whose sums depend on the number of cores."""
    return np.asarray(np.einsum("h,hs->s", weight, by_home))

"""The prices that a day's money is computed from."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from tauheat.model.series import Series
from tauheat.publishing.signed_prices import SlotPrice, Standing


@dataclass(frozen=True)
class DayPrices:
    day: date
    slots: list[SlotPrice]  # equal ones that fill it

    @cached_property
    def standings(self) -> set[Standing]:
        return {slot.standing for slot in self.slots}

    @property
    def is_priced(self) -> bool:
        """Whether a published price was in force in every slot."""
        return self.standings <= {Standing.SIGNED, Standing.UNSIGNED}

    def with_unsigned(self, run: Series | None, was_withdrawn: bool, trust: bool) -> "DayPrices":
        """Where the archive says nothing, a run's own prices count. `trust` extends that to the
        slots that it cannot prove."""
        if not self.standings & {Standing.UNSIGNED, Standing.UNPROVEN}:
            return self

        def taken(slot: SlotPrice) -> SlotPrice:
            if not (
                slot.standing == Standing.UNSIGNED or (trust and slot.standing == Standing.UNPROVEN)
            ):
                return slot
            price = slot.price_ct_kwh
            if price is None and run:
                price = float(run.values[(slot.start_s - run.start_s[0]) // run.length_s[0]])
            standing = Standing.WITHDRAWN if was_withdrawn else Standing.UNSIGNED
            standing = Standing.MISSED if price is None else standing
            return slot._replace(standing=standing, price_ct_kwh=price)

        return DayPrices(self.day, [*map(taken, self.slots)])

    def charged_ct_kwh(self, fallback_ct_kwh: float | None) -> list[float | None]:
        """What each slot costs; the fallback where no price was in force."""
        in_force = (Standing.SIGNED, Standing.UNSIGNED)
        return [
            slot.price_ct_kwh if slot.standing in in_force else fallback_ct_kwh
            for slot in self.slots
        ]

    def series(self, values: list[float | None]) -> Series:
        """None becomes NaN."""
        start_s, end_s = np.array([slot[:2] for slot in self.slots]).T
        return Series(start_s, end_s - start_s, np.array(values, float), "price_ct_kwh")

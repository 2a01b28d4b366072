"""What a simulated fleet did under one tariff."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray
from tauheat_core.tank import capacity_kwh_per_k
from tauheat_hil.fleet.day import DayTotals
from tauheat_hil.fleet.homes import Block
from tauheat_hil.rig.scenario import STEP_S


@dataclass(eq=False)
class TariffLog:
    """Each list has an entry for each day."""

    prices: list[Series]
    load_kw: list[Series] = field(default_factory=list)  # all that the supplier gets to see
    quarter_kw: list[FloatArray] = field(default_factory=list)  # by the quarter-hour
    asked_kwh: list[FloatArray] = field(default_factory=list)  # [home], as hot water
    unmet_kwh: list[FloatArray] = field(default_factory=list)  # [home]
    stored_kwh: list[float] = field(default_factory=list)  # above 0 °C, at the day's end

    def add(self, results: Sequence[tuple[Block, DayTotals]]) -> None:
        slots = self.prices[len(self.load_kw)]
        used_kwh = np.sum([totals.used_kwh for _, totals in results], axis=0)
        by_slot_kwh = np.add.reduceat(used_kwh, (slots.start_s - slots.start_s[0]) // STEP_S)
        self.load_kw.append(slots.with_values(by_slot_kwh / slots.length_h, "power_kw"))
        self.quarter_kw.append(4 * used_kwh.reshape(-1, 900 // STEP_S).sum(axis=1))
        self.asked_kwh.append(np.concatenate([totals.asked_kwh for _, totals in results]))
        self.unmet_kwh.append(np.concatenate([totals.unmet_kwh for _, totals in results]))
        litre_kelvins = sum(
            np.sum([tank.volume_l for tank in block.tanks] * block.temps_c.mean(axis=1))
            for block, _ in results
        )
        self.stored_kwh.append(capacity_kwh_per_k(float(litre_kelvins)))

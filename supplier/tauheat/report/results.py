"""What a run found, as its report and its summary read it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tauheat.ideal.chain import Chain
from tauheat.ideal.floor import Floor
from tauheat.ideal.play import Outcome
from tauheat.model.measures import error_percent
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Results:
    """Prices, what the fleet does under them, and what it would do otherwise."""

    command: str
    scenario: Scenario
    prices: Series
    outcome: Outcome
    flat: Outcome  # under a flat price at the mean of these
    target_kw: FloatArray | None = None
    floor: Floor | None = None
    market: Series | None = None  # on the slots of `prices`
    exchange: Outcome | None = None  # under the market's own prices
    method: str | None = None
    tariff: Tariff | None = None
    chain: Chain | None = None
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)  # further entries of the summary
    columns: dict[str, FloatArray] = field(default_factory=dict)  # further columns of the table
    files: dict[str, str | bytes] = field(default_factory=dict)  # further files of the folder

    def error_of(self, load_kw: FloatArray) -> float | None:
        """Eq. 18 in percent, where there is a target."""
        if self.target_kw is None:
            return None
        return error_percent(load_kw, self.target_kw, self.prices.length_h)

    def hot_water_price_ct_kwh(self, outcome: Outcome) -> float | None:
        """Eq. 19 over the whole fleet."""
        count = self.scenario.fleet.count
        drawn_kwh = np.sum(count * outcome.drawn_kwh)
        return float(np.sum(count * outcome.cost_ct) / drawn_kwh) if drawn_kwh else None

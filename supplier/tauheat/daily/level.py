"""Scaling the band so that the fleet's mean price meets a stated one.

Heaters answer only to ratios of prices, but also to those across midnight. So the band is not
fitted to each day: it moves a little, and the mean is met over the days together.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile
from math import sqrt

import numpy as np

from tauheat.daily.notices import note
from tauheat.daily.past_days import PastDay
from tauheat.model.series import Series
from tauheat.model.tariff import Tariff
from tauheat.runs.run import Run

_REPAYMENT_DAYS = 4  # what customers have paid too much or too little is made up over so many
_DAILY_FADE = 0.8  # of an earlier day's weight, in guessing where in the band the mean will lie
_MOST_DAILY_CHANGE = 0.005  # of the band: about what a tank loses of its heat in half an hour
_FIRST_DAY_TOLERANCE = 0.002
_FIRST_DAY_ATTEMPTS = 3


def priced_at_level(
    price: Callable[[Tariff], Run],
    tariff: Tariff,
    mean_ct_kwh: float,
    earlier: Sequence[PastDay],
    metered: Series | None,
) -> Run:
    """The day's run, in a band of `tariff`'s ratio. `price` makes a run for any band."""
    alike = [*takewhile(lambda past: past.record.mean_price == mean_ct_kwh, reversed(earlier))]
    if alike:
        return price(band_around(_next_middle(mean_ct_kwh, alike, metered), tariff))
    if earlier:
        note("mean-price is new: the step at midnight can move load to or from the evening before")
    middle = mean_ct_kwh
    for _ in range(_FIRST_DAY_ATTEMPTS):
        run = price(band_around(middle, tariff))
        used_kwh = run.outcome.load_kw * run.prices.length_h
        factor = mean_ct_kwh / float(np.average(run.prices.values, weights=used_kwh + 1e-12))
        if abs(factor - 1) <= _FIRST_DAY_TOLERANCE:
            break
        middle *= factor
    return run


def band_around(middle_ct_kwh: float, tariff: Tariff) -> Tariff:
    """The band of the same ratio that has this geometric mean."""
    factor = middle_ct_kwh / sqrt(tariff.low * tariff.high)
    low, high = (round(factor * end, tariff.decimals) for end in (tariff.low, tariff.high))
    return replace(tariff, min_price=low, max_price=high)


def _next_middle(
    mean_ct_kwh: float, latest_first: Sequence[PastDay], metered: Series | None
) -> float:
    used_kwh, paid_ct, middles = np.array([_account(past, metered) for past in latest_first]).T
    weights = _DAILY_FADE ** np.arange(len(middles))
    place = np.average(paid_ct / used_kwh / middles, weights=weights)
    owed_ct = mean_ct_kwh * used_kwh.sum() - paid_ct.sum()
    wanted_ct_kwh = mean_ct_kwh + owed_ct / (
        _REPAYMENT_DAYS * np.average(used_kwh, weights=weights)
    )
    change = np.clip(
        wanted_ct_kwh / place / middles[0] - 1, -_MOST_DAILY_CHANGE, _MOST_DAILY_CHANGE
    )
    return float(middles[0] * (1 + change))


def _account(past: PastDay, metered: Series | None) -> tuple[float, float, float]:
    """A day's energy in kWh and bill in ct, by the meters if it can be, and its band's middle."""
    prices, metered_kw = past.columns["price_ct_kwh"], past.metered_kw(metered)
    load_kw = np.where(np.isnan(metered_kw), past.columns["expected_kw"].values, metered_kw)
    used_kwh = load_kw * prices.length_h + 1e-12
    low = past.figure("min_price_ct_kwh") or prices.values.min()
    high = past.figure("max_price_ct_kwh") or prices.values.max()
    return used_kwh.sum(), float(used_kwh @ prices.values), sqrt(low * high)

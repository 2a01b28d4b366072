"""What the search is to achieve on one day, as a cost of the load and the prices."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from tauheat.model.series import Series
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray
from tauheat.twin.history import History
from tauheat.twin.noon import Noon
from tauheat.twin.timeline import filled, stretched

# New prices change what heaters do on the afternoon before, whose forecast has been given already.
_AFTERNOON_WEIGHT = 3.0
_TOMORROW_WEIGHT = 0.3
_NEAR = 0.15  # errors below this many mean loads count by their square, larger ones by their size
_OVERSHOOT_WEIGHT = 1.0
_OVER_CAP_WEIGHT = 25.0
_MIDDLE_PULL, _MARKET_PULL = 20.0, 100.0
_DAILY_FADE = 0.85
_OTHER_KIND_OF_DAY = 0.2


@dataclass(frozen=True, eq=False)
class Goal:
    """The slots are yesterday's afternoon, the day and a guess at tomorrow. Loads are in means."""

    wanted: FloatArray
    weight: FloatArray  # of a miss
    market: FloatArray  # what a unit of load costs; zero where a target is followed
    most: FloatArray
    # The log prices of the day and tomorrow are drawn to these, where the load does not care.
    resting: FloatArray
    pull: float
    start: FloatArray

    def load_cost(self, load: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each slot's cost, and its derivative."""
        miss, over = load - self.wanted, np.maximum(0.0, load - self.most)
        size, excess = np.hypot(miss, _NEAR), np.maximum(0.0, miss)
        cost = self.weight * (size + _OVERSHOOT_WEIGHT * excess**2 / 2)
        slope = self.weight * (miss / size + _OVERSHOOT_WEIGHT * excess)
        return (
            cost + self.market * load + _OVER_CAP_WEIGHT * over**2 / 2,
            slope + self.market + _OVER_CAP_WEIGHT * over,
        )


def follow_target(
    noon: Noon, history: History, target_kw: FloatArray, tariff: Tariff, most_kw: float
) -> Goal:
    shapes = [(past.day, past.target_kw / past.target_kw.mean()) for past in history.days]
    shape = _usual([*shapes, (noon.today, target_kw / target_kw.mean())], noon.tomorrow_slots)
    tomorrow_kw = shape * target_kw.mean() * noon.need_kw[1] / noon.need_kw[0]
    parts_kw = _afternoon_kw(noon, history), target_kw, tomorrow_kw
    wanted = np.concatenate(parts_kw) / noon.unit_kw
    weight = np.repeat([_AFTERNOON_WEIGHT, 1.0, _TOMORROW_WEIGHT], [*map(len, parts_kw)])
    middle = np.full(len(target_kw) + len(shape), np.log(tariff.low * tariff.high) / 2)
    start = middle
    if len(parts_kw[0]) and history.guess_ct_kwh:
        guess = np.log(history.guess_ct_kwh)
        start = np.append(stretched(guess, len(target_kw)), stretched(guess, len(shape)))
    most = np.full(len(wanted), most_kw / noon.unit_kw)
    known = ~np.isnan(wanted)
    return Goal(
        np.nan_to_num(wanted), weight * known, 0 * weight, most, middle, _MIDDLE_PULL, start
    )


def least_market_cost(
    noon: Noon, history: History, market: Series, tariff: Tariff, most_kw: float
) -> Goal:
    afternoon = _afternoon_kw(noon, history) / noon.unit_kw
    earlier = [(past.day, past.market) for past in history.days if len(past.market)]
    tomorrow = _usual([*earlier, (noon.today, market.values)], noon.tomorrow_slots)
    tomorrow += (market.values.mean() - tomorrow.mean()) / 2
    yesterday = np.full(len(afternoon), market.values[0])
    if len(afternoon) and earlier and earlier[-1][0] == noon.today - timedelta(days=1):
        yesterday = filled(noon.afternoon, history.days[-1].series(earlier[-1][1]))
    ahead = np.append(market.values, tomorrow)
    price = np.append(yesterday, ahead)
    # Heat that is bought early is partly lost.
    price -= max(0.0, price.mean()) * noon.loss_per_h * noon.slot_h * np.arange(len(price))
    cost = price / max(ahead.std(), 0.05 * np.abs(ahead).mean(), 1e-9)

    rank = (
        np.searchsorted(np.sort(ahead), ahead) + np.searchsorted(np.sort(ahead), ahead, "right")
    ) / 2
    low, high = np.log(tariff.low), np.log(tariff.high)
    resting = low + (high - low) * rank / len(ahead)
    wanted = np.append(np.nan_to_num(afternoon), 0 * ahead)
    weight = np.append(_AFTERNOON_WEIGHT / 2 * ~np.isnan(afternoon), 0 * ahead)
    most = np.full(len(cost), most_kw / noon.unit_kw)
    return Goal(wanted, weight, cost - cost.mean(), most, resting, _MARKET_PULL, resting)


def _afternoon_kw(noon: Noon, history: History) -> FloatArray:
    """The forecast that has been given for the slots before the day; NaN where there is none."""
    if not len(noon.afternoon) or not history.days:
        return np.full(len(noon.afternoon), np.nan)
    return filled(noon.afternoon, history.days[-1].series(history.days[-1].forecast_kw))


def _usual(days: list[tuple[date, FloatArray]], slots: int) -> FloatArray:
    """A guess at the day after the last of these, going by the latest of its kind above all."""
    tomorrow = days[-1][0] + timedelta(days=1)
    weights = [
        _DAILY_FADE ** (tomorrow - day).days
        * (1.0 if (day.weekday() >= 5) == (tomorrow.weekday() >= 5) else _OTHER_KIND_OF_DAY)
        for day, _ in days
    ]
    return np.asarray(np.average([stretched(one, slots) for _, one in days], 0, weights))

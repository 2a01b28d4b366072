"""What the search is to achieve on one day, as a cost of the load and the prices."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from scipy.ndimage import gaussian_filter1d

from tauheat.model.forecast import is_alike
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, filled
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray
from tauheat.twin.history import History
from tauheat.twin.load_model import LoadModel
from tauheat.twin.timeline import stretched

# The weights were tuned on the weeks and seeds that docs/simulated-fleets.md names.
# New prices change what heaters do on the afternoon before, whose load has been bought already.
_AFTERNOON_WEIGHT = 3.0
_TOMORROW_WEIGHT = 0.3
_NEAR = 0.15  # errors below this many mean loads count by their square, larger ones by their size
# Large errors count by their square as well, or the search would give up single slots altogether.
_SQUARE_WEIGHT = 1.0
_OVER_LIMIT_WEIGHT = 100.0
_MIDDLE_PULL, _MARKET_PULL, _BID_PULL = 20.0, 100.0, 300.0
_SMOOTH_H = 0.5  # of the prices that a search starts from
_DAILY_FADE = 0.85
_OTHER_KIND_OF_DAY = 0.2
# A fleet is a little early or late on every ramp, so the expected imbalance grows with the ramps:
# by this share of each step between slots.
_MISSED_OF_RAMP = 0.1
_MISSED_OF_SPIKE = 0.15  # the same for a slot's height above its neighbours
_GENTLE_RAMP = 0.3  # in mean loads
_IMBALANCE_SPREADS = 2.0  # unless its price is given, in standard deviations of the market's


@dataclass(frozen=True, eq=False)
class Goal:
    """The slots are yesterday's afternoon, the day and a guess at tomorrow. Loads are in means."""

    wanted: FloatArray
    weight: FloatArray  # of a miss
    # The log prices of the day and tomorrow are drawn to these, where the load does not care.
    resting: FloatArray
    pull: FloatArray | float
    start: FloatArray
    market: FloatArray | float = 0.0  # what a unit of load costs
    ramp_cost: float = 0.0  # of the imbalance that a step of one unit brings
    most: FloatArray | float = np.inf
    most_ramp: float = np.inf

    def load_cost(self, load: FloatArray) -> tuple[float, FloatArray]:
        """The cost, and its derivative by each slot's load."""
        cost, slope = float(np.sum(self.market * load)), self.market + 0 * load
        for own_cost, own_slope in (self._misses(load), self._ramps(load), self._peaks(load)):
            cost, slope = cost + own_cost, slope + own_slope
        return cost, slope

    def _misses(self, load: FloatArray) -> tuple[float, FloatArray]:
        miss = load - self.wanted
        size = np.hypot(miss, _NEAR)
        cost = self.weight @ (size + _SQUARE_WEIGHT * miss**2 / 2)
        return float(cost), self.weight * miss * (1 / size + _SQUARE_WEIGHT)

    def _ramps(self, load: FloatArray) -> tuple[float, FloatArray]:
        ramp = np.diff(load)
        height, steep = np.hypot(ramp, _GENTLE_RAMP), np.maximum(0.0, np.abs(ramp) - self.most_ramp)
        cost = self.ramp_cost * height.sum() + _OVER_LIMIT_WEIGHT * steep @ steep / 2
        slope = self.ramp_cost * ramp / height + _OVER_LIMIT_WEIGHT * steep * np.sign(ramp)
        return cost, -np.diff(slope, prepend=0.0, append=0.0)

    def _peaks(self, load: FloatArray) -> tuple[float, FloatArray]:
        """A slot that stands above its neighbours is less sure, and keeps further from the cap."""
        spike = _above_neighbours(load)
        over = np.maximum(0.0, load + _MISSED_OF_SPIKE * np.maximum(0.0, spike) - self.most)
        slope = over + _MISSED_OF_SPIKE * _above_neighbours(over * (spike > 0))
        return _OVER_LIMIT_WEIGHT * float(over @ over) / 2, _OVER_LIMIT_WEIGHT * slope


def _above_neighbours(load: FloatArray) -> FloatArray:
    """A symmetric operator, so it also carries derivatives back."""
    return -np.diff(np.diff(load), prepend=0.0, append=0.0) / 2


def follow_target(
    model: LoadModel, history: History, target_kw: FloatArray, tariff: Tariff
) -> Goal:
    shapes = [(past.day, past.target_kw / past.target_kw.mean()) for past in history.days]
    shape = _usual([*shapes, (model.today, target_kw / target_kw.mean())], model.tomorrow_slots)
    tomorrow_kw = shape * target_kw.mean() * model.need_kw[1] / model.need_kw[0]
    parts_kw = _afternoon_kw(model, history), target_kw, tomorrow_kw
    wanted = np.concatenate(parts_kw) / model.unit_kw
    weight = np.repeat([_AFTERNOON_WEIGHT, 1.0, _TOMORROW_WEIGHT], [*map(len, parts_kw)])
    middle = np.full(len(target_kw) + len(shape), np.log(tariff.low * tariff.high) / 2)
    start = middle
    if len(parts_kw[0]) and history.guess_ct_kwh:
        # Smoothed, since a slot that the guess left empty would hardly answer to its price.
        guess = np.log(history.guess_ct_kwh)
        start = _smoothed(
            np.append(stretched(guess, len(target_kw)), stretched(guess, len(shape))), model
        )
    return Goal(np.nan_to_num(wanted), weight * ~np.isnan(wanted), middle, _MIDDLE_PULL, start)


def follow_position(
    model: LoadModel, history: History, position_kw: FloatArray, tariff: Tariff, bid: History
) -> Goal:
    """Start from the prices that the `bid` rested on, and keep to its guess at tomorrow's."""
    goal, slots = follow_target(model, history, position_kw, tariff), model.tomorrow_slots
    planned = np.append(
        stretched(np.log(bid.days[-1].price_ct_kwh), len(position_kw)),
        stretched(np.log(bid.guess_ct_kwh), slots),
    )
    weight = np.append(goal.weight[:-slots], np.zeros(slots))
    pull = np.repeat([_MIDDLE_PULL, _BID_PULL], [len(position_kw), slots])
    return replace(goal, weight=weight, resting=planned, pull=pull, start=planned)


def least_cost(
    model: LoadModel, history: History, scenario: Scenario, market: Series, tariff: Tariff
) -> Goal:
    """The least sum of the cost at `market`'s prices and the expected cost of imbalance."""
    afternoon = _afternoon_kw(model, history) / model.unit_kw
    earlier = [(past.day, past.market) for past in history.days if len(past.market)]
    if scenario.next_market:
        tomorrow = filled(model.slots.slots(model.day.stop, len(model.slots)), scenario.next_market)
    else:
        tomorrow = _usual([*earlier, (model.today, market.values)], model.tomorrow_slots)
        tomorrow += (market.values.mean() - tomorrow.mean()) / 2
    yesterday = np.full(len(afternoon), market.values[0])
    if len(afternoon) and earlier and earlier[-1][0] == model.today - timedelta(days=1):
        yesterday = filled(model.afternoon, history.days[-1].series(earlier[-1][1]))
    ahead = np.append(market.values, tomorrow)
    price = np.append(yesterday, ahead)
    # Heat that is bought early is partly lost.
    price -= max(0.0, price.mean()) * model.loss_per_h * model.slot_h * np.arange(len(price))
    spread = max(ahead.std(), 0.05 * np.abs(ahead).mean(), 1e-9)
    imbalance = (scenario.imbalance_price_per_mwh or _IMBALANCE_SPREADS * spread) / spread

    # The market's pattern within an hour makes the load saw, so it is kept only as far as
    # imbalance is cheap.
    smooth = _smoothed(ahead, model)
    smooth += max(0.0, 1 - imbalance / _IMBALANCE_SPREADS) * (ahead - smooth)
    rank = sum(np.searchsorted(np.sort(smooth), smooth, side) for side in ("left", "right")) / 2
    low, high = np.log(tariff.low), np.log(tariff.high)
    resting = low + (high - low) * rank / len(ahead)
    wanted = np.append(np.nan_to_num(afternoon), 0 * ahead)
    weight = np.append(_AFTERNOON_WEIGHT * ~np.isnan(afternoon), 0 * ahead)
    cost = (price - price.mean()) / spread
    return Goal(wanted, weight, resting, _MARKET_PULL, resting, cost, _MISSED_OF_RAMP * imbalance)


def _smoothed(values: FloatArray, model: LoadModel) -> FloatArray:
    return np.asarray(gaussian_filter1d(values, _SMOOTH_H / model.slot_h, mode="nearest"))


def _afternoon_kw(model: LoadModel, history: History) -> FloatArray:
    """The forecast that has been given for the slots before the day; NaN where there is none."""
    if not len(model.afternoon) or not history.days:
        return np.full(len(model.afternoon), np.nan)
    return filled(model.afternoon, history.days[-1].series(history.days[-1].forecast_kw))


def _usual(days: list[tuple[date, FloatArray]], slots: int) -> FloatArray:
    """A guess at the day after the last of these, going by the latest of its kind above all."""
    tomorrow = days[-1][0] + timedelta(days=1)
    weights = [
        _DAILY_FADE ** (tomorrow - day).days
        * (1.0 if is_alike(day, tomorrow) else _OTHER_KIND_OF_DAY)
        for day, _ in days
    ]
    return np.asarray(np.average([stretched(one, slots) for _, one in days], 0, weights))

"""Pricing one day against the twin. It sees statistics, earlier days and the metered sum alone."""

from dataclasses import replace

import numpy as np

from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.model.tariff import Tariff
from tauheat.support.arrays import FloatArray
from tauheat.twin.correction import band_deviations, learn_correction
from tauheat.twin.history import KEPT_DAYS, History, PricedDay
from tauheat.twin.hourly import search_by_hour
from tauheat.twin.stage import set_stage
from tauheat.twin.task import day_task
from tauheat.twin.timeline import filled
from tauheat.twin.twin import Twin, summed

_MODEL_SPREAD = 0.08
_SAME_STATISTICS = 0.02


def price_day(
    scenario: Scenario,
    history: History,
    target: Series,
    tariff: Tariff,
    metered: Series | None,
    found: FloatArray | None = None,
) -> History:
    """The history with one more day, whose target this is. `found` spares a search done before."""
    traits = _traits(scenario)
    over = history.days[:-1]  # the last is still running, so its readings are not in yet
    alike = [past for past in over if _is_alike(past.traits, traits)]
    stage = set_stage(
        scenario, history, target, learn_correction(alike, metered, scenario.timezone)
    )
    if found is None:
        found = search_by_hour(day_task(stage, history, target, tariff))
    twin, day = stage.twin, stage.day
    price = np.append(stage.slots.values[: day.start], found)
    by_home_kw = twin.advanced(price)[1].load_kw
    responsive_kw = summed(twin.responsive, by_home_kw)
    twin_kw, foretold_kw = stage.twin_kw(responsive_kw), stage.foretold_kw(responsive_kw)[day]
    spread_kw = _spread_kw(twin, by_home_kw[:, day.start - twin.slot :], foretold_kw)

    days = list(history.days[1 - KEPT_DAYS :])
    if days:
        hindsight_kw = filled(days[-1].prices, stage.slots.with_values(twin_kw, ""))
        days[-1] = replace(days[-1], twin_kw=hindsight_kw, traits=traits)
    priced = PricedDay(
        stage.today,
        int(target.start_s[0]),
        int(target.length_s[0]),
        price[day],
        target.values,
        foretold_kw,
        spread_kw,
        spread_kw * band_deviations(over, metered),
        twin_kw[day],
        traits,
    )
    return History((*days, priced), history.learned_days + 1, tuple(price[day.stop :].tolist()))


def _spread_kw(twin: Twin, by_home_kw: FloatArray, foretold_kw: FloatArray) -> FloatArray:
    """The households' chance, which a large fleet evens out, and the model's doubt, which stays."""
    by_home_kw = by_home_kw[:, : len(foretold_kw)]
    mean_kw = summed(twin.heaters, by_home_kw) / twin.heaters.sum()
    chance_kw2 = summed(twin.heaters, (by_home_kw - mean_kw) ** 2)
    level_kw = max(float(foretold_kw.mean()), 1e-9)
    doubt_kw2 = _MODEL_SPREAD**2 * level_kw * (foretold_kw + level_kw) / 2
    return np.asarray(np.sqrt(chance_kw2 + doubt_kw2))


def _traits(scenario: Scenario) -> FloatArray:
    """Figures that a new calibration changes, but not a few customers who come or go."""
    fleet, draws = scenario.fleet, scenario.draws
    columns = (fleet.tau_h, fleet.daily_draw_l, fleet.responsive_share)
    weekend = draws.shares if draws.weekend_shares is None else draws.weekend_shares
    peakiness = [np.std(shares) / np.mean(shares) for shares in (draws.shares, weekend)]
    return np.array([*(np.average(column, weights=fleet.count) for column in columns), *peakiness])


def _is_alike(then: FloatArray, now: FloatArray) -> bool:
    return then.shape == now.shape and bool(np.allclose(then, now, rtol=_SAME_STATISTICS))

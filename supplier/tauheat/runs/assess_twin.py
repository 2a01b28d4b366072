"""A `Run` for realistic days: their forecasts, beside the twin's own account of the period."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from tauheat.ideal.play import Outcome
from tauheat.ideal.tanks import horizon_of
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, join
from tauheat.runs.run import Run
from tauheat.support.arrays import FloatArray
from tauheat.twin.correction import BAND_SHARE
from tauheat.twin.floor import layered_floor
from tauheat.twin.history import PricedDay
from tauheat.twin.timeline import blank_days, filled, slot_length_s, stretched
from tauheat.twin.twin import SPIN_UP_DAYS, Twin, sample_twin, summed

_HOMES = 600
_BANDS = 20


def assess(
    command: str,
    scenario: Scenario,
    earlier: Sequence[PricedDay],
    days: Sequence[PricedDay],
    guess_ct_kwh: FloatArray,
    learned_days: int,
) -> Run:
    """`earlier` days lead up to `days`, at whose start controllers had learned for so long."""
    timezone, prices = scenario.timezone, join([priced.prices for priced in days])
    first, slot_s = days[0].day - timedelta(days=SPIN_UP_DAYS), slot_length_s(prices)
    slots = blank_days(first, SPIN_UP_DAYS + len(days) + 1, slot_s, timezone)
    begin, end = np.searchsorted(slots.start_s, [prices.start_s[0], prices.end_s[-1]]).tolist()
    period = slots.slots(begin, end)
    ours = filled(slots, join([priced.prices for priced in (*earlier, *days)]))
    ours[end:] = stretched(guess_ct_kwh, len(slots) - end)
    twin = sample_twin(scenario, slots, _HOMES, learned_days - SPIN_UP_DAYS)
    passive_kw = filled(prices, slots.with_values(twin.passive_kw(), ""))

    def under(price: FloatArray) -> Outcome:
        outcome = _outcome(scenario, twin.advanced(price, begin)[0], price, period, prices)
        return replace(outcome, load_kw=outcome.load_kw + passive_kw)

    def under_other(given: Series) -> Outcome:
        own, per_day = filled(period, given), 86400 // slot_s
        before, after = np.resize(own[:per_day], begin), np.resize(own[-per_day:], len(slots) - end)
        return under(np.where(np.isnan(ours), np.nan, np.concatenate([before, own, after])))

    def column(name: str) -> FloatArray:
        return np.concatenate([getattr(priced, name) for priced in days])

    foretold_kw, band_kw, target_kw = map(column, ("foretold_kw", "band_kw", "target_kw"))
    start_c = float(twin.advanced(ours, begin)[1].mean_c[:, -1].mean())
    horizon = horizon_of(prices, scenario.draws, timezone)
    flat_price = np.full(len(prices), np.average(prices.values, weights=prices.length_s))
    market = scenario.market.on_slots_of(prices, timezone) if scenario.market else None
    return Run(
        command,
        scenario,
        prices,
        replace(under(ours), load_kw=foretold_kw),
        under_other(prices.with_values(flat_price, prices.unit)),
        target_kw,
        layered_floor(scenario.fleet, horizon, start_c, target_kw, passive_kw),
        market,
        under_other(market.with_values(market.values / 10, prices.unit)) if market else None,
        method="realistic",
        details={"band_percent": 100 * BAND_SHARE},
        columns={
            "expected_low_kw": np.maximum(0.0, foretold_kw - band_kw),
            "expected_high_kw": foretold_kw + band_kw,
        },
    )


def _outcome(
    scenario: Scenario, twin: Twin, price: FloatArray, period: Series, prices: Series
) -> Outcome:
    """The responsive heaters through `period`, on the slots of `prices`.

    A row of the fleet loses heat and pays as the twin's homes of a like τ do. Heat that is
    left in the tanks is not billed.
    """
    fleet, stop = scenario.fleet, twin.slot + len(period)
    log, homes = twin.advanced(price, stop)[1], fleet.rows(twin.rows)
    firsts = np.arange(_BANDS) * len(homes) // _BANDS  # the homes are in the order of their τ

    def by_band(by_home: FloatArray) -> FloatArray:
        return np.asarray(np.add.reduceat(twin.heaters * by_home.T, firsts, axis=-1).T)

    def on_prices(rows: FloatArray) -> FloatArray:
        return np.array([filled(prices, period.with_values(row, "")) for row in rows])

    heaters = by_band(np.ones(len(homes)))
    used_kwh = log.load_kw * period.length_h
    mean_price = by_band((used_kwh * price[twin.slot : stop]).sum(axis=1))
    mean_price /= np.maximum(by_band(used_kwh.sum(axis=1)), 1e-12)
    lost_kwh = ((log.mean_c.T - homes.t_env_c).T * period.length_h).sum(axis=1)
    lost_kwh *= homes.capacity_kwh_per_k / homes.tau_h

    band = np.searchsorted(homes.tau_h[firsts[1:]], fleet.tau_h)
    row_drawn_kwh = (
        fleet.daily_draw_kwh * scenario.draws.slot_shares(period, scenario.timezone).sum()
    )
    row_lost_kwh = (
        fleet.standby_kwh_per_day * (by_band(lost_kwh) / by_band(homes.standby_kwh_per_day))[band]
    )
    row_used_kwh = row_drawn_kwh + row_lost_kwh
    return Outcome(
        on_prices(summed(twin.responsive, log.load_kw)[None])[0],
        by_band(homes.tau_h) / heaters,
        on_prices(by_band(log.load_kw) / by_band(homes.power_kw)[:, None]),
        on_prices(by_band(log.mean_c) / heaters[:, None]),
        by_band(twin.responsive_share),
        row_used_kwh,
        row_used_kwh * mean_price[band],
        row_drawn_kwh,
        row_lost_kwh,
        np.zeros(len(fleet)),
    )

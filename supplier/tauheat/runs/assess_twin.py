"""A `Run` for realistic days: their forecasts, beside the twin's own account of the period."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from tauheat.ideal.floor import Floor
from tauheat.ideal.play import Outcome
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series, filled, join
from tauheat.runs.run import Run
from tauheat.support.arrays import FloatArray
from tauheat.twin.band import BAND_SHARE
from tauheat.twin.day import DayResult
from tauheat.twin.floor import reserve_floor, tank_windows
from tauheat.twin.history import PricedDay
from tauheat.twin.loops import Traces
from tauheat.twin.sampling import SPIN_UP_DAYS, sample_twin
from tauheat.twin.timeline import blank_days, slot_length_s, stretched
from tauheat.twin.twin import Twin, summed

_HOMES = 400
_BANDS = 20


def assess(
    command: str, scenario: Scenario, earlier: Sequence[PricedDay], results: Sequence[DayResult]
) -> Run:
    """The `earlier` days lead up to those of the `results`."""
    days, last = [result.history.days[-1] for result in results], results[-1].history
    timezone, prices = scenario.timezone, join([priced.prices for priced in days])
    first, slot_s = days[0].day - timedelta(days=SPIN_UP_DAYS), slot_length_s(prices)
    slots = blank_days(first, SPIN_UP_DAYS + len(days) + 1, slot_s, timezone)
    begin, end = np.searchsorted(slots.start_s, [prices.start_s[0], prices.end_s[-1]]).tolist()
    period = slots.slots(begin, end)
    ours = filled(slots, join([priced.prices for priced in (*earlier, *days)]))
    ours[end:] = stretched(np.array(last.guess_ct_kwh), len(slots) - end)
    traits = last.knowledge.traits if last.knowledge else None
    age_days = last.learned_days - len(days) - SPIN_UP_DAYS
    age_days -= last.knowledge.days_younger if last.knowledge else 0
    twin = sample_twin(scenario, slots, _HOMES, age_days, traits).twin

    def column(name: str) -> FloatArray:
        return np.concatenate([getattr(priced, name) for priced in days])

    forecast_kw, band_kw, target_kw = map(column, ("forecast_kw", "band_kw", "target_kw"))
    thermostat_kw = np.concatenate([result.thermostat_kw for result in results])
    passive_kw = thermostat_kw * (1 - twin.responsive.sum() / twin.heaters.sum())

    def under(price: FloatArray) -> tuple[Outcome, Traces]:
        traces = Traces(*(table[:, begin:end] for table in twin.advanced(price, end)[1]))
        outcome = _outcome(scenario, twin, traces, price[begin:end], period, prices)
        return replace(outcome, load_kw=outcome.load_kw + passive_kw), traces

    def on_period(values: FloatArray) -> FloatArray:
        return filled(period, prices.with_values(values, ""))

    def under_other(values: FloatArray) -> tuple[Outcome, Traces]:
        own, per_day = on_period(values), 86400 // slot_s
        before, after = np.resize(own[:per_day], begin), np.resize(own[-per_day:], len(slots) - end)
        return under(np.where(np.isnan(ours), np.nan, np.concatenate([before, own, after])))

    outcome, traces = under(ours)
    flat, late = under_other(
        np.full(len(prices), np.average(prices.values, weights=prices.length_s))
    )
    loads_kw = [*map(on_period, (forecast_kw, target_kw, passive_kw))]
    week, floors_kw = 7 * 86400 // slot_s, []
    for part in (slice(at, at + week) for at in range(0, len(period), week)):  # keeps the LP small
        own, own_late = (Traces(*(table[:, part] for table in one)) for one in (traces, late))
        floors_kw.append(_floor_kw(twin, own, own_late, *(kw[part] for kw in loads_kw)))
    floor = Floor(filled(prices, period.with_values(np.concatenate(floors_kw), "")), exact=False)
    market = scenario.market.on_slots_of(prices, timezone) if scenario.market else None
    return Run(
        command,
        scenario,
        prices,
        replace(outcome, load_kw=forecast_kw),
        flat,
        target_kw,
        floor,
        market,
        under_other(market.values / 10)[0] if market else None,
        method="realistic",
        details={"band_percent": 100 * BAND_SHARE},
        columns={
            "expected_low_kw": np.maximum(0.0, forecast_kw - band_kw),
            "expected_high_kw": forecast_kw + band_kw,
            "thermostat_kw": thermostat_kw,
        },
    )


def _floor_kw(
    twin: Twin,
    ours: Traces,
    late: Traces,
    load_kw: FloatArray,
    target_kw: FloatArray,
    passive_kw: FloatArray,
) -> FloatArray:
    """`late` is under a flat price, on which controllers hold just their reserve."""
    tanks, t_max_c, slot_h = (
        twin.homes["belief"],
        twin.homes["t_max_c"],
        twin.timeline.slot_s / 3600,
    )
    below_k = (t_max_c - tanks["inlet_c"]) * tanks["element"] / 2  # water there stays lukewarm

    def room_kwh(traces: Traces) -> FloatArray:
        room_k = np.maximum(0.0, (t_max_c - below_k)[:, None] - traces.mean_c)
        return np.asarray(tanks["capacity_kwh_per_k"][:, None] * room_k)

    own_kwh, most_kwh = (summed(twin.responsive, room_kwh(one)) for one in (ours, late))
    return reserve_floor(
        load_kw,
        target_kw,
        np.full(len(load_kw), slot_h),
        np.array([passive_kw, passive_kw + np.sum(twin.responsive * tanks["power_kw"])]),
        np.array([own_kwh - most_kwh, own_kwh]),
        float(np.mean(1 / tanks["tau_h"])),
        [*tank_windows(twin.responsive, tanks["power_kw"], late.load_kw, room_kwh(late), slot_h)],
    ).load_kw


def _outcome(
    scenario: Scenario,
    twin: Twin,
    traces: Traces,
    price: FloatArray,
    period: Series,
    prices: Series,
) -> Outcome:
    """The responsive heaters through `period`, on the slots of `prices`.

    A row of the fleet draws, loses heat and pays as the twin's homes of a like τ do. Heat that is
    left in the tanks is not billed.
    """
    fleet, homes, tanks = scenario.fleet, scenario.fleet.rows(twin.rows), twin.homes["belief"]
    order = np.argsort(homes.tau_h, kind="stable")
    firsts = np.arange(_BANDS) * len(homes) // _BANDS

    def by_band(by_home: FloatArray) -> FloatArray:
        return np.asarray(np.add.reduceat((twin.heaters * by_home.T)[..., order], firsts, -1).T)

    def on_prices(rows: FloatArray) -> FloatArray:
        return np.array([filled(prices, period.with_values(row, "")) for row in rows])

    heaters = by_band(np.ones(len(homes)))
    used_kwh = traces.load_kw * period.length_h
    mean_price = by_band((used_kwh * price).sum(axis=1))
    mean_price /= np.maximum(by_band(used_kwh.sum(axis=1)), 1e-12)
    lost_kwh = ((traces.mean_c.T - homes.t_env_c).T * period.length_h).sum(axis=1)
    lost_kwh *= homes.capacity_kwh_per_k / tanks["tau_h"]

    band = np.searchsorted(homes.tau_h[order[firsts[1:]]], fleet.tau_h)
    first_step = (period.start_s[0] - twin.timeline.begin_s) // twin.timeline.step_s
    steps = slice(first_step, first_step + period.length_s.sum() // twin.timeline.step_s)
    drawn_kwh = summed(twin.heaters, twin.drawn_kwh[:, steps]).sum()
    row_drawn_kwh = fleet.daily_draw_kwh * drawn_kwh / (fleet.count @ fleet.daily_draw_kwh or 1.0)
    row_lost_kwh = (
        fleet.standby_kwh_per_day * (by_band(lost_kwh) / by_band(homes.standby_kwh_per_day))[band]
    )
    row_used_kwh = row_drawn_kwh + row_lost_kwh
    return Outcome(
        on_prices(summed(twin.responsive, traces.load_kw)[None])[0],
        by_band(homes.tau_h) / heaters,
        on_prices(by_band(traces.load_kw) / by_band(homes.power_kw)[:, None]),
        on_prices(by_band(traces.mean_c) / heaters[:, None]),
        by_band(twin.responsive_share),
        row_used_kwh,
        row_used_kwh * mean_price[band],
        row_drawn_kwh,
        row_lost_kwh,
        np.zeros(len(fleet)),
    )

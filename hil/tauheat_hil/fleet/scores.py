"""What a simulation shows, on the days after the learning."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model import trading
from tauheat.model.forecast import by_clock, usual_day
from tauheat.model.measures import error_percent
from tauheat.model.series import Series, join
from tauheat.model.trading import ImbalancePrices
from tauheat.support.arrays import FloatArray
from tauheat_hil.fleet.simulation import OURS, Simulation
from tauheat_hil.fleet.tariff_log import TariffLog

SUMMARY_FORMAT = 1
FLOOR = "direct control"
ASSUMED_IMBALANCE_PER_MWH = 20.0


def summary(
    simulation: Simulation,
    learning_days: int,
    floor: bool = True,
    imbalance: ImbalancePrices | None = None,
) -> dict[str, Any]:
    """The content of summary.json. `floor` adds the one in the supplier's own daily reports.

    Without `imbalance`, a MWh off a position costs the supplier's stated price on top.
    """
    supplier, scored = simulation.supplier, slice(learning_days, len(simulation.days))
    load = join(simulation.logs[OURS].load_kw[scored])
    target = load.with_values(supplier.column("target_kw", scored), "target_kw")
    forecast_kw, low_kw, high_kw = (
        supplier.column(f"expected{edge}_kw", scored) for edge in ("", "_low", "_high")
    )
    days = simulation.days[scored]
    market = join([*map(supplier.market_day, days)]).on_slots_of(load, supplier.timezone)
    cases = {
        name: _of_load(join(log.load_kw[scored]).values, target, market)
        | _of_homes(log, scored, simulation.world.homes)
        for name, log in simulation.logs.items()
    }
    premium = supplier.scenario.imbalance_price_per_mwh or ASSUMED_IMBALANCE_PER_MWH
    if supplier.trades:
        prices = imbalance or ImbalancePrices.around(market, premium)
        for name, log in simulation.logs.items():
            loads = dict(zip(simulation.days, log.load_kw, strict=True))
            bought_kw = forecast_kw if name == OURS else _usual_kw(loads, days, supplier.timezone)
            cases[name] |= _of_trade(join(log.load_kw[scored]), bought_kw, market, prices)
    # Under a cap the target is the supplier's own forecast, which direct control need not meet.
    if floor and not supplier.scenario.is_capped:
        cases[FLOOR] = _of_load(supplier.column("floor_kw", scored), target, market)
    in_band = (low_kw <= load.values) & (load.values <= high_kw)
    return {
        "format": SUMMARY_FORMAT,
        "homes": simulation.world.homes,
        "from": simulation.days[learning_days].isoformat(),
        "days": len(simulation.days[scored]),
        "learning_days": learning_days,
        "currency": trading.currency(market),
        "peak_cap_kw": supplier.scenario.peak_cap_kw,
        "traded": supplier.trades,
        "assumed_imbalance_per_mwh": premium if supplier.trades and not imbalance else None,
        **_rounded(
            error_percent=cases[OURS]["error_percent"],
            forecast_error_percent=error_percent(forecast_kw, load.values, load.length_h),
            promised_error_percent=error_percent(forecast_kw, target.values, load.length_h),
            in_band_percent=100 * in_band.mean(),
            unmet_percent=cases[OURS]["unmet_percent"],
        ),
        "cases": cases,
    }


def _of_load(load_kw: FloatArray, target: Series, market: Series) -> dict[str, float]:
    used_kwh = load_kw * target.length_h
    mean_kw = used_kwh.sum() / target.length_h.sum()
    return _rounded(
        error_percent=error_percent(load_kw, target.values, target.length_h),
        overshoot=np.max(load_kw - target.values) / (mean_kw or 1.0),
        peak_kw=load_kw.max(),
        mean_ramp_percent=100 * np.abs(np.diff(load_kw)).mean() / (mean_kw or 1.0),
        energy_kwh=used_kwh.sum(),
        market_cost=np.sum(used_kwh * market.values) / 1000,
    )


def _usual_kw(loads: Mapping[date, Series], days: list[date], timezone: ZoneInfo) -> FloatArray:
    """What a supplier without a model would buy, going by the days that are metered by then."""
    bought_kw = []
    for day in days:
        known = {past: load for past, load in loads.items() if past < day - timedelta(days=1)}
        usual = usual_day(day, known or loads, timezone)
        bought_kw.append(by_clock(usual, loads[day], timezone))
    return np.concatenate(bought_kw)


def _of_trade(
    load: Series, bought_kw: FloatArray, market: Series, prices: ImbalancePrices
) -> dict[str, float]:
    bought = trading.purchase(load, load.with_values(bought_kw, load.unit), market, prices)
    return _rounded(
        position_error_percent=error_percent(load.values, bought_kw, load.length_h),
        day_ahead_cost=bought.day_ahead_cost,
        imbalance_cost=bought.imbalance_cost,
        net_cost=bought.total_cost,
    )


def _of_homes(log: TariffLog, scored: slice, homes: int) -> dict[str, float]:
    """Bills are settled, at their mean price, for the heat that the tanks have gained."""
    load, price = join(log.load_kw[scored]), join(log.prices[scored]).values
    used_kwh = load.values * load.length_h
    gained_kwh = log.stored_kwh[-1] - log.stored_kwh[scored.start - 1]
    consumed = 1 - gained_kwh / (used_kwh.sum() or 1.0)
    home_days = homes * len(log.load_kw[scored])
    return _rounded(
        quarter_hour_peak_kw=np.concatenate(log.quarter_kw[scored]).max(),
        heat_gained_kwh=gained_kwh,
        bill_ct_per_home_day=consumed * np.sum(used_kwh * price) / home_days,
        unmet_percent=100 * np.sum(log.unmet_kwh[scored]) / (np.sum(log.asked_kwh[scored]) or 1.0),
    )


def _rounded(**figures: Any) -> dict[str, float]:
    return {name: round(float(value), 3) for name, value in figures.items()}

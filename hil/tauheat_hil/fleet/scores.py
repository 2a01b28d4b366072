"""What a simulation shows, on the days after the learning."""

from typing import Any

import numpy as np

from tauheat.toolkit import FloatArray, Series, error_percent, join
from tauheat_hil.fleet.simulation import OURS, Simulation, TariffLog

SUMMARY_FORMAT = 1
FLOOR = "direct control"


def summary(simulation: Simulation, learning_days: int, floor: bool = True) -> dict[str, Any]:
    """The content of summary.json. `floor` adds the one in the supplier's own daily reports."""
    supplier, scored = simulation.supplier, slice(learning_days, len(simulation.days))
    load = join(simulation.logs[OURS].load_kw[scored])
    target = load.with_values(supplier.column("target_kw", scored), "target_kw")
    forecast_kw, low_kw, high_kw = (
        supplier.column(f"expected{edge}_kw", scored) for edge in ("", "_low", "_high")
    )
    market = supplier.market(load)
    cases = {
        name: _of_load(join(log.load_kw[scored]).values, target, market)
        | _of_homes(log, scored, simulation.world.homes)
        for name, log in simulation.logs.items()
    }
    if floor:
        floors = (run.floor for run in supplier.runs[scored])
        floor_kw = np.concatenate([one.load_kw for one in floors if one])
        cases[FLOOR] = _of_load(floor_kw, target, market)
    in_band = (low_kw <= load.values) & (load.values <= high_kw)
    return {
        "format": SUMMARY_FORMAT,
        "homes": simulation.world.homes,
        "from": simulation.days[learning_days].isoformat(),
        "days": len(simulation.days[scored]),
        "learning_days": learning_days,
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
        energy_kwh=used_kwh.sum(),
        market_cost=np.sum(used_kwh * market.values) / 1000,
    )


def _of_homes(log: TariffLog, scored: slice, homes: int) -> dict[str, float]:
    """Bills are settled, at their mean price, for the heat that the tanks have gained."""
    load, price = join(log.load_kw[scored]), join(log.prices[scored]).values
    used_kwh = load.values * load.length_h
    consumed = 1 - (log.stored_kwh[-1] - log.stored_kwh[scored.start - 1]) / (used_kwh.sum() or 1.0)
    home_days = homes * len(log.load_kw[scored])
    return _rounded(
        quarter_hour_peak_kw=np.concatenate(log.quarter_kw[scored]).max(),
        bill_ct_per_home_day=consumed * np.sum(used_kwh * price) / home_days,
        unmet_percent=100 * np.sum(log.unmet_kwh[scored]) / (np.sum(log.asked_kwh[scored]) or 1.0),
    )


def _rounded(**figures: Any) -> dict[str, float]:
    return {name: round(float(value), 3) for name, value in figures.items()}

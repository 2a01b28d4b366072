"""What a trial shows, on the days after the learning."""

from typing import Any

import numpy as np

from tauheat.toolkit import FloatArray, Horizon, Series, error_percent, join, layered_floor
from tauheat_core.tank import capacity_kwh_per_k
from tauheat_hil.fleet.trial import OURS, Record, Trial

SUMMARY_FORMAT = 1
FLOOR = "direct control"


def summary(trial: Trial, learning_days: int) -> dict[str, Any]:
    days, record = trial.priced[learning_days:], trial.records[OURS]
    target = join([priced.series(priced.target_kw) for priced in days])
    foretold_kw = np.concatenate([priced.foretold_kw for priced in days])
    band_kw = np.concatenate([priced.band_kw for priced in days])
    load_kw = np.hstack(record.load_kw[learning_days:]).sum(axis=0)
    cases = {name: _case(trial, one, target, learning_days) for name, one in trial.records.items()}
    cases[FLOOR] = _of_load(trial, _floor_kw(trial, target, learning_days), target)
    return {
        "format": SUMMARY_FORMAT,
        "homes": round(trial.scenario.fleet.count.sum()),
        "from": days[0].day.isoformat(),
        "days": len(days),
        "learning_days": learning_days,
        "error_percent": cases[OURS]["error_percent"],
        "forecast_error_percent": round(error_percent(foretold_kw, load_kw, target.length_h), 3),
        "promised_error_percent": round(
            error_percent(foretold_kw, target.values, target.length_h), 3
        ),
        "in_band_percent": round(100 * float(np.mean(np.abs(load_kw - foretold_kw) <= band_kw)), 3),
        "unmet_percent": cases[OURS]["unmet_percent"],
        "cases": cases,
    }


def _case(trial: Trial, record: Record, target: Series, first: int) -> dict[str, float]:
    """Bills are settled, at their mean price, for the heat that the tanks have gained."""
    load_kw = np.hstack(record.load_kw[first:]).sum(axis=0)
    asked_kwh = float((np.hstack(record.asked_kw[first:]) * target.length_h).sum())
    price = join(record.prices[first : len(record.load_kw)]).values
    used_kwh = load_kw * target.length_h
    consumed = 1 - (record.stored_kwh[-1] - record.stored_kwh[first - 1]) / used_kwh.sum()
    home_days = trial.scenario.fleet.count.sum() * (len(record.load_kw) - first)
    return _of_load(trial, load_kw, target) | {
        "quarter_hour_peak_kw": round(float(np.concatenate(record.quarter_kw[first:]).max()), 3),
        "bill_ct_per_home_day": round(float(consumed * np.sum(used_kwh * price) / home_days), 3),
        "unmet_percent": round(
            100 * float(np.sum(record.unmet_kwh[first:])) / (asked_kwh or 1.0), 3
        ),
    }


def _of_load(trial: Trial, load_kw: FloatArray, target: Series) -> dict[str, float]:
    market = trial.scenario.schedule.on_slots_of(target, trial.scenario.timezone)
    figures = {
        "error_percent": error_percent(load_kw, target.values, target.length_h),
        "peak_kw": load_kw.max(),
        "energy_kwh": np.sum(load_kw * target.length_h),
        "market_cost": np.sum(load_kw * target.length_h * market.values) / 1000,
    }
    return {name: round(float(value), 3) for name, value in figures.items()}


def _floor_kw(trial: Trial, target: Series, first: int) -> FloatArray:
    """For the draws that really came, with the homes that ignore prices as they really were."""
    fleet, record = trial.scenario.fleet, trial.records[OURS]
    daily_kwh = np.sum(fleet.count * fleet.responsive_share * fleet.daily_draw_kwh) or 1.0
    drawn_share = np.hstack(record.asked_kw[first:])[0] * target.length_h / daily_kwh
    start_c = record.stored_kwh[first - 1] / capacity_kwh_per_k(
        np.sum(fleet.count * fleet.volume_l)
    )
    passive_kw = np.hstack(record.load_kw[first:])[1]
    horizon = Horizon(target.length_h, drawn_share)
    return layered_floor(fleet, horizon, start_c, target.values, passive_kw).load_kw

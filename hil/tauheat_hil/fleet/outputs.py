"""A trial's folder, and its figures as text."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from tauheat.toolkit import FloatArray, csv_text, draws_csv, fleet_csv, iso_time, join, write_files
from tauheat_hil.fleet.trial import OURS, Trial

_PLOTTED_DAYS = 7
_COLUMNS = {
    "error_percent": ("error %", ".1f"),
    "peak_kw": ("peak kW", ",.0f"),
    "quarter_hour_peak_kw": ("in ¼ hour", ",.0f"),
    "energy_kwh": ("kWh", ",.0f"),
    "market_cost": ("market cost", ",.0f"),
    "bill_ct_per_home_day": ("bill ct/day", ".1f"),
    "unmet_percent": ("unmet %", ".2f"),
}


def write_trial(trial: Trial, summary: dict[str, Any], folder: Path) -> None:
    """The tables cover the learning too, and `calibrate` and `price` can read them."""
    slots = join([priced.prices for priced in trial.priced])
    starts = [iso_time(start_s, trial.scenario.timezone) for start_s in slots.start_s]
    columns = _columns(trial)

    def table(*names: str) -> str:
        rows = zip(starts, *(columns[name].round(6).tolist() for name in names), strict=True)
        return csv_text(["start", *names], rows)

    files: dict[str, str | bytes] = {
        "fleet.csv": fleet_csv(trial.scenario.fleet),
        "draws.csv": draws_csv(trial.scenario.draws),
        "prices.csv": table(*(name for name in columns if name != "power_kw")),
        "metered.csv": table("power_kw"),
        "plot.png": _plot(trial, columns, min(_PLOTTED_DAYS, summary["days"])),
        "summary.json": json.dumps(summary, indent=2) + "\n",
    }
    write_files(folder, files)


def verdict(summary: dict[str, Any]) -> list[str]:
    lines = [
        f"{summary['homes']:,} homes, {summary['days']} days from {summary['from']}, "
        f"after {summary['learning_days']} of learning",
        f"{'':<15}" + "".join(f"{label:>12}" for label, _ in _COLUMNS.values()),
    ]
    for name, case in summary["cases"].items():
        cells = (
            format(case[key], form) if key in case else "" for key, (_, form) in _COLUMNS.items()
        )
        lines.append(f"{name:<15}" + "".join(f"{cell:>12}" for cell in cells).rstrip())
    lines.append(
        f"The forecast missed by {summary['forecast_error_percent']:.1f}%, and its band held "
        f"{summary['in_band_percent']:.0f}% of the slots"
    )
    return lines


def _columns(trial: Trial) -> dict[str, FloatArray]:
    def joined(name: str) -> FloatArray:
        return np.concatenate([getattr(priced, name) for priced in trial.priced])

    return {
        "price_ct_kwh": joined("price_ct_kwh"),
        "target_kw": joined("target_kw"),
        "expected_kw": joined("foretold_kw"),
        "expected_low_kw": np.maximum(0.0, joined("foretold_kw") - joined("band_kw")),
        "expected_high_kw": joined("foretold_kw") + joined("band_kw"),
        "power_kw": np.hstack(trial.records[OURS].load_kw).sum(axis=0),
    }


def _plot(trial: Trial, columns: dict[str, FloatArray], days: int) -> bytes:
    shown = trial.priced[-days:]
    slots = join([priced.prices for priced in shown])
    edges_s = np.append(slots.start_s, slots.end_s[-1])
    last = {name: column[-len(slots) :] for name, column in columns.items()}
    figure = Figure(figsize=(13, 6), layout="constrained")
    load, price = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    band = {"baseline": last["expected_low_kw"], "fill": True, "color": "C0", "alpha": 0.2}
    load.stairs(last["expected_high_kw"], edges_s, label="Forecast’s band", **band)
    for name, label, colour in (
        ("target_kw", "Target", "0.2"),
        ("expected_kw", "Forecast", "C0"),
        ("power_kw", "Metered", "C1"),
    ):
        load.stairs(last[name], edges_s, baseline=None, label=label, color=colour)
    load.set(ylabel="kW", ylim=(0, None), title="A simulated fleet under realistic prices")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    price.stairs(last["price_ct_kwh"], edges_s, baseline=None, color="C2")
    price.set(ylabel="ct/kWh", xlim=edges_s[[0, -1]])
    price.set_xticks(
        [day.begin_s for day in shown], [f"{day.day:%a %d %b}" for day in shown], ha="left"
    )
    for axes in (load, price):
        axes.grid(color="0.9")
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=100)
    return picture.getvalue()

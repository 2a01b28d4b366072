"""A simulation's folder, and its figures as text."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from tauheat.model.days import iso_time
from tauheat.model.series import join
from tauheat.readers.inputs import draws_csv
from tauheat.support.atomic import write_files
from tauheat_hil.fleet.pages import png, rendered
from tauheat_hil.fleet.scores import FLOOR
from tauheat_hil.fleet.simulation import OURS, Simulation

_PRICES_CSV = ("price_ct_kwh", "target_kw", "expected_kw", "expected_low_kw", "expected_high_kw")
_PLOTTED_DAYS = 7
_COLUMNS = {
    "error_percent": ("error %", ".1f"),
    "overshoot": ("overshoot", ".2f"),
    "peak_kw": ("peak kW", ",.0f"),
    "quarter_hour_peak_kw": ("in ¼ hour", ",.0f"),
    "energy_kwh": ("kWh", ",.0f"),
    "market_cost": ("market cost", ",.0f"),
    "bill_ct_per_home_day": ("bill ct/day", ".1f"),
    "unmet_percent": ("unmet %", ".2f"),
}
# Costs are for one home and day, in hundredths of the currency.
_TRADED_COLUMNS = {
    "net_cost": ("net cost", ".1f"),
    "forecast_error_cost": ("of it, misses", "z.1f"),
    "position_error_percent": ("imbalance %", ".1f"),
    "peak_kw": ("peak kW", ",.0f"),
    "bill_ct_per_home_day": ("bill", ".1f"),
    "unmet_percent": ("unmet %", ".2f"),
}


def write_folder(simulation: Simulation, summary: dict[str, Any], folder: Path) -> None:
    """The tables cover the learning too, and `calibrate` and `price` can read them."""
    supplier, days = simulation.supplier, slice(len(simulation.days))
    load = join(simulation.logs[OURS].load_kw)
    files: dict[str, str | bytes] = {
        "fleet.csv": simulation.world.fleet_csv,
        "draws.csv": draws_csv(supplier.scenario.draws),
        "prices.csv": supplier.table(
            load, **{name: supplier.column(name, days) for name in _PRICES_CSV}
        ),
        "metered.csv": supplier.table(load, power_kw=load.values),
        "plot.png": (picture := _plot(simulation, min(_PLOTTED_DAYS, summary["days"]))),
        "report.html": _report(summary, picture),
        "summary.json": json.dumps(summary, indent=2) + "\n",
    }
    write_files(folder, files)


def table(simulation: Simulation, first: int) -> dict[str, list[Any]]:
    """The supplier's columns and the metered load, from this day on."""
    supplier, days = simulation.supplier, slice(first, len(simulation.days))
    load = join(simulation.logs[OURS].load_kw[days])
    return {
        "start": [iso_time(start_s, supplier.timezone) for start_s in load.start_s],
        **{name: supplier.column(name, days).tolist() for name in _PRICES_CSV},
        "power_kw": load.values.tolist(),
    }


def verdict(summary: dict[str, Any]) -> list[str]:
    width = 14 if summary["traded"] else 12
    rows = (
        f"{name:<15}" + "".join(f"{cell:>{width}}" for cell in cells)
        for name, *cells in _rows(summary)
    )
    return [_period(summary), *(row.rstrip() for row in rows), _forecast(summary), *_trade(summary)]


def _period(summary: dict[str, Any]) -> str:
    days = f"{summary['days']} days from " if summary["days"] > 1 else "1 day, "
    return (
        f"{summary['homes']:,} homes, {days}{summary['from']}, "
        f"after {summary['learning_days']} of learning"
    )


def _rows(summary: dict[str, Any]) -> list[list[str]]:
    """The header, and a row for each tariff."""
    columns, cases = _COLUMNS, summary["cases"]
    if summary["traded"]:
        columns = _TRADED_COLUMNS
        cases = {name: _per_home(summary, case) for name, case in cases.items() if name != FLOOR}
    return [["", *(label for label, _ in columns.values())]] + [
        [
            name,
            *(format(case[key], form) if key in case else "" for key, (_, form) in columns.items()),
        ]
        for name, case in cases.items()
    ]


def _per_home(summary: dict[str, Any], case: dict[str, float]) -> dict[str, float]:
    costs = {
        "net_cost": case["net_cost"],
        "forecast_error_cost": case["net_cost"] - case["market_cost"],
    }
    return case | {
        key: 100 * cost / summary["homes"] / summary["days"] for key, cost in costs.items()
    }


def _trade(summary: dict[str, Any]) -> list[str]:
    if not summary["traded"]:
        return []
    premium, currency = summary["assumed_imbalance_per_mwh"], summary["currency"]
    prices = (
        f"is assumed to cost {premium:g} {currency}/MWh on top" if premium else "is at real prices"
    )
    return [
        "Each tariff was bought before the auction. Costs and bills are in ct a home and day.",
        f"The net cost includes imbalance, which {prices}.",
    ]


def _forecast(summary: dict[str, Any]) -> str:
    return (
        f"The forecast missed by {summary['forecast_error_percent']:.1f}%, and its band held "
        f"{summary['in_band_percent']:.0f}% of the slots."
    )


def _report(summary: dict[str, Any], picture: bytes) -> str:
    return rendered(
        "fleet.html",
        picture,
        period=_period(summary),
        rows=_rows(summary),
        forecast=_forecast(summary),
        trade=_trade(summary),
    )


def _plot(simulation: Simulation, days: int) -> bytes:
    shown = slice(len(simulation.days) - days, len(simulation.days))
    loads = simulation.logs[OURS].load_kw[shown]
    slots = join(loads)
    edges_s = np.append(slots.start_s, slots.end_s[-1])
    last = {name: simulation.supplier.column(name, shown) for name in _PRICES_CSV}
    last["power_kw"] = slots.values
    figure = Figure(figsize=(13, 6), layout="constrained")
    load, price = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    band = {"baseline": last["expected_low_kw"], "fill": True, "color": "C0", "alpha": 0.2}
    load.stairs(last["expected_high_kw"], edges_s, label="Forecast’s band", **band)
    supplier = simulation.supplier
    if not supplier.scenario.seeks_least_cost:
        load.stairs(last["target_kw"], edges_s, baseline=None, label="Target", color="0.2")
    if supplier.scenario.is_capped:
        caps_kw = supplier.column("cap_kw", shown)
        load.stairs(caps_kw, edges_s, baseline=None, label="Cap", color="C3", linestyle="--")
    bought = "Forecast, as bought" if supplier.trades else "Forecast"
    load.stairs(last["expected_kw"], edges_s, baseline=None, label=bought, color="C0")
    load.stairs(last["power_kw"], edges_s, baseline=None, label="Metered", color="C1")
    load.set(ylabel="kW", ylim=(0, None), title="A simulated fleet under realistic prices")
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    price.stairs(last["price_ct_kwh"], edges_s, baseline=None, color="C2")
    price.set(ylabel="ct/kWh", xlim=edges_s[[0, -1]])
    if days == 1:
        hours = range(0, len(slots), 3 * 3600 // int(slots.length_s[0]))
        clocks = [iso_time(slots.start_s[at], simulation.supplier.timezone)[11:16] for at in hours]
        price.set_xticks(slots.start_s[hours], clocks)
    else:
        price.set_xticks(
            [day.start_s[0] for day in loads],
            [f"{day:%a %d %b}" for day in simulation.days[shown]],
            ha="left",
        )
    for axes in (load, price):
        axes.grid(color="0.9")
    return png(figure)

"""A simulation's folder, and its figures as text."""

import io
import json
from base64 import b64encode
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Template
from matplotlib.figure import Figure

from tauheat.toolkit import draws_csv, iso_time, join, write_files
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
    rows = (
        f"{name:<15}" + "".join(f"{cell:>12}" for cell in cells) for name, *cells in _rows(summary)
    )
    return [_period(summary), *(row.rstrip() for row in rows), _forecast(summary)]


def _period(summary: dict[str, Any]) -> str:
    days = f"{summary['days']} days from " if summary["days"] > 1 else "1 day, "
    return (
        f"{summary['homes']:,} homes, {days}{summary['from']}, "
        f"after {summary['learning_days']} of learning"
    )


def _rows(summary: dict[str, Any]) -> list[list[str]]:
    """The header, and a row for each tariff."""
    return [["", *(label for label, _ in _COLUMNS.values())]] + [
        [
            name,
            *(
                format(case[key], form) if key in case else ""
                for key, (_, form) in _COLUMNS.items()
            ),
        ]
        for name, case in summary["cases"].items()
    ]


def _forecast(summary: dict[str, Any]) -> str:
    return (
        f"The forecast missed by {summary['forecast_error_percent']:.1f}%, and its band held "
        f"{summary['in_band_percent']:.0f}% of the slots"
    )


def _report(summary: dict[str, Any], picture: bytes) -> str:
    page: Template = Template(
        Path(__file__).with_name("report.html").read_text("utf-8"), autoescape=True
    )
    return page.render(
        period=_period(summary),
        rows=_rows(summary),
        forecast=_forecast(summary),
        picture=b64encode(picture).decode(),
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
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=100)
    return picture.getvalue()

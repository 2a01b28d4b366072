"""A business case in words, as a table and as a page."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from tauheat.readers.tables import csv_text
from tauheat_hil.fleet.business.economics import TARIFFS
from tauheat_hil.fleet.pages import png, rendered

_NAMES = {"tauheat": "Tauheat", "exchange": "Exchange’s price"}
_GAINS = ("supplier_gain", "household_gain", "energy_gain")


def findings(case: dict[str, Any]) -> Iterator[str]:
    ours, exchange, currency = case["tauheat"], case["exchange"], case["currency"]
    gain, heaters, years = ours["total_gain"], case["heaters"], ours["payback_years"]
    payback = "never pays back" if years is None else f"pays back in {years:.1f} years"
    yield (
        f"Against thermostats, Tauheat gains {gain:z,.0f} {currency} a home and year, or "
        f"{gain * heaters:z,.0f} {currency} for all {heaters:,.0f} heaters. A device of "
        f"{case['device_cost']:g} {currency} {payback}."
    )
    behind, weeks = exchange["energy_gain"] - ours["energy_gain"], case["weeks"]
    ahead = sum(one["exchange"]["energy_gain"] > one["tauheat"]["energy_gain"] for one in weeks)
    yield (
        "Before the peak is counted, passing on the exchange’s price earns "
        f"{abs(behind):,.1f} {currency} a home and year {'more' if behind > 0 else 'less'} than "
        f"Tauheat. It earned more in {ahead} of the {len(weeks)} weeks. Its peak is "
        f"{exchange['peak_kw']:.2f} kW a home, and Tauheat’s is {ours['peak_kw']:.2f} kW."
    )
    winner = "Tauheat" if gain >= exchange["total_gain"] else "the exchange’s price"
    value, even = case["peak_value_per_kw_year"], case["break_even_peak_value"]
    tie = f" The two are level at {even:,.1f} {currency} for that kW." if even else ""
    yield f"With a kW of peak worth {value:g} {currency} a year, {winner} earns more.{tie}"
    if ours["supplier_gain"] < 0:
        yield (
            "In this band the households gain more than the supplier saves on energy. Raise "
            "--min-price and --max-price against --flat-price to keep a share."
        )


def rows(case: dict[str, Any]) -> list[list[str]]:
    def row(label: str, key: str, form: str) -> list[str]:
        cells = []
        for figures in (case["tauheat"], case["exchange"], case["thermostats"]):
            value, margin = figures.get(key, ""), figures.get(f"{key}_margin")
            cell = "never" if value is None else value if value == "" else format(value, form)
            cells.append(cell if margin is None else f"{cell} ± {margin:.1f}")
        return [label, *cells]

    currency = case["currency"]
    return [
        ["For one home", *_NAMES.values(), "Thermostats"],
        row(f"Supplier’s gain, {currency} a year", "supplier_gain", "z.1f"),
        row(f"Household’s gain, {currency} a year", "household_gain", "z.1f"),
        row(f"Both together, {currency} a year", "energy_gain", "z.1f"),
        row("Peak, kW", "peak_kw", ".2f"),
        row(f"Gain from the peak, {currency} a year", "peak_gain", "z.1f"),
        row(f"Gain in all, {currency} a year", "total_gain", "z.1f"),
        row("Payback from all gains, years", "payback_years", ".1f"),
        row("… from the supplier’s and the peak", "supplier_payback_years", ".1f"),
        row("… from the household’s", "household_payback_years", ".1f"),
        row("Imbalance, % of what was bought", "imbalance_percent", ".1f"),
        row("Hot water unmet, %", "unmet_percent", ".2f"),
    ]


def basis(case: dict[str, Any]) -> str:
    premium, currency = case["assumed_imbalance_per_mwh"], case["currency"]
    imbalance = f"an assumed {premium:g} {currency}/MWh on top" if premium else "real prices"
    return (
        f"{case['simulated_homes']:,} simulated homes lived through {len(case['weeks'])} weeks. "
        f"Tauheat’s cap was {case['peak_cap_kw'] / case['heaters']:.2f} kW a home. Each tariff’s "
        f"load was bought before the auction, and its imbalance was settled at {imbalance}. "
        f"Thermostats pay a flat {case['flat_price_ct_kwh']:g} ct/kWh. The figure after ± is the "
        "90% margin of the yearly mean, from the spread between the weeks. The peak is that of a "
        "quarter-hour, so under hourly prices it can pass the cap. No real fleet has been measured."
    )


def weeks_csv(case: dict[str, Any]) -> str:
    header = ["from", *(f"{name}_{key}" for name in TARIFFS for key in _GAINS)]
    table = (
        [week["from"], *(round(week[name][key], 3) for name in TARIFFS for key in _GAINS)]
        for week in case["weeks"]
    )
    return csv_text(header, table)


def page(case: dict[str, Any], notes: tuple[str, ...]) -> str:
    content = {"findings": [*findings(case)], "rows": rows(case), "basis": basis(case)}
    return rendered("business-case.html", _plot(case), notes=notes, **content)


def _plot(case: dict[str, Any]) -> bytes:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    axes, places = figure.subplots(), np.arange(len(case["weeks"]))
    for shift, (name, label), colour in zip((-0.2, 0.2), _NAMES.items(), ("C0", "C4"), strict=True):
        gains = [week[name]["energy_gain"] for week in case["weeks"]]
        axes.bar(places + shift, gains, 0.4, label=label, color=colour)
    labels = [f"{date.fromisoformat(week['from']):%d %b %Y}" for week in case["weeks"]]
    axes.set_xticks(places, labels, rotation=90 * (len(labels) > 8))
    axes.set(ylabel=f"{case['currency']} a home and year", axisbelow=True)
    axes.grid(axis="y", color="0.9")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return png(figure)

"""Charts that go slot by slot: load, prices, who heats when, and temperatures."""

import numpy as np

from tauheat.report import figures
from tauheat.report.axes import Axis, Tick, value_axis
from tauheat.report.drawing import SHADES, Chart, Mark, Pen, averaged, cells, columns
from tauheat.report.period import Period
from tauheat.report.wording import counted, fixed, number, prefix_for

_MOST_MAP_COLUMNS = 200
_MAP_LABELS = 5


def slot_charts(period: Period) -> list[Chart]:
    charts = [_load(period), _prices(period), _market(period), _heat_map(period), _tanks(period)]
    return [chart for chart in charts if chart]


def _load(period: Period) -> Chart:
    run, x = period.run, period.shown_axis
    given = {"flat": run.flat.load_kw, "ours": run.outcome.load_kw, "target": period.target_kw}
    given["cap"] = figures.caps_kw(run)
    given |= {name: run.columns.get(name) for name in figures.BAND_COLUMNS}
    baseline = "flat", "Under a flat price"
    if (thermostat_kw := figures.thermostat_kw(run)) is not None:
        given["flat"], baseline = thermostat_kw, ("thermostats", "On thermostats")
    shown_kw = {name: kw[period.shown] for name, kw in given.items() if kw is not None}
    prefix, divisor = prefix_for(max(kw.max() for kw in shown_kw.values()))
    load = {name: kw / divisor for name, kw in shown_kw.items()}
    y = value_axis(*load.values(), from_zero=True)
    pen = Pen(x, y, period.shown_edges_s)
    marks = []
    if strips := columns(x, [stretch[:2] for stretch in figures.out_of_reach(run)]):
        marks.append(Mark("unreachable", "Out of reach", strips))
    if figures.has_band(run):
        odds = run.details.get("band_percent")
        label = f"Likely range ({odds:g}%)" if odds else "Likely range"
        marks.append(Mark("band", label, pen.band(*(load[n] for n in figures.BAND_COLUMNS))))
    else:
        marks.append(Mark("fill", "", pen.area(load["ours"])))
    marks.append(Mark(*baseline, pen.steps(load["flat"])))
    marks.append(Mark("ours", "Expected load", pen.steps(load["ours"])))
    if "target" in load:
        marks.append(Mark("target", figures.aim(run).capitalize(), pen.steps(load["target"])))
    if "cap" in load:
        marks.append(Mark("cap", "Cap", pen.steps(load["cap"])))
    title = (
        f"{figures.aim(run).capitalize()} and expected load"
        if "target" in load
        else "Expected load"
    )
    return Chart(title, f"{prefix}W", x, y, marks, size="tall")


def _prices(period: Period) -> Chart:
    run, x = period.run, period.shown_axis
    prices, tariff = run.prices.values[period.shown], run.tariff
    y = value_axis(prices)
    note = "A tank heats ahead when the price rises faster than its heat leaks away."
    if tariff:
        low, high = (fixed(price, tariff.decimals) for price in (prices.min(), prices.max()))
        note += (
            f" These run from {low} to {high} ct/kWh; the band allowed is "
            f"{tariff.min_price:g} to {tariff.max_price:g}."
        )
    marks = [Mark("ours", "", Pen(x, y, period.shown_edges_s).steps(prices))]
    return Chart("Prices", "ct/kWh", x, y, marks, note)


def _market(period: Period) -> Chart | None:
    run, x = period.run, period.shown_axis
    if not run.market:
        return None
    prices = run.market.values[period.shown]
    y = value_axis(prices, from_zero=True)
    marks = [Mark("exchange", "", Pen(x, y, period.shown_edges_s).steps(prices))]
    unit = f"{figures.market_currency(run)}/MWh"
    title = "The exchange’s prices" + ", as forecast" * (run.command == "bid")
    return Chart(title, unit, x, y, marks, size="low")


def _heat_map(period: Period) -> Chart:
    outcome, edges_s = period.run.outcome, period.shown_edges_s
    parts = min(_MOST_MAP_COLUMNS, round((edges_s[-1] - edges_s[0]) / np.diff(edges_s).min()))
    duty = np.array([averaged(edges_s, row, parts) for row in outcome.band_duty[:, period.shown]])
    marks = [
        Mark(f"shade shade{shade}", f"≤{100 * shade // SHADES}%", path)
        for shade, path in enumerate(cells(duty), 1)
    ]
    rows = len(duty)
    ticks = [
        Tick(round(100 * (row + 0.5) / rows, 2), number(outcome.band_tau_h[row]))
        for row in sorted({round(at) for at in np.linspace(0, rows - 1, _MAP_LABELS)})
    ]
    heaters = period.run.scenario.fleet.count
    note = f"The share of the time that elements are on, in {counted(rows, 'row')}"
    if figures.has_band(period.run):
        unit = "hours that a tank keeps its heat"
        note += ". Small tanks are at the bottom, and large, well insulated ones at the top."
    else:
        unit = "τ in hours"
        each = "one heater" if len(heaters) == rows == heaters.sum() else "a group of like τ"
        note += f", each {each}. τ says how long a tank keeps its heat, so those at the top heat "
        note += "ahead first."
    y, size = Axis(0, rows, ticks), "map" + " low" * (rows <= _MAP_LABELS)
    return Chart("Who heats when", unit, period.shown_axis, y, marks[::-1], note, size=size)


def _tanks(period: Period) -> Chart:
    outcome, x = period.run.outcome, period.shown_axis
    t_c = outcome.band_t_c[:, period.shown]
    y = value_axis(t_c.ravel())
    pen = Pen(x, y, period.shown_edges_s)
    mean_c = np.average(t_c, axis=0, weights=outcome.band_heaters + 1e-12)
    marks = [Mark("ours", "Mean" * (len(t_c) > 1), pen.steps(mean_c))]
    if len(t_c) > 1:
        spread = pen.band(t_c.min(axis=0), t_c.max(axis=0))
        marks.insert(0, Mark("band", "Coldest to hottest row of the map", spread))
    note = "These are means over each tank. The top, which feeds the tap, is hotter."
    unit = "°C at the end of each slot"
    return Chart("Tank temperatures", unit, x, y, marks, note * figures.has_band(period.run))

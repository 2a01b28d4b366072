"""What customers pay for their hot water (Eq. 19), beside a flat price."""

from math import ceil
from typing import NamedTuple

import numpy as np

from tauheat.report import figures
from tauheat.report.axes import value_axis
from tauheat.report.drawing import Chart, Mark, dots
from tauheat.report.results import Results
from tauheat.report.tables import Table
from tauheat.report.wording import fixed, number, shortened
from tauheat.support.arrays import FloatArray, IntArray

_MOST_DOTS = 200
_OUTLIER = 3  # times the median; a tank that is hardly used pays mostly for its losses


class Customers(NamedTuple):
    text: str
    chart: Chart
    extremes: Table


def customers(run: Results) -> Customers | None:
    """None where nobody who answers prices draws any water."""
    heaters = figures.responsive_heaters(run)
    rows = np.flatnonzero((heaters > 0) & (run.outcome.drawn_kwh > 0) & (run.flat.drawn_kwh > 0))
    ours, flat = (run.hot_water_price_ct_kwh(outcome) for outcome in (run.outcome, run.flat))
    if not len(rows) or ours is None or flat is None:
        return None
    flat_price = np.average(run.prices.values, weights=run.prices.length_s)
    dearer = figures.heaters_paying_more(run)
    who = f"{fixed(dearer, 0)} of {fixed(heaters.sum(), 0)} pay" if dearer else "No heater pays"
    source = "" if figures.has_band(run) else " (the paper’s Eq. 19)"
    text = (
        f"A kWh of hot water costs {fixed(ours, 2)} ct, losses included{source}. "
        f"Under a flat price of {fixed(flat_price, 2)} ct/kWh, the mean of these prices, it would "
        f"cost {fixed(flat, 2)} ct. {who} more than under the flat price."
    )
    if ours > 0 and flat > 0:
        text += (
            f" A flat {fixed(flat_price * ours / flat, 2)} ct/kWh would give the same bills in sum."
        )
    return Customers(text, _chart(run, rows), _extremes(run, rows))


class _TankKind(NamedTuple):
    name: str
    unit: str
    values: FloatArray  # for each row of the fleet


def _tank_kind(run: Results) -> _TankKind:
    """The paper sorts tanks by τ, and a supplier by their size."""
    fleet = run.scenario.fleet
    if figures.has_band(run):
        return _TankKind("volume", "litres", fleet.volume_l)
    return _TankKind("τ", "hours", fleet.tau_h)


def _chart(run: Results, rows: IntArray) -> Chart:
    sample = rows[:: ceil(len(rows) / _MOST_DOTS)]
    ours, flat = (outcome.hot_water_price_ct_kwh[sample] for outcome in (run.outcome, run.flat))
    size = np.maximum(np.abs(ours), np.abs(flat))
    usual = size <= _OUTLIER * np.median(size)
    kind = _tank_kind(run)
    across, ours, flat = kind.values[sample][usual], ours[usual], flat[usual]
    x, y = value_axis(across), value_axis(ours, flat)
    marks = [
        Mark("dots flat", "Under a flat price", dots(x, y, across, flat)),
        Mark("dots ours", "These prices", dots(x, y, across, ours)),
    ]
    notes = []
    if len(sample) < len(rows):
        notes.append(f"Shown: {len(sample)} of the fleet’s {len(rows):,} rows, evenly spaced.")
    if not usual.all():
        notes.append(f"Left out: {np.sum(~usual)} that pay over {_OUTLIER} times the median.")
    title, label = f"Price of hot water by {kind.name}", f"{kind.name} in {kind.unit}"
    return Chart(title, "ct/kWh", x, y, marks, " ".join(notes), label)


def _extremes(run: Results, rows: IntArray) -> Table:
    fleet, ours = run.scenario.fleet, run.outcome.hot_water_price_ct_kwh
    change = ours - run.flat.hot_water_price_ct_kwh
    best, worst = rows[change[rows].argmin()], rows[change[rows].argmax()]
    chosen = {"Best off: ": best, "Worst off: ": worst} if best != worst else {"": best}
    kind = _tank_kind(run)
    return [["Heater", f"{kind.name}, {kind.unit[0]}", "ct/kWh", "Against flat"]] + [
        [
            which + shortened(fleet.ids[row]),
            number(kind.values[row]),
            fixed(ours[row], 2),
            fixed(change[row], 2, signed=True),
        ]
        for which, row in chosen.items()
    ]

"""Charts that go day by day, for runs too long to show every slot."""

import numpy as np

from tauheat.report import figures
from tauheat.report.axes import time_axis, value_axis
from tauheat.report.drawing import Chart, Mark, Pen
from tauheat.report.period import Period
from tauheat.report.wording import prefix_for
from tauheat.support.arrays import FloatArray


def day_charts(period: Period) -> list[Chart]:
    if not period.is_long:
        return []
    run, firsts = period.run, period.day_firsts
    edges_s = np.append(period.edges_s[firsts], period.edges_s[-1])
    x = time_axis(int(edges_s[0]), int(edges_s[-1]), run.scenario.timezone)

    def lines(title: str, unit: str, series: dict[tuple[str, str], FloatArray]) -> Chart:
        pen = Pen(x, value_axis(*series.values(), from_zero=True), edges_s)
        marks = [Mark(*look, pen.steps(values)) for look, values in series.items()]
        return Chart(title, unit, x, pen.y, marks, size="dense")

    ours, charts = ("ours", "These prices"), []
    loads_kw = {("flat", "Under a flat price"): run.flat.load_kw, ours: run.outcome.load_kw}
    if (thermostat_kw := figures.thermostat_kw(run)) is not None:
        loads_kw = {("thermostats", "On thermostats"): thermostat_kw, ours: run.outcome.load_kw}
    if period.target_kw is not None:
        compared = {("floor", "Floor"): run.floor.load_kw} if run.floor else {}
        compared[ours] = run.outcome.load_kw
        errors = {
            key: period.daily_error_percent(kw, period.target_kw) for key, kw in compared.items()
        }
        charts.append(lines("Each day’s error", "%", errors))
        loads_kw["target", "Target"] = period.target_kw
    prefix, divisor = prefix_for(max(kw.max() for kw in loads_kw.values()))
    peaks = {key: np.maximum.reduceat(kw, firsts) / divisor for key, kw in loads_kw.items()}
    charts.append(lines("Each day’s peak load", f"{prefix}W", peaks))

    prices = run.prices.values
    low, high = np.minimum.reduceat(prices, firsts), np.maximum.reduceat(prices, firsts)
    mean = period.daily_kwh(prices) / period.daily_kwh(np.ones(len(prices)))
    pen = Pen(x, value_axis(prices), edges_s)
    marks = [
        Mark("band", "Lowest to highest", pen.band(low, high)),
        Mark("ours", "Mean", pen.steps(mean)),
    ]
    return [*charts, Chart("Each day’s prices", "ct/kWh", x, pen.y, marks, size="dense")]

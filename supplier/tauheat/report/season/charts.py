"""The season's charts: the latest week slot by slot, and the whole of it day by day."""

from collections.abc import Callable
from datetime import timedelta

import numpy as np

from tauheat.model.days import instant_s
from tauheat.report.axes import time_axis, value_axis
from tauheat.report.drawing import Chart, Mark, Pen
from tauheat.report.season.figures import Season, Totals, peak_kw
from tauheat.report.wording import prefix_for
from tauheat.support.arrays import FloatArray

_LATEST_DAYS = 7
_FORECAST, _METERED = ("ours", "Forecast"), ("metered", "Metered")
_FLEET, _THERMOSTATS = ("ours", "The fleet"), ("thermostats", "On thermostats")
_Figures = dict[tuple[str, str], Callable[[Totals], float]]


def latest_chart(season: Season) -> Chart:
    since = season.days[-1].day - timedelta(days=_LATEST_DAYS)
    days = [day for day in season.days if day.day > since]
    start_s = np.concatenate([day.prices.start_s for day in days])
    edges_s = np.union1d(start_s, [day.prices.end_s[-1] for day in days])

    def placed(name: str) -> FloatArray:
        values = np.full(len(edges_s) - 1, np.nan)  # a missed day stays a gap
        values[np.searchsorted(edges_s, start_s)] = season.totals(days).column(name)
        return values

    loads_kw = [placed(name) for name in ("low_kw", "high_kw", "forecast_kw", "metered_kw")]
    prefix, divisor = prefix_for(peak_kw(np.concatenate(loads_kw)))
    low, high, forecast, metered = (kw / divisor for kw in loads_kw)
    x = time_axis(int(edges_s[0]), int(edges_s[-1]), season.timezone)
    pen = Pen(x, value_axis(high, forecast, metered, from_zero=True), edges_s.astype(float))
    marks = [
        Mark("band", "Likely range", pen.band(low, high)),
        Mark(*_METERED, pen.steps(metered)),
        Mark(*_FORECAST, pen.steps(forecast)),
    ]
    drawn = [mark for mark in marks if mark.path]
    return Chart("Load on the latest days", f"{prefix}W", x, pen.y, drawn, size="tall dense")


def daily_charts(season: Season) -> list[Chart]:
    first, last = season.days[0].day, season.days[-1].day
    dates = [first + timedelta(days=ahead) for ahead in range((last - first).days + 2)]
    edges_s = np.array([instant_s(day, 0, season.timezone) for day in dates], float)
    x = time_axis(int(edges_s[0]), int(edges_s[-1]), season.timezone)
    totals = {day.day: season.totals([day]) for day in season.counted}

    def chart(title: str, unit: str, figures: _Figures, from_zero: bool = True) -> Chart | None:
        lines = {
            look: np.array([figure(totals[day]) if day in totals else np.nan for day in dates[:-1]])
            for look, figure in figures.items()
        }
        lines = {look: values for look, values in lines.items() if not np.isnan(values).all()}
        if not lines:
            return None
        if unit in ("W", "Wh"):
            prefix, divisor = prefix_for(max(map(peak_kw, lines.values())))
            unit, lines = prefix + unit, {look: kilo / divisor for look, kilo in lines.items()}
        pen = Pen(x, value_axis(*lines.values(), from_zero=from_zero), edges_s)
        marks = [Mark(*look, pen.steps(values)) for look, values in lines.items()]
        return Chart(title, unit, x, pen.y, marks)

    peaks: _Figures = {
        _THERMOSTATS: lambda day: peak_kw(day.thermostat_kw),
        _METERED: lambda day: peak_kw(day.column("metered_kw")),
        _FORECAST: lambda day: peak_kw(day.column("forecast_kw")),
    }
    costs: _Figures = {
        _THERMOSTATS: lambda day: day.market_cost(day.thermostat_kw),
        _FLEET: lambda day: day.market_cost(day.fleet_kw),
    }
    imbalances: _Figures = {
        ("thermostats", "Thermostats, off the target"): lambda d: d.off_target_kwh(d.thermostat_kw),
        ("ours", "The fleet, off the target"): lambda day: day.off_target_kwh(day.fleet_kw),
        ("metered", "The fleet, off the forecast"): lambda day: day.off_forecast_kwh,
    }
    errors: _Figures = {("metered", ""): lambda day: day.forecast_error_percent}
    prices: _Figures = {("ours", ""): lambda day: day.mean_price_ct_kwh}
    charts = [
        chart("The forecast’s error against the meters", "%", errors),
        chart("Peak load", "W", peaks),
        chart("Cost at market prices", season.currency, costs),
        chart("Imbalance", "Wh", imbalances),
        chart("Mean price that customers paid", "ct/kWh", prices, from_zero=False),
    ]
    return [one for one in charts if one]

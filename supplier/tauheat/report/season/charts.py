"""The season's charts: the latest week slot by slot, and the whole of it day by day."""

from collections.abc import Callable, Mapping
from datetime import date, timedelta

import numpy as np

from tauheat.model.days import instant_s
from tauheat.report.axes import time_axis, value_axis
from tauheat.report.drawing import Chart, Mark, Pen
from tauheat.report.season.accounts import EXCHANGE, FLEET, THERMOSTATS, Accounts
from tauheat.report.season.figures import Season, Totals, peak_kw
from tauheat.report.wording import prefix_for
from tauheat.support.arrays import FloatArray

_LATEST_DAYS = 7
_FORECAST, _METERED = ("ours", "Forecast"), ("metered", "Metered")
_CAP = ("cap", "Cap")
_STYLES = {EXCHANGE: "exchange", THERMOSTATS: "thermostats", FLEET: "ours"}
_Lines = dict[tuple[str, str], Mapping[date, float]]


def latest_chart(season: Season) -> Chart:
    since = season.days[-1].day - timedelta(days=_LATEST_DAYS)
    days = [day for day in season.days if day.day > since]
    start_s = np.concatenate([day.prices.start_s for day in days])
    edges_s = np.union1d(start_s, [day.prices.end_s[-1] for day in days])

    def placed(name: str) -> FloatArray:
        values = np.full(len(edges_s) - 1, np.nan)  # a missed day stays a gap
        values[np.searchsorted(edges_s, start_s)] = Totals(days).column(name)
        return values

    loads_kw = [
        placed(name)
        for name in ("low_kw", "high_kw", "forecast_kw", "metered_kw", "position_kw", "cap_kw")
    ]
    prefix, divisor = prefix_for(peak_kw(np.concatenate(loads_kw)))
    low, high, forecast, metered, position, cap = (kw / divisor for kw in loads_kw)
    x = time_axis(int(edges_s[0]), int(edges_s[-1]), season.timezone)
    pen = Pen(
        x, value_axis(high, forecast, metered, position, cap, from_zero=True), edges_s.astype(float)
    )
    marks = [
        Mark("band", "Likely range", pen.band(low, high)),
        Mark(*_CAP, pen.steps(cap)),
        Mark("target", "Position", pen.steps(position)),
        Mark(*_METERED, pen.steps(metered)),
        Mark(*_FORECAST, pen.steps(forecast)),
    ]
    drawn = [mark for mark in marks if mark.path]
    return Chart("Load on the latest days", f"{prefix}W", x, pen.y, drawn, size="tall dense")


def daily_charts(season: Season, accounts: Accounts | None) -> list[Chart]:
    first, last = season.days[0].day, season.days[-1].day
    dates = [first + timedelta(days=ahead) for ahead in range((last - first).days + 2)]
    edges_s = np.array([instant_s(day, 0, season.timezone) for day in dates], float)
    x = time_axis(int(edges_s[0]), int(edges_s[-1]), season.timezone)

    def daily(figure: Callable[[Totals], float]) -> dict[date, float]:
        return {day.day: figure(Totals([day])) for day in season.counted}

    def chart(title: str, unit: str, figures: _Lines, from_zero: bool = True) -> Chart | None:
        lines = {
            look: np.array([figure.get(day, np.nan) for day in dates[:-1]])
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

    tariffs = accounts.tariffs if accounts else {}
    looks = {name: (style, name) for name, style in _STYLES.items() if name in tariffs}
    nets: _Lines = {
        look: accounts.daily_net_result(name) for name, look in looks.items() if accounts
    }
    imbalances: _Lines = {
        look: {day: one.short_kwh + one.long_kwh for day, one in tariffs[name].purchases.items()}
        for name, look in looks.items()
    }
    peaks: _Lines = {look: tariffs[name].peaks_kw for name, look in looks.items() if name != FLEET}
    peaks |= {
        _CAP: daily(lambda day: peak_kw(day.column("cap_kw"))),
        _METERED: daily(lambda day: peak_kw(day.column("metered_kw"))),
        _FORECAST: daily(lambda day: peak_kw(day.column("forecast_kw"))),
    }
    errors: _Lines = {("metered", ""): daily(lambda day: day.forecast_error_percent)}
    prices: _Lines = {("ours", ""): daily(lambda day: day.mean_price_ct_kwh)}
    charts = [
        chart("Net result", season.currency, nets, from_zero=False),
        chart("Peak load", "W", peaks),
        chart("Imbalance", "Wh", imbalances),
        chart("The forecast’s error against the meters", "%", errors),
        chart("Mean price that customers paid", "ct/kWh", prices, from_zero=False),
    ]
    return [one for one in charts if one]

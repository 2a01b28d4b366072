"""Putting the season's page together."""

from collections.abc import Iterator
from datetime import timedelta
from math import isnan, nan

import numpy as np

from tauheat.report.rendering import rendered
from tauheat.report.season.charts import daily_charts, latest_chart
from tauheat.report.season.figures import Season, Totals, peak_kw, ratio
from tauheat.report.tables import Table
from tauheat.report.wording import amount, counted, day_text, days_text, fixed, number

_UNKNOWN = "–"


def season_html(season: Season) -> bytes:
    days = season.days
    # A comparison needs both sides, which runs for ideal heaters do not have.
    both = [d for d in season.counted if not np.isnan(d.thermostat_kw + d.market_per_mwh).any()]
    totals = season.totals(both or season.counted)
    return rendered(
        "season.html",
        title=f"The season, {days_text([day.day for day in days])}" if days else "The season",
        facts=list(_facts(season)),
        held=season.held,
        findings=list(_findings(season, totals)) if season.counted else [],
        totals=_totals(season, totals) if season.counted else [],
        compared=counted(len(totals.days), "day"),
        gain=_gain(totals),
        latest=latest_chart(season) if days else None,
        charts=daily_charts(season) if days else [],
        days=_days(season) if days else [],
        whole_homes=season.whole_homes,
    )


def _facts(season: Season) -> Iterator[str]:
    if season.days:
        yield counted(season.days[-1].heaters, "heater")
    yield counted(len(season.days), "day") + " priced"
    yield f"{sum(day.is_metered for day in season.days):,} of them metered"
    if season.is_replay:
        yield "replayed"
    yield f"times in {season.timezone.key}"


def _findings(season: Season, totals: Totals) -> Iterator[str]:
    whole = season.totals(season.counted)
    if isnan(whole.forecast_error_percent):
        yield "No day has readings in metered/ yet, so every figure here is a forecast."
    else:
        band = f", and {_cell(whole.in_band_percent, 0)}% of the readings were in its likely range"
        band *= not isnan(whole.in_band_percent)
        yield f"The forecast missed the meters by {fixed(whole.forecast_error_percent, 1)}%{band}."
    ours, theirs = (totals.market_cost(kw) for kw in (totals.fleet_kw, totals.thermostat_kw))
    if not isnan(saved := theirs - ours):
        yield (
            f"At market prices the load cost {number(abs(saved))} {season.currency} "
            f"{'less' if saved >= 0 else 'more'} than on thermostats, or "
            f"{_cell(100 * ratio(abs(saved), totals.heater_days), 1)} ct for each heater and day. "
            f"A MWh cost {_cell(totals.per_mwh(totals.fleet_kw), 2)} in place of "
            f"{_cell(totals.per_mwh(totals.thermostat_kw), 2)}."
        )
        yield (
            f"It peaked at {amount(peak_kw(totals.fleet_kw), 'W')}, and thermostats would have at "
            f"{amount(peak_kw(totals.thermostat_kw), 'W')}."
        )
    yield f"Customers paid {_cell(totals.mean_price_ct_kwh, 2)} ct/kWh on average."


def _totals(season: Season, totals: Totals) -> Table:
    loads_kw, currency = (totals.fleet_kw, totals.thermostat_kw), season.currency
    used_kwh, costs = [*map(totals.kwh, loads_kw)], [*map(totals.market_cost, loads_kw)]
    imbalances_kwh = {
        "target": [*map(totals.off_target_kwh, loads_kw)],
        "forecast": [totals.off_forecast_kwh, nan],
    }

    def row(label: str, values: list[float], decimals: int) -> list[str]:
        return [label, *(_cell(value, decimals) for value in values)]

    table = [
        ["", "The fleet", "On thermostats"],
        row("Energy, kWh", used_kwh, 0),
        row("Peak load, kW", [*map(peak_kw, loads_kw)], 1),
        row(f"Cost at market prices, {currency}", costs, 2),
        row(f"… in {currency}/MWh", [*map(totals.per_mwh, loads_kw)], 2),
    ]
    for bought, off_kwh in imbalances_kwh.items():
        table.append(row(f"Imbalance if the {bought} is bought, kWh", off_kwh, 0))
        if (price := season.imbalance_price_per_mwh) is not None:
            label = f"… in {currency}, at {price:g} a MWh"
            table.append(row(label, [price * kwh / 1000 for kwh in off_kwh], 2))
    return [
        *table,
        row(f"Customers paid, {currency}", [totals.paid_ct / 100, nan], 2),
        row("… in ct/kWh", [totals.mean_price_ct_kwh, nan], 2),
        row("… in ct for each heater and day", [ratio(totals.paid_ct, totals.heater_days), nan], 1),
    ]


def _gain(totals: Totals) -> dict[str, str] | None:
    """What an operator needs in order to choose the level of the prices."""
    # Energy that is saved is not sold either, so only the cost of a kWh counts.
    per_kwh = (totals.per_mwh(totals.thermostat_kw) - totals.per_mwh(totals.fleet_kw)) / 10
    flat = ratio(totals.paid_ct, totals.kwh(totals.thermostat_kw))
    if isnan(per_kwh + flat):
        return None
    side = "less" if per_kwh >= 0 else "more"
    return {"per_kwh": fixed(abs(per_kwh), 2), "side": side, "flat": fixed(flat, 2)}


def _days(season: Season) -> Table:
    header = ["Day", "Forecast, kWh", "Metered, kWh", "Error, %", "Peak, kW"]
    header += [f"Market, {season.currency}", f"On thermostats, {season.currency}", "Paid, ct/kWh"]
    table, known = [header], {day.day: day for day in season.days}
    first, last = min(known), max(known)
    for back in range((last - first).days + 1):
        date = last - timedelta(days=back)
        name = day_text(date, year=first.year != last.year)
        if date not in known:
            table.append([f"{name} (missed)", *[_UNKNOWN] * (len(header) - 1)])
            continue
        day, totals = known[date], season.totals([known[date]])
        cells = [
            _cell(totals.kwh(day.forecast_kw), 0),
            _cell(totals.kwh(day.metered_kw), 0),
            _cell(totals.forecast_error_percent, 1),
            _cell(peak_kw(totals.fleet_kw), 1),
            _cell(totals.market_cost(totals.fleet_kw), 2),
            _cell(totals.market_cost(totals.thermostat_kw), 2),
            _cell(totals.mean_price_ct_kwh, 2),
        ]
        table.append([f"{name} ({day.remark})" if day.remark else name, *cells])
    return table


def _cell(value: float, decimals: int) -> str:
    return _UNKNOWN if isnan(value) else fixed(value, decimals)

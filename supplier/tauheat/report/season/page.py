"""Putting the season's page together."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from math import isnan, nan

import numpy as np

from tauheat.model.trading import Purchase
from tauheat.report.rendering import rendered
from tauheat.report.season.accounts import EXCHANGE, FLEET, THERMOSTATS, Accounts, accounts_of
from tauheat.report.season.charts import daily_charts, latest_chart
from tauheat.report.season.figures import Season, Totals, peak_kw, ratio
from tauheat.report.tables import Table
from tauheat.report.track_record import RECENT_DAYS, missed_badly
from tauheat.report.wording import amount, counted, day_text, days_text, fixed, number

_UNKNOWN = "–"
_OTHERWISE = {THERMOSTATS: "on thermostats", EXCHANGE: "with the exchange’s price passed on"}


def season_html(season: Season) -> bytes:
    days, accounts = season.days, accounts_of(season)
    return rendered(
        "season.html",
        title=f"The season, {days_text([day.day for day in days])}" if days else "The season",
        facts=list(_facts(season)),
        held=season.held,
        headline=_headline(season, accounts) if accounts else None,
        findings=list(_findings(season, accounts)) if season.counted else [],
        missed=_missed(season),
        warnings=[*filter(None, [_over_cap(season)]), *season.warnings],
        totals=_totals(season, accounts) if accounts else [],
        valuation=list(_valuation(season, accounts)) if accounts else [],
        latest=latest_chart(season) if days else None,
        charts=daily_charts(season, accounts) if days else [],
        days=_days(season, accounts) if days else [],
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


def _headline(season: Season, accounts: Accounts) -> str:
    net, days = number(accounts.net_result(FLEET)), counted(len(accounts.days), "day")
    return f"Net result: {net} {season.currency} in {days}"


def _findings(season: Season, accounts: Accounts | None) -> Iterator[str]:
    if accounts:
        yield from _comparisons(season, accounts)
    whole = Totals(season.counted)
    if isnan(whole.forecast_error_percent):
        yield "No day has readings in metered/ yet, so every figure here is a forecast."
    else:
        band = f", and {_cell(whole.in_band_percent, 0)}% of the readings were in its likely range"
        band *= not isnan(whole.in_band_percent)
        yield f"The forecast missed the meters by {fixed(whole.forecast_error_percent, 1)}%{band}."
    yield f"Customers paid {_cell(whole.mean_price_ct_kwh, 2)} ct/kWh on average."


def _comparisons(season: Season, accounts: Accounts) -> Iterator[str]:
    heater_days = sum(day.heaters for day in accounts.days)
    peaks_kw = {name: max(account.peaks_kw.values()) for name, account in accounts.tariffs.items()}
    for name in (name for name in _OTHERWISE if name in accounts.tariffs):
        gain = accounts.net_result(FLEET) - accounts.net_result(name)
        yield (
            f"That is {number(abs(gain))} {season.currency} {'more' if gain >= 0 else 'less'} than "
            f"{_OTHERWISE[name]}, or {_cell(100 * ratio(abs(gain), heater_days), 1)} ct for each "
            f"heater and day. The peak was {amount(peaks_kw[FLEET], 'W')} in place of "
            f"{amount(peaks_kw[name], 'W')}."
        )


def _missed(season: Season) -> str | None:
    recent = Totals([day for day in season.counted if day.is_metered][-RECENT_DAYS:])
    error = recent.forecast_error_percent
    if isnan(error) or not missed_badly(error, recent.column("fleet_kw").mean(), season.element_kw):
        return None
    days = counted(len(recent.days), "metered day")
    return f"Over the last {days}, the forecast missed the meters by {fixed(error, 0)}%."


def _over_cap(season: Season) -> str | None:
    over_kw = {day.day: peak_kw(day.metered_kw - day.cap_kw) for day in season.counted}
    if not (days := [day for day, kw in over_kw.items() if kw > 0]):
        return None
    worst = max(days, key=over_kw.__getitem__)
    return (
        f"The metered load passed the cap on {counted(len(days), 'day')}, by up to "
        f"{amount(over_kw[worst], 'W')} on {day_text(worst)}."
    )


def _totals(season: Season, accounts: Accounts) -> Table:
    tariffs, currency, revenue = accounts.tariffs, season.currency, sum(accounts.revenue.values())

    def row(label: str, figure: Callable[[Purchase], float], decimals: int = 2) -> list[str]:
        return [label, *(_cell(figure(account.total), decimals) for account in tariffs.values())]

    def spread(name: str) -> str:
        costs = [one.forecast_error_cost for one in tariffs[name].purchases.values()]
        return _cell(float(np.std(costs, ddof=1)) if costs[1:] else nan, 2)

    losses = [
        row(f"Lost by missing the position, {currency}", lambda total: total.forecast_error_cost),
        ["… its standard deviation by day", *map(spread, tariffs)],
    ]
    is_valued = season.imbalance_price_per_mwh or any(day.imbalance for day in accounts.days)
    return [
        ["", *tariffs],
        row(f"Net result, {currency}", lambda total: revenue - total.total_cost),
        row(f"Revenue, {currency}", lambda _: revenue),
        row(f"Day-ahead cost, {currency}", lambda total: total.day_ahead_cost),
        row(f"Imbalance cost, {currency}", lambda total: total.imbalance_cost),
        row(
            f"Both in {currency}/MWh", lambda total: 1000 * ratio(total.total_cost, total.load_kwh)
        ),
        row("Energy, kWh", lambda total: total.load_kwh, 0),
        row("Imbalance, short plus long, kWh", lambda total: total.short_kwh + total.long_kwh, 0),
        *(losses if is_valued else []),
        ["Peak load, kW", *(_cell(max(one.peaks_kw.values()), 1) for one in tariffs.values())],
    ]


def _valuation(season: Season, accounts: Accounts) -> Iterator[str]:
    """What a reader must know to trust the table."""
    days, premium = accounts.days, season.imbalance_price_per_mwh
    if len(accounts.tariffs) > 1:
        yield (
            "Each tariff delivers the same energy for the same bills, and is bought on a "
            "forecast of its own. All but Tauheat’s are modelled."
        )
    if guessed := sum(not (day.imbalance and day.is_metered) for day in days):
        extra = (
            f", plus {premium:g} {season.currency}/MWh on days with a position" if premium else ""
        )
        yield (
            f"Imbalance prices or readings are not in yet for {counted(guessed, 'day')}. There, "
            f"imbalance is valued at the exchange’s price{extra}."
        )
    if unbought := sum(not day.position for day in days):
        yield (
            f"On {counted(unbought, 'day')} the load was not bought in advance, so all of it "
            "counts as imbalance."
        )
    if left_out := len(season.counted) - len(days):
        yield f"Left out, for lack of market prices or a model: {counted(left_out, 'day')}."
    yield "Revenue is before the grid fees and taxes that your prices include."


def _days(season: Season, accounts: Accounts | None) -> Table:
    header = [
        "Day",
        *(f"{name}, {season.currency}" for name in ("Net result", "Day-ahead", "Imbalance")),
    ]
    header += ["Position, kWh", "Metered, kWh", "Forecast’s error, %", "Peak, kW"]
    table, known = [header], {day.day: day for day in season.days}
    purchases = accounts.tariffs[FLEET].purchases if accounts else {}
    nets = accounts.daily_net_result(FLEET) if accounts else {}
    first, last = min(known), max(known)
    for back in range((last - first).days + 1):
        date = last - timedelta(days=back)
        name = day_text(date, year=first.year != last.year)
        if date not in known:
            table.append([f"{name} (missed)", *[_UNKNOWN] * (len(header) - 1)])
            continue
        day, totals, bought = known[date], Totals([known[date]]), purchases.get(date)
        money = (nets[date], bought.day_ahead_cost, bought.imbalance_cost) if bought else [nan] * 3
        cells = [
            *(_cell(value, 2) for value in money),
            _cell(totals.kwh(day.position_kw), 0),
            _cell(totals.kwh(day.metered_kw), 0),
            _cell(totals.forecast_error_percent, 1),
            _cell(peak_kw(day.fleet_kw), 1),
        ]
        table.append([f"{name} ({day.remark})" if day.remark else name, *cells])
    return table


def _cell(value: float, decimals: int) -> str:
    return _UNKNOWN if isnan(value) else fixed(value, decimals)

"""Gathering the season's page from the job's folder."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tauheat.daily.exchange_load import passed_on_kw
from tauheat.daily.folder import DayState
from tauheat.daily.imbalance import folder_imbalance
from tauheat.daily.job_day import JobDay
from tauheat.daily.notices import warn
from tauheat.daily.past_days import PastDay, heaters_by_day
from tauheat.model.series import Series
from tauheat.model.trading import ImbalancePrices, check_currencies, currency
from tauheat.publishing.signed_prices import Standing
from tauheat.report.season.figures import Season, SeasonDay
from tauheat.report.season.page import season_html
from tauheat.report.wording import counted
from tauheat.support.arrays import FloatArray
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError

SEASON_FILE = "season.html"
_ALL_METERS = 0.995
_COLUMNS = ("expected_kw", "expected_low_kw", "expected_high_kw", "thermostat_kw", "cap_kw")


def write_season(
    job: JobDay, runs: Sequence[PastDay], held: str | None, silent: str | None
) -> None:
    warnings = [f"{silent}."] if silent else []
    if unproven := sum(Standing.UNPROVEN in past.prices.standings for past in runs):
        warnings.append(
            f"The archive is damaged, and cannot prove the prices of {counted(unproven, 'day')}."
        )
    page = season_html(replace(read_season(job, runs), held=held, warnings=warnings))
    path = job.folder.root / SEASON_FILE
    if not path.is_file() or path.read_bytes() != page:
        write_file(path, page)


def read_season(job: JobDay, runs: Sequence[PastDay]) -> Season:
    settings, fleet = job.settings, job.scenario.fleet
    sent = [past for past in runs if past.record.state != DayState.UNPUBLISHED]
    readings = job.any_readings
    metered = readings.heaters(sent, heaters_on=heaters_by_day(runs)) if readings else None
    markets = {past.day: one for past in runs if (one := job.market.at_hand(past.day))}
    imbalance = _imbalance(job, [*markets.values()])
    is_replay = bool(sent) and all(past.record.state == DayState.REPLAYED for past in sent)
    usual = DayState.REPLAYED if is_replay else DayState.PUBLISHED
    days = [
        replace(
            _day(job, past, metered, usual),
            market=markets.get(past.day),
            imbalance=imbalance and imbalance.within(*past.span_s),
            exchange_kw=_or_unknown(passed_on_kw(job, past, markets), past),
        )
        for past in runs
    ]
    if not any(day.counts and day.is_metered for day in days):
        days = [
            replace(day, counts=True)
            if past.record.state == DayState.REPLAYED and past.prices.is_priced
            else day
            for day, past in zip(days, runs, strict=True)
        ]
    return Season(
        days,
        settings.timezone,
        float(np.average(fleet.power_kw, weights=fleet.count)),
        currency(markets[max(markets)]) if markets else "EUR",
        settings.imbalance_price_per_mwh,
        settings.metering.whole_homes,
        is_replay,
    )


def _imbalance(job: JobDay, markets: Sequence[Series]) -> ImbalancePrices | None:
    try:
        if (prices := folder_imbalance(job)) and markets:
            check_currencies(markets[-1], prices)
        return prices
    except InputError as error:
        warn(f"{error}; {SEASON_FILE} does without the prices in imbalance/")
        return None


def _day(job: JobDay, past: PastDay, metered: Series | None, usual: DayState) -> SeasonDay:
    prices, state = past.columns["price_ct_kwh"], past.record.state

    forecast_kw, low_kw, high_kw, thermostat_kw, cap_kw = (
        _or_unknown(past.columns[name].values if name in past.columns else None, past)
        for name in _COLUMNS
    )
    metered = None if state == DayState.UNPUBLISHED else metered
    metered_kw = past.metered_kw(metered)
    if "cap_kw" not in past.columns and (cap := past.figure("peak_cap_kw")):
        cap_kw = np.full(len(prices), cap)
    remarks, position = [state.value] * (state != usual), None
    try:
        position = job.position(past.day)
        remarks += ["not bought in advance"] * (not position)
    except InputError as error:
        warn(f"{error}; {SEASON_FILE} takes {past.day} as not bought")
        remarks.append("position unreadable")
    remarks += [f"{check} overruled" for check in past.record.overruled]
    remarks += [
        one for one in (Standing.UNSIGNED, Standing.UNPROVEN) if one in past.prices.standings
    ]
    if job.any_readings and past.day in job.any_readings.sums.days:
        share = job.any_readings.coverage.share(past.day, past.figure("heaters"))
        remarks += [f"{share:.0%} of the meters"] * (share < _ALL_METERS)
    remarks += ["partly metered"] * bool(0 < np.isnan(metered_kw).sum() < len(prices))
    remarks += ["over the cap"] * bool(np.any(metered_kw > cap_kw))
    return SeasonDay(
        past.day,
        ", ".join(remarks),
        state == DayState.PUBLISHED and past.prices.is_priced,
        past.figure("heaters") or float(job.scenario.fleet.count.sum()),
        prices,
        position.power if position else None,
        forecast_kw,
        low_kw,
        high_kw,
        cap_kw,
        metered_kw,
        metered.within(*past.span_s) if metered else None,
        thermostat_kw,
        _or_unknown(None, past),
    )


def _or_unknown(values: FloatArray | None, past: PastDay) -> FloatArray:
    return np.full(len(past.columns["price_ct_kwh"]), np.nan) if values is None else values

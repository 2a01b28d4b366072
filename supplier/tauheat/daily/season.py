"""Gathering the season's page from the job's folder."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from tauheat.daily.archive import ArchivedDay
from tauheat.daily.exchange_load import passed_on_kw
from tauheat.daily.folder import DayState
from tauheat.daily.job_day import JobDay
from tauheat.daily.notices import warn
from tauheat.daily.positions import read_position
from tauheat.daily.settlement import folder_imbalance
from tauheat.model.series import Series, filled
from tauheat.model.trading import ImbalancePrices, check_currencies, currency
from tauheat.publishing.runs import read_summary
from tauheat.report.season.figures import Season, SeasonDay
from tauheat.report.season.page import season_html
from tauheat.support.arrays import FloatArray
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError

SEASON_FILE = "season.html"
_COLUMNS = ("expected_kw", "expected_low_kw", "expected_high_kw", "thermostat_kw", "cap_kw")


def write_season(job: JobDay, archive: Sequence[ArchivedDay], held: str | None) -> None:
    page = season_html(replace(read_season(job, archive), held=held))
    path = job.folder.root / SEASON_FILE
    if not path.is_file() or path.read_bytes() != page:
        write_file(path, page)


def read_season(job: JobDay, archive: Sequence[ArchivedDay]) -> Season:
    settings, fleet = job.settings, job.scenario.fleet
    sent = [past for past in archive if past.record.state != DayState.UNPUBLISHED]
    metered = job.readings.heaters(sent) if job.readings else None
    markets = {past.day: one for past in archive if (one := job.market.at_hand(past.day))}
    imbalance = _imbalance(job, [*markets.values()])
    is_replay = bool(sent) and all(past.record.state == DayState.REPLAYED for past in sent)
    usual = DayState.REPLAYED if is_replay else DayState.PUBLISHED
    days = [
        replace(
            _day(job, past, metered, usual),
            market=markets.get(past.day),
            imbalance=imbalance and imbalance.within(*_span_s(past)),
            exchange_kw=_or_unknown(passed_on_kw(job, past, markets), past),
        )
        for past in archive
    ]
    if not any(day.counts and day.is_metered for day in days):
        days = [
            replace(day, counts=True) if past.record.state == DayState.REPLAYED else day
            for day, past in zip(days, archive, strict=True)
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


def _day(job: JobDay, past: ArchivedDay, metered: Series | None, usual: DayState) -> SeasonDay:
    prices, state = past.columns["price_ct_kwh"], past.record.state

    def on_slots(series: Series | None) -> FloatArray:
        return _or_unknown(filled(prices, series) if series else None, past)

    forecast_kw, low_kw, high_kw, thermostat_kw, cap_kw = (
        on_slots(past.columns.get(c)) for c in _COLUMNS
    )
    metered = None if state == DayState.UNPUBLISHED else metered
    metered_kw = on_slots(metered)
    summary: dict[str, Any] = {}
    with suppress(InputError):  # the day's figures do not depend on it
        summary = read_summary(past.folder)
    if "cap_kw" not in past.columns and summary.get("peak_cap_kw"):
        cap_kw = np.full(len(prices), float(summary["peak_cap_kw"]))
    remarks, position = [state.value] * (state != usual), None
    try:
        position = read_position(job.folder, past.day, job.settings.timezone)
        remarks += ["not bought in advance"] * (not position)
    except InputError as error:
        warn(f"{error}; {SEASON_FILE} takes {past.day} as not bought")
        remarks.append("position unreadable")
    remarks += [f"{check} overruled" for check in past.record.overruled]
    remarks += ["partly metered"] * bool(0 < np.isnan(metered_kw).sum() < len(prices))
    remarks += ["over the cap"] * bool(np.any(metered_kw > cap_kw))
    return SeasonDay(
        past.day,
        ", ".join(remarks),
        state == DayState.PUBLISHED,
        float(summary.get("heaters") or job.scenario.fleet.count.sum()),
        prices,
        position.power if position else None,
        forecast_kw,
        low_kw,
        high_kw,
        cap_kw,
        metered_kw,
        metered.within(*_span_s(past)) if metered else None,
        thermostat_kw,
        on_slots(None),
    )


def _span_s(past: ArchivedDay) -> tuple[int, int]:
    slots = past.columns["price_ct_kwh"]
    return int(slots.start_s[0]), int(slots.end_s[-1])


def _or_unknown(values: FloatArray | None, past: ArchivedDay) -> FloatArray:
    return np.full(len(past.columns["price_ct_kwh"]), np.nan) if values is None else values

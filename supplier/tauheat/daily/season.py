"""Gathering the season's page from the job's folder."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tauheat.daily.archive import ArchivedDay
from tauheat.daily.folder import DayState, JobFolder
from tauheat.daily.market_day import whole_day
from tauheat.daily.readings import JobReadings
from tauheat.daily.settings import JobSettings
from tauheat.model.series import Series
from tauheat.publishing.runs import read_summary
from tauheat.readers.markets import read_market
from tauheat.report.season.figures import Season, SeasonDay
from tauheat.report.season.page import season_html
from tauheat.support.arrays import FloatArray
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError
from tauheat.twin.timeline import filled

SEASON_FILE = "season.html"
_COLUMNS = ("target_kw", "expected_kw", "expected_low_kw", "expected_high_kw")


def write_season(
    folder: JobFolder,
    settings: JobSettings,
    archive: Sequence[ArchivedDay],
    readings: JobReadings | None,
    held: str | None,
) -> None:
    page = season_html(replace(read_season(folder, settings, archive, readings), held=held))
    path = folder.root / SEASON_FILE
    if not path.is_file() or path.read_bytes() != page:
        write_file(path, page)


def read_season(
    folder: JobFolder,
    settings: JobSettings,
    archive: Sequence[ArchivedDay],
    readings: JobReadings | None,
) -> Season:
    sent = [past for past in archive if past.record.state != DayState.UNPUBLISHED]
    metered = readings.heaters(sent) if readings else None
    markets = [_market(folder, past, settings) for past in archive]
    is_replay = bool(sent) and all(past.record.state == DayState.REPLAYED for past in sent)
    usual = DayState.REPLAYED if is_replay else DayState.PUBLISHED
    days = [_day(*each, metered, usual) for each in zip(archive, markets, strict=True)]
    if not any(day.counts and day.is_metered for day in days):
        days = [
            replace(day, counts=True) if past.record.state == DayState.REPLAYED else day
            for day, past in zip(days, archive, strict=True)
        ]
    units = [market.unit for market in markets if market]
    return Season(
        days,
        settings.timezone,
        units[-1].split("_")[1].upper() if units else "EUR",
        settings.imbalance_price_per_mwh,
        settings.metering.whole_homes,
        is_replay,
    )


def _market(folder: JobFolder, past: ArchivedDay, settings: JobSettings) -> Series | None:
    with suppress(InputError):
        market = read_market(folder.market(past.day), settings.timezone, settings.scenario["zone"])
        return whole_day(market, past.day, settings.timezone)[0]
    return None


def _day(
    past: ArchivedDay, market: Series | None, metered: Series | None, usual: DayState
) -> SeasonDay:
    prices, state = past.columns["price_ct_kwh"], past.record.state

    def on_slots(series: Series | None) -> FloatArray:
        return filled(prices, series) if series else np.full(len(prices), np.nan)

    target_kw, forecast_kw, low_kw, high_kw = (on_slots(past.columns.get(c)) for c in _COLUMNS)
    metered_kw = on_slots(None if state == DayState.UNPUBLISHED else metered)
    remarks = [state.value] * (state != usual)
    remarks += [f"{check} overruled" for check in past.record.overruled]
    remarks += ["partly metered"] * bool(0 < np.isnan(metered_kw).sum() < len(prices))
    return SeasonDay(
        past.day,
        ", ".join(remarks),
        state == DayState.PUBLISHED,
        float(read_summary(past.folder).get("heaters", np.nan)),
        prices,
        on_slots(market),
        target_kw,
        forecast_kw,
        low_kw,
        high_kw,
        metered_kw,
        on_slots(past.columns.get("thermostat_kw")),
    )

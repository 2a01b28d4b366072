"""The exchange's prices of a day: from the folder's market/, or else from the source."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.daily.file_cache import FileCache
from tauheat.daily.folder import JobFolder, files_in
from tauheat.daily.holds import Hold
from tauheat.daily.notices import warn
from tauheat.daily.settings import JobSettings
from tauheat.model.days import day_span_s, iso_time
from tauheat.model.plausibility import implausible_market
from tauheat.model.series import Series
from tauheat.readers.markets import market_csv, read_market
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError


@dataclass(frozen=True)
class JobMarket:
    """market/DAY.csv counts for its own day alone. Exports under other names serve for any day."""

    folder: JobFolder
    settings: JobSettings
    cache: FileCache

    def day(self, day: date, **fetching: Any) -> tuple[Series, list[Hold]]:
        """The whole day's prices, with any gaps filled, and the reasons to hold the day back."""
        path = self.folder.market(day)
        if not (found := self._stored(day)):
            fetched = self.fetched(day, 1, **fetching)
            cause = implausible_market(fetched, day)
            if cause and "market" not in self.settings.limits.accepted:
                # It is not saved, so that the next call asks again.
                remedy = (
                    f"wait for the source to mend it, change source, or save an export as {path}"
                )
                return fetched, [Hold("market", cause, remedy)]
            self.save(day, fetched)
            found = whole_day(self.read(path), day, self.settings.timezone)
        market, cause = found
        cause = cause or implausible_market(market, day)
        remedy = f"replace {path} with a sound export, or delete it so that the job fetches the day"
        return market, [Hold("market", cause, remedy)] if cause else []

    def at_hand(self, day: date) -> Series | None:
        """The day's prices, if the folder has readable ones. Any gaps are filled."""
        with suppress(InputError):
            if found := self._stored(day):
                return found[0]
        return None

    def fetched(self, first_day: date, days: int, **fetching: Any) -> Series:
        from tauheat.readers.markets.fetching import fetch_days

        options = {**self.settings.fetch, **fetching}
        return fetch_days(
            first_day=first_day, days=days, timezone=self.settings.timezone, **options
        )

    def save(self, day: date, prices: Series) -> None:
        write_file(self.folder.market(day), market_csv(prices, self.settings.timezone))

    def read(self, path: Path) -> Series:
        timezone, zone = self.settings.timezone, self.settings.scenario["zone"]
        options = self.settings.reading.get("market", {})
        given = options if options and not _is_own_form(path) else {}
        return self.cache.series(path, lambda: [read_market(path, timezone, zone, **given)])[0]

    def _stored(self, day: date) -> tuple[Series, str | None] | None:
        timezone = self.settings.timezone
        if (path := self.folder.market(day)).exists():
            return whole_day(self.read(path), day, timezone)
        for export in self._exports:
            with suppress(InputError):
                return export.day(day, timezone), None
        return None

    @cached_property
    def _exports(self) -> list[Series]:
        exports = []
        for path in files_in(self.folder.root / "market"):
            if not path.match("????-??-??.csv"):
                try:
                    exports.append(self.read(path))
                except InputError as error:
                    warn(f"{error}; this file was left out")
        return exports


def _is_own_form(path: Path) -> bool:
    """The days that the job has fetched lie among the operator's exports, and need no options."""
    with suppress(OSError), path.open("rb") as file:
        return bool(re.match(rb"start,price_[a-z]{3}_mwh(?:,end)?\r?\n", file.readline(100)))
    return False


def whole_day(market: Series, day: date, timezone: ZoneInfo) -> tuple[Series, str | None]:
    """The day's slots, interpolated across any gaps, and a sentence about those."""
    begin_s, end_s = day_span_s(day, timezone)
    own = np.flatnonzero((market.end_s > begin_s) & (market.start_s < end_s))
    if not len(own):
        held = market.days(timezone)
        raise InputError(
            f"{market.source}: it has no prices for {day}, but for {held[0]} to {held[-1]}; "
            "replace it, or delete it so that the job fetches the day"
        )
    part = market.slots(own[0], own[-1] + 1)
    slot_s = int(np.gcd.reduce([*part.length_s, *(part.start_s - begin_s)]))
    start_s = np.arange(begin_s, end_s, slot_s)
    holder = np.searchsorted(part.start_s, start_s, side="right") - 1
    known = (holder >= 0) & (start_s < part.end_s[holder])
    if known.all():
        return market.day(day, timezone), None
    values = np.interp(start_s, start_s[known], part.values[holder[known]])
    cause = (
        f"{market.source}: {day} is partial: {np.sum(~known)} of {len(known)} slots are missing, "
        f"the first at {iso_time(start_s[~known][0], timezone)} (if overruled, they are filled "
        "from their neighbours)"
    )
    filled = replace(part, start_s=start_s, length_s=np.full(len(start_s), slot_s), values=values)
    return filled, cause

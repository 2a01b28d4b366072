"""The day's market prices: from market/DAY.csv, or else from the source."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.daily.holds import Hold
from tauheat.daily.settings import JobSettings
from tauheat.model.days import day_span_s, iso_time
from tauheat.model.plausibility import implausible_market
from tauheat.model.series import Series
from tauheat.readers.markets import market_csv, read_market
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError


def market_day(path: Path, day: date, settings: JobSettings) -> tuple[Series, list[Hold]]:
    """The whole day's prices, with any gaps filled, and the reasons to hold the day back."""
    timezone = settings.timezone
    if not path.exists():
        from tauheat.readers.markets.fetching import fetch_days

        fetched = fetch_days(first_day=day, days=1, timezone=timezone, **settings.fetch)
        cause = implausible_market(fetched, day)
        if cause and "market" not in settings.limits.accepted:
            # It is not saved, so that the next call asks again.
            remedy = f"wait for the source to mend it, change source, or save an export as {path}"
            return fetched, [Hold("market", cause, remedy)]
        write_file(path, market_csv(fetched, timezone))
    market, cause = whole_day(read_market(path, timezone, settings.scenario["zone"]), day, timezone)
    cause = cause or implausible_market(market, day)
    remedy = f"replace {path} with a sound export, or delete it so that the job fetches the day"
    return market, [Hold("market", cause, remedy)] if cause else []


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

"""The prices of a run folder, as slots to publish."""

import json
from datetime import date
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from tauheat.model.days import DEFAULT_TIMEZONE, day_span_s, find_timezone, iso_time, local_day
from tauheat.publishing.files import read_small_file
from tauheat.publishing.record import Slot
from tauheat.readers.inputs import read_prices
from tauheat.support.errors import InputError
from tauheat_core.message import MAX_PRICE_CT_KWH

_SUMMARY_FORMAT = 1


def read_run(folder: Path, day: date | None = None) -> tuple[list[Slot], ZoneInfo]:
    """The slots of a run, or of one of its days, and the run's time zone."""
    timezone = run_timezone(folder)
    path = folder / "prices.csv"
    prices = read_prices(path, timezone)
    columns = (prices.start_s.tolist(), prices.end_s.tolist(), prices.values.tolist())
    slots = [Slot(*row) for row in zip(*columns, strict=True)]
    if day:
        begin_s, end_s = day_span_s(day, timezone)
        slots = [slot for slot in slots if begin_s <= slot.start_s < end_s]
        if not slots:
            days = prices.days(timezone)
            raise InputError(f"{path}: no prices for {day}; it holds {days[0]} to {days[-1]}")
    _refuse_part_of_a_day(path, slots, timezone)
    for slot in slots:
        if not abs(slot.price_ct_kwh) <= MAX_PRICE_CT_KWH:
            raise InputError(
                f"{path}: the price for {iso_time(slot.start_s, timezone)} is beyond "
                f"±{MAX_PRICE_CT_KWH:,} ct/kWh"
            )
    return slots, timezone


def _refuse_part_of_a_day(path: Path, slots: list[Slot], timezone: ZoneInfo) -> None:
    """Runs hold whole days, so a missing slot means a damaged file; publishing is for good."""
    day_end_s = day_span_s(local_day(slots[-1].start_s, timezone), timezone)[1]
    next_starts_s = [slot.start_s for slot in slots[1:]] + [day_end_s]
    for slot, next_s in zip(slots, next_starts_s, strict=True):
        if slot.end_s < next_s:
            raise InputError(
                f"{path}: no price for {iso_time(slot.end_s, timezone)}; is the file cut off?"
            )


def run_timezone(folder: Path) -> ZoneInfo:
    name = str(read_summary(folder).get("timezone", DEFAULT_TIMEZONE))
    try:
        return find_timezone(name)
    except InputError as error:
        raise InputError(f"{folder / 'summary.json'}: {error}") from error


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    if not folder.is_dir():
        raise InputError(f"{folder}: not a run; give the folder that `tauheat price` wrote")
    try:
        summary = json.loads(read_small_file(path, limit_mb=64))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from error
    found = summary.get("format") if isinstance(summary, dict) else None
    if not isinstance(found, int):
        raise InputError(f"{path}: not the summary of a run: it names no format")
    if found > _SUMMARY_FORMAT:
        raise InputError(f"{path}: has format {found}, which needs a newer Tauheat")
    return dict(summary)

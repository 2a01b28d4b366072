"""The steps before and after pricing, as plain functions for scripts and notebooks."""

from datetime import date
from os import PathLike
from pathlib import Path

from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.publishing import publisher
from tauheat.publishing.broker import Broker
from tauheat.readers.markets import market_csv
from tauheat.readers.markets.fetching import fetch_days
from tauheat.support.atomic import write_file


def fetch(
    source: str,
    day: date,
    out: str | PathLike[str],
    *,
    days: int = 1,
    zone: str | None = None,
    timezone: str = DEFAULT_TIMEZONE,
    url: str | None = None,
) -> Path:
    """Download whole days of prices to the file `out`, as `tauheat market fetch` does."""
    local = find_timezone(timezone)
    write_file(Path(out), market_csv(fetch_days(source, day, days, local, zone, url), local))
    return Path(out)


def publish(
    run: str | PathLike[str],
    key: str | PathLike[str],
    out: str | PathLike[str],
    *,
    mqtt: str | None = None,
) -> list[str]:
    """Sign the prices in the folder `run`, as `tauheat publish` does. Returns any warnings."""
    broker = Broker.at(mqtt, None) if mqtt else None
    outcome = publisher.publish(Path(run), Path(key), Path(out), broker=broker)
    return [outcome.warning] if outcome.warning else []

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
    """Download whole days of day-ahead prices, as ``tauheat market fetch`` does.

    Parameters
    ----------
    source : {"awattar", "energy-charts", "entsoe"}
    day : datetime.date
        The first local day.
    out : path
        The market file to write, with prices per MWh.
    days : int, default 1
    zone : str, optional
        The bidding zone; DE-LU by default.
    timezone : str, default "Europe/Berlin"
    url : str, optional
        A mirror, in place of the service.

    Returns
    -------
    pathlib.Path
        `out`.

    Raises
    ------
    NotPublishedError
        If a slot has no price yet. Nothing is written.
    TauheatError
        If the service fails.
    """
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
    """Sign a run's prices for devices to fetch, as ``tauheat publish`` does.

    Parameters
    ----------
    run : path
        A saved run's folder.
    key : path
        private.pem, from ``tauheat keygen``.
    out : path
        The message file, which is the same every day.
    mqtt : str, optional
        Also retain the message at ``mqtt(s)://[user@]host[:port][/topic]``.

    Returns
    -------
    list of str
        Warnings: prices that are past, implausible, or made for ideal heaters.

    Raises
    ------
    InputError
        If the run would change a published price, or a file is wrong.
    TauheatError
        If the broker or the disk fails.
    """
    broker = Broker.at(mqtt, None) if mqtt else None
    return list(publisher.publish(Path(run), Path(key), Path(out), broker=broker).warnings)

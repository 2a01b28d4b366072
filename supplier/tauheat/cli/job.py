"""The jobs as functions. They live here since their settings are the other commands' options."""

from datetime import date
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from tauheat.cli import cli
from tauheat.cli.options import OwnOption, model_arguments, parse_day
from tauheat.cli.settings import SettingsFile
from tauheat.daily.bidding import BidJob, BidResult
from tauheat.daily.billing.job import BillingJob, BillTotals
from tauheat.daily.folder import SETTINGS_FILE
from tauheat.daily.job import DailyJob, DailyResult
from tauheat.daily.notices import warn
from tauheat.daily.settings import BillingTerms, JobSettings, Limits, Metering
from tauheat.daily.settlement import Settlement, SettlementJob
from tauheat.model.days import find_timezone
from tauheat.model.scenario import CAP_TOLERANCE, AnyPath
from tauheat.model.tariff import Tariff
from tauheat.support.errors import InputError


def run_bid(folder: AnyPath, day: date | None = None, **options: Any) -> BidResult:
    """Write the schedule to buy at the day-ahead auction, as ``tauheat bid`` does.

    Parameters
    ----------
    folder, day, **options
        As for :func:`run_daily`.

    Returns
    -------
    BidResult
        With the attributes ``day``, ``bid``, ``summary`` and ``is_new``.

    Raises
    ------
    HeldError
        If the bid looks wrong. It is not written.
    InputError
        If a file or a setting is wrong, or the day has been priced already.
    TauheatError
        If there are no earlier prices to forecast from, or the disk fails.
    """
    return bid_job(Path(folder), day.isoformat() if day else "tomorrow", options).run()


def run_daily(folder: AnyPath, day: date | None = None, **options: Any) -> DailyResult:
    """Price, check and publish one day, as ``tauheat daily`` does.

    It is safe to repeat, to call twice at once, and to interrupt. Notes and warnings go to the
    logger ``tauheat``.

    Parameters
    ----------
    folder : path
        Holds tauheat.toml; see :func:`init_folder`.
    day : datetime.date, optional
        Tomorrow by default. A past day is replayed.
    **options
        The command's options, in place of the folder's settings: for example
        ``accept_peak=True``, ``max_error=30`` (%) or ``max_peak=120`` (kW).

    Returns
    -------
    DailyResult
        With the attributes ``day``, ``run``, ``summary``, ``status``, ``season`` and ``trade``.

    Raises
    ------
    HeldError
        If the day looks wrong. Nothing is published.
    NotPublishedError
        If the day has no position, and the market's prices are not out yet.
    InputError
        If a file or a setting is wrong.
    TauheatError
        If the source, the broker or the disk fails.
    """
    return daily_job(Path(folder), day.isoformat() if day else "tomorrow", options).run()


def settle(folder: AnyPath, first_day: date, days: int, accept_archive: bool = False) -> Settlement:
    """Work out what some days earned and cost, as ``tauheat settle`` does.

    Parameters
    ----------
    folder : path
        A job's folder, with readings in metered/ and prices in imbalance/.
    first_day : datetime.date
    days : int
        1 to 3,660.
    accept_archive : bool, default False
        Take the runs' own prices where the archive is damaged.

    Returns
    -------
    Settlement
        With ``summary()`` and ``open_days``.

    Raises
    ------
    NotPublishedError
        If no day has both its readings and its imbalance prices yet.
    InputError
        If a file or a setting is wrong.
    """
    return settlement_job(Path(folder), first_day.isoformat(), accept_archive).run(days)


def bill(folder: AnyPath, first_day: date, days: int, out: AnyPath, **options: Any) -> BillTotals:
    """Write each meter's bill, or one meter's statement, as ``tauheat bill`` does.

    Parameters
    ----------
    folder : path
        A job's folder, with readings in metered/.
    first_day : datetime.date
    days : int
        1 to 3,660.
    out : path
        The CSV file to write. A statement may also be a page, if the name ends in .html.
    **options
        The command's options, in place of the folder's settings: ``meter``, ``fee`` and
        ``fallback_price`` (ct/kWh), ``standing_charge`` (ct a day), ``vat`` (%) and
        ``accept_archive``.

    Returns
    -------
    BillTotals
        With ``meters``, ``energy_kwh``, ``energy_charge`` and ``amount``.

    Raises
    ------
    NotPublishedError
        If the days have no readings yet.
    InputError
        If a slot has no price, the archive is damaged, or a file or a setting is wrong.
    """
    meter = options.pop("meter", None)
    return billing_job(Path(folder), first_day.isoformat(), options).run(days, Path(out), meter)


def bid_job(root: Path, day: str, options: dict[str, Any]) -> BidJob:
    settings = read_settings(root, options, "bid")
    return BidJob(root, settings, parse_day(day, settings.timezone.key))


def daily_job(root: Path, day: str, options: dict[str, Any]) -> DailyJob:
    settings = read_settings(root, options)
    return DailyJob(root, settings, parse_day(day, settings.timezone.key))


def settlement_job(root: Path, first_day: str, accept_archive: bool = False) -> SettlementJob:
    settings = read_settings(root, {"accept_archive": True} if accept_archive else {}, "bill")
    return SettlementJob(root, settings, parse_day(first_day, settings.timezone.key))


def billing_job(root: Path, first_day: str, options: dict[str, Any]) -> BillingJob:
    settings = read_settings(root, options, "bill")
    return BillingJob(root, settings, parse_day(first_day, settings.timezone.key))


def read_settings(root: Path, overrides: dict[str, Any], command: str = "daily") -> JobSettings:
    if not (root / SETTINGS_FILE).is_file():
        raise InputError(f"{root} has no {SETTINGS_FILE}; `tauheat init` sets up a job's folder")
    file = SettingsFile(root / SETTINGS_FILE, click.Context(cli))
    own = file.parse("daily", ["FOLDER"]).params
    if command == "bid":
        own |= file.parse("bid", ["FOLDER"], **_without(own, "folder")).params
    if command == "bill":
        billing = file.parse("bill", ["FOLDER", "--from=-", "--days=1", "--out=-"]).params
        own |= _without(billing, "first", "days", "out", "meter")
    if unknown := overrides.keys() - own.keys():
        raise InputError(f"the job has no option {min(unknown)!r}")
    own |= overrides

    # The job names the market file, which sets a target in [price] aside, as on a command line.
    price = file.parse("price", ["--market=-", "--out=-"], fleet=root / "fleet.csv")
    files = _without(price.params, "day", "market", "rolling", "previous", "out", "as_json")
    if price.get_parameter_source("realistic") == ParameterSource.DEFAULT:
        files["realistic"] = files["method"] == "best"
    if own["target"]:
        files |= {"target": Path(own["target"]), "surplus": None}
    elif file.parse("price", ["--out=-"], fleet=root).params["target"]:
        warn("the job follows the market, not the target in [price]; put that in [daily] to use it")
    files["base_load"] = own["base_load"] if own["target"] else None
    if own["imbalance_price"] is not None:
        files["imbalance_price"] = own["imbalance_price"]
    more_exports, files["metered"] = files["metered"], None
    realistic, model = model_arguments(files)
    tariff = Tariff(*(files.pop(name) for name in ("min_price", "max_price", "decimals")))

    fetch = file.parse("market fetch", ["--out=-"], source="energy-charts").params
    message = {"key": root / "keys" / "private.pem", "out": root / "public" / "prices.jws"}
    cap_kw = files["peak_cap_kw"]
    accepted = [name for name, value in own.items() if name.startswith("accept_") and value]
    return JobSettings(
        find_timezone(files["timezone"]),
        _without(fetch, "day", "days", "timezone", "out", "as_json"),
        files,
        tariff,
        realistic,
        _without(model, "metered"),
        file.parse("publish", ["RUN"], **message).params,
        Limits(
            own["plausible_prices"],
            own["max_error"],
            cap_kw and cap_kw * CAP_TOLERANCE if own["max_peak"] is None else own["max_peak"],
            frozenset(name.removeprefix("accept_") for name in accepted),
            100 * (CAP_TOLERANCE - 1) if files["peak_cap_file"] else None,
        ),
        Metering(
            _meter_options(file, files["timezone"]),
            more_exports,
            own["metered_homes"],
            own["whole_homes"],
            own["comparison_homes"],
            own["comparison_heaters"],
            own["homes_per_meter"],
        ),
        files["imbalance_price"],
        own["mean_price"],
        BillingTerms.of(own),
        {kind: _reading_options(file, kind) for kind in ("market", "imbalance", "target")},
    )


def _meter_options(file: SettingsFile, timezone: str) -> dict[str, Any]:
    # A meter that lacks an interval must not look like a heater that drew nothing.
    convert = file.parse("meter convert", ["FILE", "--out=-"], timezone=timezone, gaps="scale")
    return _without(convert.params, "paths", "out", "as_json")


def _reading_options(file: SettingsFile, kind: str) -> dict[str, Any]:
    convert = file.parse(f"{kind} convert", ["FILE", "--out=-"])
    own = [str(option.name) for option in convert.command.params if isinstance(option, OwnOption)]
    return {name: convert.params[name] for name in own if convert.params[name]}


def _without(options: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in names}

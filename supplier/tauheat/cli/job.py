"""`run_daily`. It lives here since a job's settings are the options of the other commands."""

from datetime import date
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from tauheat.cli import cli
from tauheat.cli.options import model_arguments, parse_day
from tauheat.cli.settings import SettingsFile
from tauheat.daily.folder import SETTINGS_FILE
from tauheat.daily.job import DailyJob, DailyResult
from tauheat.daily.notices import warn
from tauheat.daily.settings import JobSettings, Limits, Metering
from tauheat.model.days import find_timezone
from tauheat.model.scenario import AnyPath
from tauheat.model.tariff import Tariff
from tauheat.support.errors import InputError

_CAP_TOLERANCE = 1.05  # without max-peak, a forecast may pass peak-cap by this factor


def run_daily(folder: AnyPath, day: date | None = None, **options: Any) -> DailyResult:
    """Fetch, price, check and publish one day, as ``tauheat daily`` does.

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
        With the attributes ``day``, ``run``, ``summary``, ``status`` and ``season``.

    Raises
    ------
    HeldError
        If the day looks wrong. Nothing is published.
    NotPublishedError
        If the market's prices are not out yet.
    InputError
        If a file or a setting is wrong.
    TauheatError
        If the source, the broker or the disk fails.
    """
    return run_job(Path(folder), day.isoformat() if day else "tomorrow", options)


def run_job(root: Path, day: str, options: dict[str, Any]) -> DailyResult:
    settings = read_settings(root, options)
    return DailyJob(root, settings, parse_day(day, settings.timezone.key)).run()


def read_settings(root: Path, overrides: dict[str, Any]) -> JobSettings:
    if not (root / SETTINGS_FILE).is_file():
        raise InputError(f"{root} has no {SETTINGS_FILE}; `tauheat init` sets up a job's folder")
    file = SettingsFile(root / SETTINGS_FILE, click.Context(cli))
    own = file.parse("daily", ["FOLDER"]).params
    if unknown := overrides.keys() - own.keys():
        raise InputError(f"the daily job has no option {min(unknown)!r}")
    own |= overrides

    # The job names the market file, which sets a target in [price] aside, as on a command line.
    price = file.parse("price", ["--market=-", "--out=-"], fleet=root / "fleet.csv")
    files = _without(price.params, "day", "market", "rolling", "previous", "out", "as_json")
    if price.get_parameter_source("realistic") == ParameterSource.DEFAULT:
        files["realistic"] = files["method"] == "best"
    if own["target"]:
        files |= {"target": Path(own["target"]), "peak_cap_kw": None, "surplus": None}
    elif file.parse("price", ["--out=-"], fleet=root).params["target"]:
        warn("the job follows the market, not the target in [price]; put that in [daily] to use it")
    files["base_load"] = own["base_load"] if own["target"] else None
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
            cap_kw and cap_kw * _CAP_TOLERANCE if own["max_peak"] is None else own["max_peak"],
            frozenset(name.removeprefix("accept_") for name in accepted),
        ),
        Metering(
            _meter_options(file, files["timezone"]),
            more_exports,
            own["metered_homes"],
            own["whole_homes"],
            own["comparison_homes"],
            own["comparison_heaters"],
        ),
        own["imbalance_price"],
        own["mean_price"],
    )


def _meter_options(file: SettingsFile, timezone: str) -> dict[str, Any]:
    # A meter that lacks an interval must not look like a heater that drew nothing.
    convert = file.parse("meter convert", ["FILE", "--out=-"], timezone=timezone, gaps="scale")
    return _without(convert.params, "paths", "out", "as_json")


def _without(options: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in names}

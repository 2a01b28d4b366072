"""Setting up a job's folder."""

import json
import re
import shlex
import shutil
import sysconfig
from datetime import datetime, timedelta
from math import ceil, floor
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tauheat.daily.folder import SETTINGS_FILE, JobFolder
from tauheat.model.days import AUCTION_ZONE, DEFAULT_TIMEZONE, GATE_CLOSURE_HOUR, find_timezone
from tauheat.model.scenario import AnyPath
from tauheat.model.tariff import Tariff
from tauheat.publishing.keys import create_key
from tauheat.readers.inputs import read_fleet
from tauheat.readers.markets.services import SERVICES
from tauheat.readers.markets.zones import zone_name
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError

TEMPLATES = Path(__file__).with_name("templates")
_SCHEDULES = (
    "crontab",
    *(f"tauheat-{job}.{unit}" for job in ("bid", "daily") for unit in ("service", "timer")),
)
_HOUR = timedelta(hours=1)
_BILLED_TARIFF = Tariff(decimals=2)


def init_folder(
    folder: AnyPath,
    *,
    fleet: AnyPath | None = None,
    source: str = "energy-charts",
    zone: str = "DE-LU",
    timezone: str = DEFAULT_TIMEZONE,
    tariff: Tariff = _BILLED_TARIFF,
) -> list[Path]:
    """Set up a folder for :func:`run_bid` and :func:`run_daily`, as ``tauheat init`` does.

    It gets settings, a fleet file, a pair of keys, and schedules for cron and systemd. Nothing
    that is there already is changed.

    Parameters
    ----------
    folder : path
    fleet : path, optional
        A fleet file to copy. By default a synthetic one of 200 heaters, to be replaced.
    source : {"awattar", "energy-charts", "entsoe"}, default "energy-charts"
    zone : str, default "DE-LU"
        The bidding zone.
    timezone : str, default "Europe/Berlin"
    tariff : Tariff, optional
        By default 28 to 35 ct/kWh, with the two decimals that a bill can carry.

    Returns
    -------
    list of pathlib.Path
        What was made.

    Raises
    ------
    InputError
        If an argument or the fleet file is wrong. Nothing is written.
    """
    root = Path(folder)
    if source not in SERVICES:
        raise InputError(f"unknown source {source!r}; there are {', '.join(SERVICES)}")
    if not str(root.absolute()).isprintable():
        raise InputError(f"{str(root)!r}: a schedule cannot name a folder with such characters")
    fleet_file = Path(fleet) if fleet else TEMPLATES / "fleet.csv"
    read_fleet(fleet_file)
    values = {
        "folder": str(root.absolute()),
        "command": shutil.which("tauheat", path=sysconfig.get_path("scripts")) or "tauheat",
        "source": source,
        "zone": zone_name(zone),
        "timezone": find_timezone(timezone).key,
        "tariff": tariff,
        "hours": _cron_hours(),
    }
    files: dict[Path, str | bytes] = {
        root / "schedule" / name: _rendered(name, values) for name in _SCHEDULES
    }
    made = []
    with JobFolder(root).alone():
        if not (root / SETTINGS_FILE).exists():  # otherwise the settings say where these are
            if (
                fleet
                and (root / "fleet.csv").exists()
                and not fleet_file.samefile(root / "fleet.csv")
            ):
                raise InputError(f"{root / 'fleet.csv'} exists already; leave out --fleet")
            if not (root / "keys" / "private.pem").exists():
                create_key(root / "keys")
                made.append(root / "keys")
            files[root / "fleet.csv"] = fleet_file.read_bytes()
            files[root / SETTINGS_FILE] = _rendered(SETTINGS_FILE, values)
        for path in (root / "market", root / "metered", root / "imbalance"):
            if not path.exists():
                path.mkdir()
                made.append(path)
        for path, content in files.items():
            if not path.exists():
                write_file(path, content)
                made.append(path)
    return sorted(made)


def _cron_hours() -> dict[str, str]:
    """Cron knows only the machine's clock, whose distance from the auction's changes in summer."""
    noons = (
        datetime(datetime.now().year, month, 15, GATE_CLOSURE_HOUR, tzinfo=AUCTION_ZONE)
        for month in (1, 7)
    )
    closures = [
        noon.astimezone().replace(tzinfo=None) - noon.replace(hour=0, tzinfo=None) for noon in noons
    ]
    earliest, latest = floor(min(closures) / _HOUR), ceil(max(closures) / _HOUR)

    def listed(first: int, *ahead: int) -> str:
        return ",".join(str((first + hours) % 24) for hours in ahead)

    return {
        "bid": listed(earliest, -3, -2, -1),
        "bid_check": listed(earliest, -3),
        "daily": listed(latest, *range(1, 10)),
        "daily_check": listed(latest, 4, 8),
    }


def _rendered(name: str, values: dict[str, object]) -> str:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES), undefined=StrictUndefined, keep_trailing_newline=True
    )
    environment.filters |= {
        "toml": lambda text: json.dumps(text, ensure_ascii=False),
        # cron reads a bare % as a line break. Outside the quotes, the shell drops the backslash.
        "cron": lambda text: "\\%".join(map(shlex.quote, text.split("%"))),
        "systemd": lambda text: '"' + re.sub(r'[%$"\\]', _escaped_for_systemd, text) + '"',
    }
    return environment.get_template(name).render(values)


def _escaped_for_systemd(match: re.Match[str]) -> str:
    return match[0] * 2 if match[0] in "%$" else "\\" + match[0]

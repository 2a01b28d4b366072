"""Folders for the daily job, with synthetic markets and readings."""

import json
import os
import shutil
import time
from datetime import datetime, timedelta

import numpy as np

from support.reports import BERLIN, wavy_market
from tauheat.model.days import instant_s, iso_time
from tauheat.readers.markets import market_csv

_REAL_NS = time.time_ns
TOMORROW = datetime.now(BERLIN).date() + timedelta(days=1)
# The paper's heuristic for ideal heaters prices a day at once, which suits tests of all the rest.
QUICK = '[price]\nmethod = "tau"\n{price}\n[daily]\nmax-error = 500\n{daily}\n'


def configure(folder, price="", daily="", more=""):
    (folder / "tauheat.toml").write_text(QUICK.format(price=price, daily=daily) + more)


def add_market(folder, *days):
    for day in days:
        (folder / "market" / f"{day}.csv").write_text(market_csv(wavy_market(day), BERLIN))


def write_load(path, first, kw):
    """Hourly readings from a day's midnight on."""
    starts_s = wavy_market(first).start_s[0] + 3600 * np.arange(len(kw))
    rows = [f"{iso_time(at_s, BERLIN)},{value}\n" for at_s, value in zip(starts_s, kw, strict=True)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("start,power_kw\n" + "".join(rows))


def record(folder, day):
    return json.loads((folder / "runs" / str(day) / "job.json").read_text())


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def killed_at_each_write(folder, monkeypatch, job):
    """Runs the job, and returns the folder as it would be after a kill at each step on the disk."""
    killed = []

    def then_copy(step):
        def copying(*args):
            step(*args)
            killed.append(shutil.copytree(folder, folder.with_name(f"killed-{len(killed)}")))

        return copying

    with monkeypatch.context() as patch:
        for name in ("fsync", "replace", "rename"):
            patch.setattr(os, name, then_copy(getattr(os, name)))
        job()
    return killed


def write_meters(path, first, kwh, minutes=60, estimated=()):
    """A synthetic export with each meter's kWh from a day's midnight on. None leaves a row out."""
    begin_s, rows = wavy_market(first).start_s[0], ["meter_id,start,energy_kwh,status\n"]
    for meter, values in kwh.items():
        status = "estimated" if meter in estimated else "measured"
        rows += [
            f"{meter},{iso_time(begin_s + 60 * minutes * at, BERLIN)},{value},{status}\n"
            for at, value in enumerate(values)
            if value is not None
        ]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(rows))


def write_imbalance(folder, first, days):
    rows = [f"{iso_time(at_s, BERLIN)},120,60\n" for at_s in wavy_market(first, days).start_s]
    (folder / "imbalance" / "all.csv").write_text(
        "start,short_eur_mwh,long_eur_mwh\n" + "".join(rows)
    )


def set_fleet(folder, heaters):
    """Each needs about 0.19 kW."""
    header = "volume_l,standby_kwh_per_day,daily_draw_l,count"
    (folder / "fleet.csv").write_text(f"{header}\n120,1.1,110,{heaters}\n")


def set_clock(monkeypatch, day, hour):
    """It runs on from there."""
    ahead_ns = int(instant_s(day, 0, BERLIN) + 3600 * hour) * 10**9 - _REAL_NS()
    monkeypatch.setattr(time, "time_ns", lambda: _REAL_NS() + ahead_ns)
    monkeypatch.setattr(time, "time", lambda: time.time_ns() / 1e9)

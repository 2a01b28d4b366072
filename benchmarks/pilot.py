"""Runs the daily job on a simulated fleet, with each kind of meter and with a stated mean price.

python -m benchmarks.pilot --out out/pilot [CASE...]

The fleet is a strange world. It spends a fortnight on thermostats and a week learning, and the week
after that counts. Each case leaves a job's folder, with its season.html.
"""

import logging
from collections.abc import Callable
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

import click
import numpy as np

import tauheat
from benchmarks import other_load
from benchmarks.data import data_file
from tauheat.model.days import iso_time
from tauheat.model.measures import error_percent
from tauheat.model.series import Series, join
from tauheat.readers.inputs import read_prices, read_series
from tauheat.readers.markets import market_csv, read_market
from tauheat.readers.tables import csv_text
from tauheat.support.arrays import FloatArray
from tauheat.support.atomic import write_file
from tauheat.support.cluster import run_threaded
from tauheat_hil.fleet.day import BlockDay, broadcast_on, simulate_day
from tauheat_hil.fleet.world import World, make_world

_VIENNA = ZoneInfo("Europe/Vienna")
_UNPRICED, _LEARNING, _COUNTED = 14, 7, 7
_MEAN_PRICE = 27.0
_WHOLE, _GROUP = "whole-homes = true\n", "comparison-homes = {homes}\n"
_SETTINGS = """timezone = "Europe/Vienna"
[price]
decimals = 2
learned-days = {unpriced}
slot = {slot}
[daily]
max-error = 1000
"""
# For each case: its settings, and what metered/ and comparison/ hold.
_CASES = {
    "none": ("", None, None),
    "heaters": ("", "heaters", None),
    "group": (_WHOLE + _GROUP, "homes", "others"),
    "control": (_WHOLE + _GROUP + "comparison-heaters = true", "homes", "others with heaters"),
    "baseline": (_WHOLE, "homes", None),
    "standard": (_WHOLE, "homes once priced", None),
    "level": (f"mean-price = {_MEAN_PRICE}", "heaters", None),
}


class _Homes:
    def __init__(self, world: World) -> None:
        self._population, self._blocks = world.population, world.blocks

    def live(self, slots: Series, prices: Series | None) -> FloatArray:
        """Their heaters' load through one more day."""
        given = [broadcast_on(slots.days(_VIENNA)[0], prices, _VIENNA)]
        jobs = [BlockDay([block], given, _VIENNA, self._population) for block in self._blocks]
        results = [only for (only,) in run_threaded(simulate_day, jobs)]
        self._blocks = [block for block, _ in results]
        used_kwh = np.sum([totals.used_kwh for _, totals in results], axis=0)
        return np.asarray(used_kwh.reshape(len(slots), -1).sum(axis=1) / slots.length_h)


@click.command()
@click.argument("cases", nargs=-1, type=click.Choice(list(_CASES)))
@click.option("--homes", default=1000, show_default=True)
@click.option("--from", "first", type=click.DateTime(["%Y-%m-%d"]), default="2026-01-26")
@click.option("--slot", default=60, show_default=True)
@click.option("--seed", default=21, show_default=True)
@click.option("--out", type=click.Path(path_type=Path), required=True)
def main(cases: tuple[str], homes: int, first: datetime, slot: int, seed: int, out: Path) -> None:
    logging.getLogger("tauheat").setLevel(logging.ERROR)
    market = read_market(data_file("market/at-2025-10-to-2026-08-15min.csv"), _VIENNA)
    days = [first.date() + timedelta(days=n) for n in range(_UNPRICED + _LEARNING + _COUNTED + 1)]
    slots = {day: market.day(day, _VIENNA, slot) for day in days}
    world, others = (make_world(homes, own, strange=True, survey=False) for own in (seed, seed + 1))
    control, thermostats_kw = _Homes(others), dict[date, FloatArray]()

    def measured_kw(kind: str, day: date, heaters_kw: FloatArray) -> FloatArray:
        if kind == "others with heaters":
            if day not in thermostats_kw:
                thermostats_kw[day] = control.live(slots[day], None)
            heaters_kw = thermostats_kw[day]
        other_kw = other_load.homes_kw(slots[day], homes, seed + ("others" in kind), _VIENNA)
        return heaters_kw * (kind != "others") + other_kw * (kind != "heaters")

    print(f"{'case':<10}{'forecast':>9}{'target':>9}{'in band':>9}{'ct/kWh':>9}")
    for name in cases or _CASES:
        folder = out / name
        if folder.exists():
            raise click.ClickException(f"{folder} exists already")
        write_file(folder / "fleet.csv", world.fleet_csv)
        tauheat.init_folder(folder)
        settings = (_SETTINGS + _CASES[name][0]).format(unpriced=_UNPRICED, slot=slot, homes=homes)
        write_file(folder / "tauheat.toml", settings)
        loads_kw = _run_pilot(folder, _CASES[name][1:], _Homes(world), slots, measured_kw)
        print(f"{name:<10}" + "".join(f"{x:9.2f}" for x in _scores(folder, loads_kw)), flush=True)


def _run_pilot(
    folder: Path,
    exports: tuple[str | None, ...],
    homes: _Homes,
    slots: dict[date, Series],
    measured_kw: Callable[[str, date, FloatArray], FloatArray],
) -> dict[date, FloatArray]:
    """The heaters' true load on each priced day."""
    days, prices, loads_kw = list(slots), dict[date, Series](), {}
    for number, (day, tomorrow) in enumerate(pairwise(days), 1):
        if number >= _UNPRICED:
            write_file(folder / "market" / f"{tomorrow}.csv", market_csv(slots[tomorrow], _VIENNA))
            run = tauheat.run_daily(folder, tomorrow).run
            prices[tomorrow] = read_prices(run / "prices.csv", _VIENNA)
        known = join([prices[day], prices[tomorrow]]) if day in prices else None
        load_kw = homes.live(slots[day], known)
        if known:
            loads_kw[day] = load_kw
        starts = [iso_time(start_s, _VIENNA) for start_s in slots[day].start_s]
        for place, kind in zip(("metered", "comparison"), exports, strict=True):
            if kind and (known or "once priced" not in kind):
                rows = zip(starts, measured_kw(kind, day, load_kw).round(3).tolist(), strict=True)
                write_file(folder / place / f"{day}.csv", csv_text(["start", "power_kw"], rows))
    return loads_kw


def _scores(folder: Path, loads_kw: dict[date, FloatArray]) -> list[float]:
    """Errors and the share in the band for the week that counts; the mean price for all days."""

    def column(name: str, days: list[date]) -> FloatArray:
        paths = (folder / "runs" / str(day) / "prices.csv" for day in days)
        return np.concatenate([read_series(path, _VIENNA, name).values for path in paths])

    days, week = list(loads_kw), list(loads_kw)[-_COUNTED:]
    load_kw, whole_kw = (np.concatenate([loads_kw[day] for day in some]) for some in (week, days))
    low_kw, high_kw = column("expected_low_kw", week), column("expected_high_kw", week)
    alike = np.ones(len(load_kw))
    return [
        error_percent(column("expected_kw", week), load_kw, alike),
        error_percent(load_kw, column("target_kw", week), alike),
        100 * float(np.mean((low_kw <= load_kw) & (load_kw <= high_kw))),
        float(np.average(column("price_ct_kwh", days), weights=whole_kw)),
    ]


if __name__ == "__main__":
    main()

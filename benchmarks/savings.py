"""The page's estimate for a thermostat, against a thermostat played in the same home.

`python -m benchmarks.savings` needs the real data. With `--fit` it varies the estimate's two
constants on the homes of 2024; without, it judges them on other households' days, in 2025.
"""

import json
import sys
import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.data import data_file
from benchmarks.support.measured_homes import panel
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.readers.markets import read_market
from tauheat.support.arrays import FloatArray
from tauheat_fw.clock import Clock, SteppedTicks
from tauheat_fw.device import Device
from tauheat_fw.history import export, recording, records
from tauheat_fw.settings_file import parse
from tauheat_fw.storage.store import Store
from tauheat_hil.plant import tank
from tauheat_hil.rig import rivals
from tauheat_hil.rig.play import settings_for
from tauheat_hil.rig.scenario import ONE_SENSOR, STEP_S, TWO_SENSORS, HomeScenario

_DAYS = 16
_SETTLING_DAYS = 2  # in which both tanks leave their first temperature


def history_of(device: Device) -> recording.Recorder:
    kept = device.keeper.records
    return recording.Recorder(device.settings, device.store, device.clock, device.zone, kept)


def recorded(scenario: HomeScenario, folder: Path) -> tuple[Device, FloatArray]:
    """The firmware's device after the scenario, and the kWh that the tank took in each step."""
    ticks = SteppedTicks()
    device = Device(parse(settings_for(scenario)), Store(str(folder)), Clock(ticks), b"a", False)
    device.clock.set(int(scenario.times_s[0]) - STEP_S)
    temps_c, history, until_s = scenario.start_temps_c(), history_of(device), 0
    used_kwh = np.zeros(len(scenario.tap_l))
    for at, time_s in enumerate(scenario.times_s.tolist()):
        ticks.now_ms += 1000 * STEP_S
        if time_s >= until_s:
            prices, _, until_s = scenario.tariff.published(time_s)
            device.set_prices(prices)
        on = device.step([tank.sensor_c(temps_c, height) for height in scenario.heights])
        history.add(device.controller, device.household)
        used_kwh[at] = tank.step(temps_c, scenario.tank, STEP_S, on, scenario.tap_l[at])[0]
    return device, used_kwh


def compare(scenario: HomeScenario, folder: Path) -> tuple[float, float, float]:
    """The estimate's error in energy, and the saving as shown and as it is, all in %."""
    device, used_kwh = recorded(scenario, folder)
    days = json.loads("".join(export.pieces(history_of(device))))["days"][_SETTLING_DAYS:]
    shown = {name: sum(day[name] for day in days) for name in records.TOTALS}
    counted = slice(scenario.day_starts[_SETTLING_DAYS], None)
    real_kwh = rivals.thermostat(replace(scenario, heights=TWO_SENSORS)).used_kwh[counted]
    prices = scenario.prices_ct_kwh[counted]
    return (
        100 * (shown["thermostat_kwh"] / real_kwh.sum() - 1),
        100 * (1 - shown["cost_ct"] / shown["thermostat_ct"]),
        100 * float(1 - (used_kwh[counted] @ prices) / (real_kwh @ prices)),
    )


def measure(year: int, heights: tuple[float, ...], days: int) -> str:
    measured_days = data_file("hot-water/california-days.csv")
    market = read_market(data_file(f"market/de-lu-{year}.csv"), find_timezone(DEFAULT_TIMEZONE))
    rows = []
    for _, scenario in panel(market, measured_days, heights, days, year):
        with tempfile.TemporaryDirectory() as folder:
            rows.append(compare(scenario, Path(folder)))
    energy, shown, real = np.array(rows).T
    return (
        f"thermostat's energy off by {energy.mean():+.1f}% ({energy.min():+.1f} to "
        f"{energy.max():+.1f}); saving shown {shown.mean():.1f}%, real {real.mean():.1f}%, "
        f"off by {(shown - real).min():+.1f} to {(shown - real).max():+.1f} points"
    )


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--fit"]):
        sys.exit("usage: python -m benchmarks.savings [--fit]")
    if sys.argv[1:]:
        for below_k, lack_k in product((2.0, 4.0), (2.0, 5.0)):
            with patch.multiple(recording, BELOW_SET_K=below_k, START_LACK_K=lack_k):
                print(below_k, lack_k, measure(2024, TWO_SENSORS, _DAYS // 2), flush=True)
    else:
        for sensors in (TWO_SENSORS, ONE_SENSOR):
            print(f"sensors at {sensors}: {measure(2025, sensors, _DAYS)}", flush=True)

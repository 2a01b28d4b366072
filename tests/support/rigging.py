"""A device without hardware, scripts on the virtual board, and synthetic homes."""

import json
import os
import subprocess
from datetime import date
from textwrap import dedent
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import instant_s
from tauheat.model.series import Series
from tauheat_fw.clock import Clock
from tauheat_fw.device import Device
from tauheat_fw.settings_file import parse
from tauheat_fw.storage.store import Store
from tauheat_hil.image import files as image
from tauheat_hil.plant import households
from tauheat_hil.plant import tank as model
from tauheat_hil.rig.scenario import HomeScenario
from tauheat_hil.rig.tariff import RetailTariff
from tauheat_hil.virtual_board.interpreter import find_micropython
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER, rig_settings

BERLIN = ZoneInfo("Europe/Berlin")
MONDAY = date(2025, 1, 6)
MIDNIGHT_S = instant_s(MONDAY, 0, BERLIN)


class Ticks:
    """The ESP32's wrapping ticks, moved by hand."""

    def __init__(self, now_ms=0):
        self.now_ms = now_ms

    def ticks_ms(self):
        return self.now_ms % 2**30

    def ticks_diff(self, later, earlier):
        return (later - earlier + 2**29) % 2**30 - 2**29


class Bench:
    """The firmware's `Device` on CPython, stepped by hand."""

    def __init__(self, folder, unique_id=b"bench", power_cut=False, **options):
        self.ticks = Ticks()
        settings = parse(rig_settings(**options))
        self.device = Device(settings, Store(str(folder)), Clock(self.ticks), unique_id, power_cut)

    def step(self, sensors_c, step_s=60):
        self.ticks.now_ms += step_s * 1000
        return self.device.step(sensors_c)

    def hold(self, sensors_c, minutes):
        """The relay in each minute of constant readings."""
        return [self.step(sensors_c) for _ in range(minutes)]

    def heat(self, temps_c, tank, minutes, read=lambda sensors_c: sensors_c):
        """Control a tank of the rig, through sensors that `read` may falsify."""
        relay = []
        for _ in range(minutes):
            sensors_c = [model.sensor_c(temps_c, at) for at in self.device.settings.heights]
            relay.append(self.step(read(sensors_c)))
            model.step(temps_c, tank, 60, relay[-1], 0.0)
        return relay


def flashed(folder, settings=None, kind=image.Build.COMPACT):
    """A board's flash with the firmware on it. `settings` may be a document or raw bytes."""
    root = folder / "flash"
    image.install(root, kind)
    settings = rig_settings() if settings is None else settings
    text = settings if isinstance(settings, bytes) else json.dumps(settings).encode()
    (root / "settings.json").write_bytes(text)
    return root


def on_board(root, script, code=0, heap_kb=2048, **options):
    """Run a script with `board` installed. Returns what it passed to `tell`, and its output."""
    start = (
        f"import json, sys, virtual\nboard = virtual.install({str(root)!r}, **{options!r})\n"
        "def tell(value): print('told', json.dumps(value))\n"
    )
    done = subprocess.run(
        [find_micropython(), "-X", f"heapsize={heap_kb}K", "-c", start + dedent(script)],
        env=os.environ | {"MICROPYPATH": f".frozen:{DEVICE_FOLDER}"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == code, done.stdout + done.stderr
    lines = done.stdout.splitlines()
    return [json.loads(line[5:]) for line in lines if line.startswith("told ")], done.stdout


def synthetic_market(first_day=MONDAY, days=14, slot_s=3600, cheap_hours=(2, 3, 4)):
    """20 EUR/MWh in some local hours of every day, and 300 in the others."""
    day_list = [date.fromordinal(first_day.toordinal() + ahead) for ahead in range(days + 1)]
    start_s = np.arange(*(instant_s(day_list[at], 0, BERLIN) for at in (0, -1)), slot_s)
    values = np.full(len(start_s), 300.0)
    for day in day_list:
        begin_s, end_s = (instant_s(day, h, BERLIN) for h in (cheap_hours[0], cheap_hours[-1] + 1))
        values[(start_s >= begin_s) & (start_s < end_s)] = 20.0
    return Series(start_s, np.full(len(start_s), slot_s), values, "price_eur_mwh", "synthetic")


def synthetic_home(days, first_day=MONDAY, market=None, household=None, **options):
    household = household or households.generated(2, seed=1)
    tap_l = households.tap_litres(household, first_day, days, BERLIN)
    tariff = RetailTariff(market or synthetic_market(first_day, days + 1), BERLIN)
    return HomeScenario(tariff, first_day, tap_l, options.pop("tank", model.Tank()), **options)


def runs(states):
    """The lengths of the stretches of one state, as (state, steps)."""
    states = np.asarray(states)
    edges = np.flatnonzero(np.diff(states.astype(int))) + 1
    return [(bool(part[0]), len(part)) for part in np.split(states, edges)]

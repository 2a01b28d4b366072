"""The firmware's memory and speed on MicroPython, in a synthetic home with quarter-hour prices."""

import json
import os
import subprocess
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.figure import Figure
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone, instant_s, iso_time
from tauheat.model.series import Series
from tauheat_hil.image import files as image
from tauheat_hil.plant import households
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.play import Played, play, settings_for
from tauheat_hil.rig.scenario import HomeScenario
from tauheat_hil.rig.tariff import RetailTariff
from tauheat_hil.virtual_board.interpreter import find_micropython
from tauheat_hil.virtual_board.stepped import VirtualBoard

_DAYS = 30
_TIMED_MINUTES = 7 * 1440
_HEAP_KB = 250  # small enough that code is dropped after use, as on a chip; a large heap keeps it


def run() -> Iterator[Figure]:
    scenario = _scenario()
    heaps_kb: list[float] = []
    with VirtualBoard(settings_for(scenario), heap_kb=_HEAP_KB) as board:
        played = play(scenario, board, on_day=lambda: heaps_kb.append(board.heap_bytes() / 1024))
    growth_kb = max(heaps_kb[-7:]) - max(heaps_kb[:7])
    yield Figure(
        f"the heap's growth from the first week to day {_DAYS}", growth_kb, "kB", at_most=0.5
    )
    ratio = _minute_per_plan(scenario, played)
    yield Figure("a minute of control (6 steps) / one 192-slot plan", ratio, "×", at_most=1)
    began_s = sum(os.times()[:4])
    yield Figure("steps through the bridge", _bridge_rate(scenario, played), "/s", at_least=1000)
    cpu_rate = _TIMED_MINUTES / (sum(os.times()[:4]) - began_s)
    yield Figure("the same by CPU time, start-up included", cpu_rate, "/s")


def _scenario() -> HomeScenario:
    timezone, first_day = find_timezone(DEFAULT_TIMEZONE), date(2025, 10, 6)
    slots = np.arange(96 * (_DAYS + 2))
    prices = (
        90 - 50 * np.cos(slots * np.pi / 24) + np.random.default_rng(0).normal(0, 8, len(slots))
    )
    start_s = instant_s(first_day, 0, timezone) + 900 * slots
    market = Series(start_s, np.full(len(slots), 900), prices, "price_eur_mwh")
    tap_l = households.tap_litres(households.generated(3, 0), first_day, _DAYS, timezone)
    return HomeScenario(RetailTariff(market, timezone), first_day, tap_l, Tank())


def _recorded(scenario: HomeScenario, played: Played) -> list[tuple[int, list[float]]]:
    minutes = zip(scenario.times_s.tolist(), played.sensors_c.tolist(), strict=True)
    return list(minutes)[:_TIMED_MINUTES]


def _minute_per_plan(scenario: HomeScenario, played: Played) -> float:
    lines, until_s = [], 0
    for time_s, sensors_c in _recorded(scenario, played):
        prices = None
        if time_s >= until_s:
            prices, _, until_s = scenario.tariff.published(time_s)
        news = prices and [prices.start_s, prices.slot_s, prices.prices_ct_kwh.tolist()]
        lines.append(json.dumps([time_s, sensors_c, news]))
    with tempfile.TemporaryDirectory() as folder:
        image.install(Path(folder), image.Build.AS_WRITTEN)
        Path(folder, "settings.json").write_text(json.dumps(settings_for(scenario)))
        Path(folder, "minutes.jsonl").write_text("\n".join(lines))
        said = subprocess.check_output(
            [find_micropython(), Path(__file__).with_name("control_cost.py"), folder],
            env=os.environ | {"MICROPYPATH": f".frozen:{folder}/lib"},
        )
    (minute_ns, plan_ns), faults = json.loads(said.splitlines()[-1])
    assert not faults, f"the replay went astray: {faults}"
    return float(minute_ns / plan_ns)


def _bridge_rate(scenario: HomeScenario, played: Played) -> float:
    """Each line waits for its answer, as an outside model's would."""
    market, timezone = scenario.tariff.market, scenario.tariff.timezone
    slots = zip(market.start_s, market.values, strict=True)
    rows = "".join(f"{iso_time(start_s, timezone)},{price}\n" for start_s, price in slots)
    command = [str(Path(sysconfig.get_path("scripts"), "tauheat")), "hil", "bridge"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "market.csv").write_text("start,price_eur_mwh\n" + rows)
        command += ["--market", f"{folder}/market.csv", "--t-max=65", "--mixing-valve"]
        command += ["--device-id=rig"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as bridge:
            assert bridge.stdin and bridge.stdout
            answered_s = []
            for time_s, sensors_c in _recorded(scenario, played):
                line = json.dumps({"time": time_s, "sensors_c": sensors_c}) + "\n"
                os.write(bridge.stdin.fileno(), line.encode())
                assert json.loads(bridge.stdout.readline())["mode"] == "prices"
                answered_s.append(time.perf_counter())
    return (len(answered_s) - 1) / (answered_s[-1] - answered_s[0])

"""Weeks of control under numba with 32-bit floats, and its agreement with the interpreters."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from benchmarks.support.compiled_home import new_home, play_compiled

import tauheat_core
import tauheat_fw
from support.rigging import MIDNIGHT_S, synthetic_home
from tauheat.support.records import as_records
from tauheat_core.control import decide
from tauheat_core.control import state as record
from tauheat_core.tank import tap_heat_kwh
from tauheat_hil.plant import households
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig import rivals
from tauheat_hil.rig.scenario import ONE_SENSOR, TWO_SENSORS
from tauheat_hil.rig.scoring import score
from tauheat_hil.virtual_board.interpreter import find_micropython

either_sensors = pytest.mark.parametrize("heights", [TWO_SENSORS, ONE_SENSOR])


def played(scenario, home=None, layers=40):
    homes = as_records([home or new_home(scenario)], np.float32)
    return play_compiled(scenario, homes, np.full(layers, 50.0)), homes[0]


@either_sensors
@pytest.mark.parametrize(
    ("layers", "tank"),
    [(40, Tank()), (12, Tank(element_height=1 / 12)), (24, Tank(stirred_share=0.03, inlet_c=7.0))],
)
def test_estimate_comfort_and_bill_in_unlike_tanks(heights, layers, tank):
    scenario = synthetic_home(19, heights=heights, tank=tank)
    own = score(scenario, played(scenario, layers=layers)[0])
    assert own.estimate_rms_k < (2 if len(heights) == 2 else 3)
    assert own.unmet_percent < 0.5
    assert own.starts_per_day < 12
    assert own.hottest_c < 65
    assert own.bill < 0.7 * score(scenario, rivals.thermostat(scenario)).bill


@either_sensors
@pytest.mark.parametrize("wrong", [-0.15, 0.15])
def test_comfort_holds_with_volume_and_loss_entered_wrong(heights, wrong):
    scenario = synthetic_home(19, heights=heights)
    assert score(scenario, played(scenario, new_home(scenario, wrong))[0]).unmet_percent < 0.5


@either_sensors
def test_learned_draws_match_the_true_ones(heights):
    scenario = synthetic_home(42, household=households.eu_profile("M"), heights=heights)
    mean_kwh = played(scenario)[1]["habits"]["mean_kwh"][:24]
    assert mean_kwh.sum() == pytest.approx(tap_heat_kwh(scenario.tap_l.sum() / 42), rel=0.1)
    assert mean_kwh[:6].sum() < 0.05 * mean_kwh.sum()


@pytest.mark.parametrize("entered_kwh", [0.8, 1.1, 1.5])
def test_the_standby_loss_is_learned(entered_kwh):
    scenario = synthetic_home(21)
    home = record.ControlState(120, 2, entered_kwh, TWO_SENSORS, 45, 65)
    true_tau_h = new_home(scenario).belief.tau_h
    assert played(scenario, home)[1]["belief"]["tau_h"] == pytest.approx(true_tau_h, rel=0.08)


def test_the_height_of_the_element_is_learned():
    low, high = (played(synthetic_home(42, tank=Tank(element_height=at)))[1] for at in (0.0, 0.15))
    assert low["belief"]["element"] < 0.045  # it settles near 0.04
    assert high["belief"]["element"] > 0.11


_REPLAY = """
import json, sys
from tauheat_core.pricelist import PriceList
from tauheat_fw.controller import Controller
controller, on = Controller(120, 2, 1.1, (0.2, 0.75), 45, 65, phase=0.3), False
for line in sys.stdin:
    now_s, sensors_c, prices = json.loads(line)
    if prices:
        controller.set_prices(PriceList(*prices))
    on = controller.step(60, now_s, 3600, sensors_c, on)
    print(json.dumps([on, controller.estimate_c]))
"""


def test_cpython_numba_and_micropython_decide_alike():
    scenario = synthetic_home(3)
    home, temps_c = new_home(scenario), scenario.start_temps_c()
    lines, relay, on, until_s = [], [], False, MIDNIGHT_S
    for now_s, tap_l in zip(scenario.times_s.tolist(), scenario.tap_l, strict=True):
        news = None
        if now_s >= until_s:
            prices, _, until_s = scenario.tariff.published(now_s)
            news = [prices.start_s, prices.slot_s, prices.prices_ct_kwh.tolist()]
            record.set_prices(home, *news)
        sensors_c = [model.sensor_c(temps_c, height) for height in TWO_SENSORS]
        on = decide.step(home, 60, now_s, 3600, *sensors_c, on)
        model.step(temps_c, scenario.tank, 60, on, tap_l)
        lines.append(json.dumps([now_s, sensors_c, news]) + "\n")
        relay.append(on)
    assert 120 < sum(relay) < 1000

    folders = [str(Path(package.__file__).parents[1]) for package in (tauheat_core, tauheat_fw)]
    said = subprocess.check_output(
        [find_micropython(), "-c", _REPLAY],
        input="".join(lines),
        env=os.environ | {"MICROPYPATH": ":".join(folders)},
        text=True,
    )
    micro_relay, micro_c = np.array([json.loads(line) for line in said.splitlines()]).T
    compiled = played(scenario)[0]
    # Rounding differs, and may move the edge of a run by a minute.
    assert np.mean(micro_relay != relay) < 0.002
    assert np.mean(compiled.relay != relay) < 0.005
    assert np.abs(compiled.estimate_c - micro_c).mean() < 0.2

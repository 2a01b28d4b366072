"""The guided check, on the firmware's `Device` with the rig's layered tank and flawed fittings."""

import json

import click
import numpy as np
import pytest
from benchmarks.guided_check import TAP_L, Installation

from support.rigging import Bench, flashed, on_board
from tauheat import InputError, TauheatError
from tauheat_fw.commissioning.check import command
from tauheat_fw.settings_file import parse
from tauheat_hil.flashing import guided_check
from tauheat_hil.flashing.guided_check import RESULTS, STEPS

ALL_WELL = dict.fromkeys(("relay", "rise", "order", "tap", "cutoff"), "ok")


def stored(home):
    return parse(home.device.store.load_settings())


@pytest.mark.parametrize("start_c", [(15, 15), (25, 55), (58, 58)])
@pytest.mark.parametrize("volume_l", [30, 120, 300])
def test_a_sound_installation_passes_and_nothing_changes(tmp_path, start_c, volume_l):
    home = Installation(tmp_path, start_c, volume_l=volume_l)
    state = home.check()
    assert (state["results"], state["changed"]) == (ALL_WELL, False)
    assert np.count_nonzero(np.diff(home.relay[:7])) >= 5
    assert home.hottest_c < 66
    assert home.device.check is None
    assert command(Bench(tmp_path).device, "state") == json.loads(json.dumps(state))


@pytest.mark.parametrize(
    ("gains", "lag_s", "volume_l"),
    [((0.8, 0.8), 900, 150), ((0.8, 0.8), 900, 50), ((0.85, 1), 1, 150), ((0.7,), 600, 80)],
)
@pytest.mark.parametrize("start_c", [(15, 15), (25, 50)])
def test_wall_sensors_are_corrected_by_the_tap(tmp_path, gains, lag_s, volume_l, start_c):
    home = Installation(tmp_path, start_c, gains, lag_s, volume_l=volume_l, cutout_c=90)
    state = home.check()
    assert state["results"]["tap"] == "corrected"
    assert [gain for gain, _ in stored(home).corrections] == pytest.approx(gains, abs=0.025)
    assert home.device.restart_wanted
    assert home.hottest_c < 68


@pytest.mark.parametrize("start_c", [(15, 15), (25, 55), (58, 58)])
def test_swapped_sensors_are_put_right_with_their_own_gains(tmp_path, start_c):
    home = Installation(tmp_path, start_c, gains=(1, 0.85), swapped=True)
    roms = home.device.settings.board.roms
    assert home.check()["results"]["order"] == "swapped"
    assert stored(home).board.roms == roms[::-1]
    assert [gain for gain, _ in stored(home).corrections] == pytest.approx([0.85, 1], abs=0.025)


@pytest.mark.parametrize(
    ("cutout_c", "start_c", "gain"), [(58, 15, 1), (58, 58, 1), (42, 15, 1), (58, 30, 0.8)]
)
def test_the_heaters_own_cut_off_is_found(tmp_path, cutout_c, start_c, gain):
    home = Installation(tmp_path, (start_c, start_c), (gain, gain), 300, cutout_c=cutout_c)
    assert home.check()["results"]["cutoff"] == "low"
    assert stored(home).cutoff_c == pytest.approx(cutout_c, abs=1.01)


@pytest.mark.parametrize(
    ("flaw", "part", "code"),
    [
        ({"power_kw": 1e-9}, "rise", "none"),
        ({"power_kw": 1e-9, "start_c": (20, 55)}, "rise", "none"),
        ({"gains": (0, 0)}, "rise", "none"),
        ({"gains": (0, 1)}, "rise", "sensor_1"),
        ({"gains": (1, 0)}, "rise", "sensor_2"),
        ({"element_height": 0.4}, "rise", "sensor_1"),
        ({"gains": (0.42, 1)}, "tap", "loose"),
        ({"valve_c": 38}, "tap", "tap_colder"),
        ({"welded": True}, "relay", "stuck"),
        ({"start_c": (70, 70)}, "relay", "blocked"),
    ],
)
def test_each_flaw_is_named_and_changes_no_setting(tmp_path, flaw, part, code):
    home = Installation(tmp_path, **flaw)
    state = home.check()
    assert (state["results"][part], state["changed"]) == (code, False)
    assert f"{part} {code}" in RESULTS
    assert home.hottest_c < 70.1


@pytest.mark.parametrize("gain", [1, 0.8])
def test_an_older_hot_layer_at_the_top_is_not_taken_for_a_sensors_error(tmp_path, gain):
    home = Installation(tmp_path, (30, 30), (gain, gain))
    home.temps_c[-7:] = 60
    state = home.check()
    assert home.steps.count("tap") > 1
    assert state["gains"] == pytest.approx([gain, gain], abs=0.025)
    assert home.hottest_c < 68


def test_it_does_not_heat_on_while_the_sensors_may_read_low(tmp_path):
    home = Installation(tmp_path, (40, 40), (0.7, 0.7))
    state = command(home.device, "start")
    while state["asks"] != "temperature":
        home.step()
        state = command(home.device, "answer", True) if state["asks"] == "yes_no" else state
    assert command(home.device, "answer", float(home.temps_c[-1]))["step"] == "rise"
    assert command(home.device, "skip")["step"] == "done"
    assert (state["results"]["tap"], state["changed"]) == ("disturbed", False)


def test_a_silent_relay_ends_it(tmp_path):
    assert Installation(tmp_path).check(heard=False)["results"] == {"relay": "silent"}


def test_a_shower_while_the_sensors_settle_does_not_falsify_their_gains(tmp_path):
    home, showers = Installation(tmp_path), [TAP_L] * 10
    state = home.check(draw_l=lambda step: showers.pop() if step == "settle" and showers else 0)
    assert home.steps.count("rise") > 1
    assert (state["results"], state["changed"]) == (ALL_WELL, False)


def test_a_check_that_is_left_alone_ends_with_a_hot_tank(tmp_path):
    home = Installation(tmp_path)
    state = home.check(present=False)
    assert state["results"] == ALL_WELL | {"relay": "skipped", "tap": "skipped", "order": "unknown"}
    assert home.temps_c[5] > 60


def test_safety_keeps_the_last_word(tmp_path):
    home = Installation(tmp_path, (40, 40))
    command(home.device, "start")
    command(home.device, "skip")
    assert home.device.step([40, 41])
    home.device.check.step = lambda *_: True
    assert not home.device.step([66, 66])


def test_commands_out_of_turn_are_refused_and_cancelling_gives_control_back(tmp_path):
    device = Installation(tmp_path).device
    assert command(device, "state")["step"] == "idle"
    for action, cause in (("answer", "not running"), ("step", "must be state, start")):
        with pytest.raises(ValueError, match=cause):
            command(device, action)
    command(device, "start")
    for action, cause in (("answer", "no question"), ("start", "already")):
        with pytest.raises(ValueError, match=cause):
            command(device, action, True)
    assert command(device, "cancel")["step"] == "cancelled"
    assert device.check is None


def test_the_command_leads_through_it_and_fails_if_something_is_left_to_do(tmp_path, monkeypatch):
    home, said, slips = Installation(tmp_path, gains=(0.8, 0.8), cutout_c=58), [], ["hot", "120"]

    def send(action, value):
        home.step(TAP_L if action == "state" and said[-1:] == [STEPS["order"]] else 0.0)
        try:
            return json.loads(json.dumps(command(home.device, action, value)))
        except ValueError as error:
            raise InputError(str(error)) from error

    def thermometer(_):
        return slips.pop() if slips else f"{home.temps_c[-1]:.1f} °C".replace(".", ",")

    monkeypatch.setattr(guided_check, "POLL_S", 0)
    monkeypatch.setattr(click, "confirm", lambda *_: True)
    monkeypatch.setattr(click, "prompt", thermometer)
    with pytest.raises(TauheatError, match="something to be done"):
        guided_check.run_check(send, said.append)
    assert "gains are 0.8 and 0.8" in said[-1]
    assert "stopped at 58 °C" in said[-1]
    assert any("15 to 95" in line for line in said)


ON_MICROPYTHON = """
import asyncio

async def installer():
    from tauheat_fw import app
    await asyncio.sleep(5)
    device, water_c = app.device, 35.0
    from tauheat_fw.commissioning import check
    command, modules = lambda *order: check.command(device, *order), set(sys.modules)
    state = command("start")
    tell(list(set(sys.modules) - modules))
    while state["step"] != "done":
        await asyncio.sleep(10)
        water_c += 10 * board.pins[16] * 2 / 120 / 4.18
        board.sensors_c[:] = [20 + 0.8 * (water_c - 20)] * 2
        if state["asks"]:
            command("answer", state["asks"] == "yes_no" or water_c)
        elif state["step"] == "order":
            command("skip")

board.sensors_c[:] = [32, 32]
board.background(installer())
try:
    board.boot()
finally:
    tell(20 + (board.sensors_c[0] - 20) / 0.8)
"""


def test_on_micropython_it_stays_unregistered_and_ends_in_a_restart(tmp_path):
    root = flashed(tmp_path)
    (modules, water_c), _ = on_board(root, ON_MICROPYTHON, code=75, heap_kb=240)
    state = command(Bench(root).device, "state")
    assert modules == []
    assert (state["gains"], state["results"]["cutoff"]) == ([0.8, 0.8], "ok")
    assert 64 < water_c < 66
    stored = json.loads((root / "settings.json").read_text())
    assert [sensor["gain"] for sensor in stored["sensors"]] == [0.8, 0.8]

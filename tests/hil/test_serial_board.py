"""The rig driving a flashed board over its serial line."""

import json

import numpy as np
import pytest

from support import live
from support.live import RELAY_PIN, until
from tauheat.support.errors import TauheatError
from tauheat_core.pricelist import PriceList
from tauheat_hil.plant import tank
from tauheat_hil.rig.serial_board import SerialBoard
from tauheat_hil.virtual_board.stepped import VirtualBoard, rig_settings

START_S = 1_750_000_500
PRICES = PriceList(START_S, 900, [30 + 5 * np.sin(slot / 5) for slot in range(200)])


def play(board, watch=lambda: None):
    """Eight hours of a tank with a small, steady draw."""
    board.set_prices(PRICES)
    temps_c, replies = np.full(tank.LAYERS, 48.0), []
    for minute in range(480):
        sensors_c = [tank.sensor_c(temps_c, height) for height in (0.2, 0.75)]
        replies.append(board.step(START_S + 60 * minute, sensors_c))
        tank.step(temps_c, tank.Tank(), 60, replies[-1].relay, 0.3)
        watch()
    return replies


def test_it_decides_as_the_virtual_board_does_with_its_relay_off_and_its_flash_untouched(tmp_path):
    live.preinstall(tmp_path)
    levels = set()
    with live.powered(tmp_path, speed=10) as board:
        until(lambda: board.pins.get(RELAY_PIN))
        with SerialBoard(board.port, rig_settings()) as serial:
            before = live.flash_contents(board)
            replies = play(serial, lambda: levels.add(board.pins[RELAY_PIN]))
            serial.call("set_mode", "off")
            serial.cut_power()
            assert serial.step(START_S + 10**5, [None, None]).estimate_c is None
            assert live.flash_contents(board) == before
        until(lambda: board.pins.get(RELAY_PIN))  # back at its own work, after its rest
    with VirtualBoard(rig_settings()) as virtual:
        expected = play(virtual)
    assert levels == {0}
    assert {reply.relay for reply in replies} == {True, False}
    assert replies[-1].mode == "prices"
    assert [reply.relay for reply in replies] == [reply.relay for reply in expected]
    assert replies[-1].estimate_c == pytest.approx(expected[-1].estimate_c, abs=0.05)


def test_the_bridge_takes_a_port(tmp_path, tauheat):
    live.preinstall(tmp_path)
    lines = [json.dumps({"time": START_S + 60 * at, "sensors_c": [20, 30]}) for at in range(10)]
    market = tmp_path / "synthetic.csv"
    rows = (f"2025-06-15T{hour:02}:00+02:00,{50 + hour}\n" for hour in range(24))
    market.write_text("start,price_eur_mwh\n" + "".join(rows))
    with live.powered(tmp_path) as board:
        options = ("--volume", 120, "--power", 2, "--standby", 1.1, "--port", board.port)
        done = tauheat("hil", "bridge", *options, "--market", market, input="\n".join(lines) + "\n")
    assert json.loads(done.stdout.splitlines()[-1])["relay"]
    assert b"#step" in board.said


def test_a_board_with_other_firmware_is_refused(tmp_path):
    with live.powered(tmp_path) as board, pytest.raises(TauheatError, match="run `tauheat flash`"):
        SerialBoard(board.port, rig_settings())


def test_a_failure_on_the_board_is_reported(tmp_path):
    live.preinstall(tmp_path)
    with (
        live.powered(tmp_path) as board,
        SerialBoard(board.port, rig_settings()) as serial,
        pytest.raises(TauheatError, match="the board reports ValueError"),
    ):
        serial.call("set_mode", "sideways")
        serial.step(START_S, [50, 55])

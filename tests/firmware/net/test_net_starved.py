"""A network that lacks memory is named as such, and ends in a restart at a safe moment."""

import pytest

from support.publishing import key_text
from support.rigging import flashed, on_board
from tauheat_hil.virtual_board.stepped import rig_settings

RESET, POWER_ON, HARD_RESET = 75, 1, 2
# No socket is ever opened: each try fails first, for the reason that the test gives.
SCRIPT = """
import asyncio, esp32, network, socket as real

class Sockets:
    def socket(self, *_):
        raise OSError({number})

sys.modules["socket"] = Sockets()
esp32.regions[:] = [(100000, {system_free}, {system_free}, 0)]
board.sensors_c[:] = [{water_c}] * 2
seen = dict(note=None)

async def watch():
    from tauheat_fw import app
    while board.now_ms() < 1000 * {until_s}:
        await asyncio.sleep(10)
        seen["note"] = app.device.report.notes["net"].get("prices")
        seen["heating"] = app.device.relay
        if board.pins[16]:
            board.sensors_c[:] = [value + 0.01 for value in board.sensors_c]
    sys.exit(0)

board.background(watch())
try:
    board.boot()
finally:
    tell([board.now_ms() // 60000, seen["note"], seen["heating"]])
"""


@pytest.fixture
def run(tmp_path):
    prices = {"source": "supplier", "url": "http://127.0.0.1:1/", "public_key": key_text()}
    net = {"wifi_ssid": "Home", "ntp_servers": [], "prices": prices}
    root = flashed(tmp_path, rig_settings() | {"net": net})

    def run(code, number=12, system_free=40_000, water_c=59, until_s=9000, cause=POWER_ON):
        script = SCRIPT.format(**locals())
        return on_board(root, script, code, reset_cause=cause)[0][-1]

    return run


def test_enomem_is_named_and_each_restart_in_vain_doubles_the_wait(run):
    minute, note, _ = run(RESET)
    assert (minute, note) == (30, "too little system memory (ENOMEM)")
    assert run(RESET, cause=HARD_RESET)[0] == 60


def test_an_empty_system_heap_counts_even_without_the_error(run):
    minute, note, _ = run(RESET, number=116, system_free=3000)
    assert (minute, note) == (5, "too little system memory for the network's packets")


def test_a_network_that_is_merely_down_brings_no_restart(run):
    assert run(0, number=113, until_s=4000)[1].startswith("no connection")


def test_the_restart_waits_until_the_heating_is_over(run):
    assert run(0, water_c=40, until_s=3000)[::2] == [50, True]

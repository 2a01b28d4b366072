"""Loops of restarts, and steps without memory: the flashed files, in virtual time."""

import json

import pytest

from support.live import PASSWORD
from support.rigging import flashed, on_board
from support.servers import free_port
from tauheat_fw.settings.values import PAGE_SECRET
from tauheat_fw.web import password
from tauheat_hil.image import Build
from tauheat_hil.virtual_board.stepped import rig_settings

POWER_ON, HARD_RESET, WATCHDOG = 1, 2, 3
# A cold tank that warms slowly. `flaw` runs every second.
LIFE = """
import asyncio, time, machine, network, virtual_socket
sys.modules["socket"] = virtual_socket
board.sensors_c[:] = [34, 40]
relay, seen = [], dict()
board.on_pin = lambda pin, level: pin == 16 and relay.append([board.now_ms() // 1000, level])

def wait(span_ms):
    board.skip(span_ms)
    if board.pins[16]:
        board.sensors_c[:] = [value + span_ms / 260_000 for value in board.sensors_c]

async def beside():
    from tauheat_fw import app
    while board.now_ms() < 1000 * {until_s}:
        await asyncio.sleep(1)
        device, now_s = app.device, board.now_ms() // 1000
        if now_s % 5 == 1:
            seen.update(device.status())
        {flaw}
    raise KeyboardInterrupt

board.on_wait = wait
board.background(beside())
try:
    board.boot()
except SystemExit:
    seen["reset"] = True
tell(dict(seen, relay=relay, end_s=board.now_ms() // 1000))
"""


@pytest.fixture
def life(tmp_path):
    settings = rig_settings() | {
        "net": {"wifi_ssid": "Home", "ntp_servers": []},
        "web": {"port": free_port()},
        "home": {"fixed_ct_kwh": 30},
        "secrets": {PAGE_SECRET: password.hashed(PASSWORD)},
    }
    root = flashed(tmp_path, settings)

    def life(flaw="pass", until_s=900, cause=HARD_RESET):
        (seen,), said = on_board(root, LIFE.format(**locals()), reset_cause=cause)
        return seen | {"codes": [fault["code"] for fault in seen["faults"]], "said": said}

    life.root = root
    return life


def closings_s(run):
    return [at_s for at_s, level in run["relay"] if level]


@pytest.mark.parametrize(
    ("flaw", "cause", "logged"),
    [
        ("if now_s == 20: device.step = None", HARD_RESET, "a crash"),
        ("if now_s == 20: sys.exit()", HARD_RESET, "an unexpected reset"),
        ("if now_s == 20: time.sleep(100)", WATCHDOG, "the watchdog"),
        ("if now_s == 20: sys.exit()", POWER_ON, "a power cut"),
    ],
)
def test_a_loop_never_chatters_and_ends_in_a_thermostat_with_the_page(life, flaw, cause, logged):
    assert closings_s(life("device.relay and sys.exit()", cause=POWER_ON))
    for _ in range(11):
        run = life(flaw, cause=cause)
        assert not closings_s(run)
    assert "restarts" in run["codes"]
    assert "web" in run, "holding the network back has not helped, so the page is there"
    assert f"started after {logged}".encode() in (life.root / "state/log").read_bytes()
    calm = life(cause=cause, until_s=500)
    assert (calm["active_mode"], "web" in calm) == ("thermostat", True)
    assert 180 <= closings_s(calm)[0] <= 300


def test_a_network_that_is_the_cause_starts_late_so_that_heat_comes(life):
    runs = [life("'web' in seen and sys.exit()") for _ in range(8)]
    assert [run["end_s"] > 600 for run in runs] == [False] * 6 + [True] * 2
    assert closings_s(runs[-1]) == [180]


def test_a_controller_that_hangs_gives_way_and_is_tried_again_ever_more_rarely(life):
    hang = "if now_s == 200 and seen['hot_water_l'] is not None: sys.exit()"
    ends_h = [life(hang, until_s=20_000)["end_s"] // 3600 for _ in range(8)]
    assert ends_h == [0, 0, 0, 0, 1, 0, 0, 2]


def test_an_hour_without_a_failure_forgives_the_earlier_ones(life):
    for _ in range(3):
        life("if now_s == 20: sys.exit()")
        run = life("if now_s == 3700: sys.exit()", until_s=4000)
        assert not {"reset", "restarts"} & set(run["codes"])


def test_clearing_the_fault_starts_everything_again(life):
    for _ in range(3):
        life("if now_s == 20: sys.exit()")
    cleared = life("if now_s == 20: device.clear_faults()")
    assert (cleared["reset"], cleared["end_s"]) == (True, 30)
    assert life(until_s=20)["codes"] == []


@pytest.mark.parametrize(
    ("flaw", "keeps_time"), [("device.step = None", True), ("sys.exit()", False)]
)
def test_the_clock_is_trusted_only_after_an_orderly_reset(life, flaw, keeps_time):
    life(f"device.clock.set(1_800_000_000); {flaw}")
    assert (life(until_s=10)["time"] is not None) == keeps_time


# From the fifth minute on, and for `span_s`, the methods in `places` find no memory.
STARVED = """
import asyncio
from tauheat_fw import app
board.sensors_c[:] = [34, 40]
relay = []
board.on_pin = lambda pin, level: pin == 16 and relay.append([board.now_ms() // 1000, level])

def starved(function):
    def call(*arguments):
        if not 300 <= board.now_ms() // 1000 < 300 + {span_s}:
            return function(*arguments)
        raise MemoryError
    return call

for owner, name in {places}:
    module = __import__("tauheat_fw." + owner[0], None, None, ("",))
    kind = getattr(module, owner[1])
    setattr(kind, name, starved(getattr(kind, name)))

async def end():
    await asyncio.sleep(1200)
    raise KeyboardInterrupt

board.background(end())
try:
    board.boot()
except SystemExit:
    pass
tell([relay, board.now_ms() // 1000, list(app.device.faults), app.device.log.lines()])
"""
REPORTING = [(("report", "Report"), "set_fault"), (("storage.log", "Log"), "add")]


def starved(tmp_path, places, span_s):
    root = flashed(tmp_path, kind=Build.AS_WRITTEN)
    return on_board(root, STARVED.format(places=places + REPORTING, span_s=span_s))[0][0]


@pytest.mark.parametrize(
    "place", [(("controller", "Controller"), "step"), (("control.safety", "Safety"), "watch")]
)
def test_a_passing_shortage_changes_nothing_though_it_cannot_even_be_logged(tmp_path, place):
    relay, end_s, faults, _ = starved(tmp_path, [place], 20)
    assert ([level for _, level in relay], end_s, faults) == ([0, 1, 0], 1200, [])


def test_a_controller_without_memory_gives_way_and_says_so_once_it_can(tmp_path):
    relay, end_s, faults, log = starved(tmp_path, [(("controller", "Controller"), "step")], 100)
    assert relay[1:] == [[50, 1], [end_s, 0]]
    assert (faults, sum(line.endswith("over: controller") for line in log)) == ([], 1)
    assert any("control failed: MemoryError" in line for line in log)


def test_without_memory_for_safety_the_relay_goes_off_within_half_a_minute(tmp_path):
    relay, *_ = starved(tmp_path, [(("control.safety", "Safety"), "watch")], 100)
    assert relay[1:] == [[50, 1], [320, 0]]


def test_a_task_outlives_a_heap_that_is_locked_while_it_fails(tmp_path):
    script = """
        import asyncio, micropython, time
        from tauheat_fw.clock import Clock
        from tauheat_fw.report import Report
        from tauheat_fw.shortages import Shortages
        from tauheat_fw.storage.log import Log
        from tauheat_fw.storage.memory import MemoryStore
        from tauheat_fw.tasks import Tasks

        clock = Clock(time)
        report = Report(Log(MemoryStore(), clock))
        tasks, starts, wait = Tasks(clock, report, Shortages(None, clock)), [], board.on_wait
        locked = [False]

        def unlock_and_wait(span_ms):
            if locked[0]:
                locked[0] = False
                micropython.heap_unlock()
            wait(span_ms)

        async def service():
            starts.append(None)
            locked[0] = True
            micropython.heap_lock()
            bytearray(10)

        async def main():
            tasks.start("web", service)
            await asyncio.sleep(12)
            tell([len(starts), report.faults])

        board.on_wait = unlock_and_wait
        asyncio.run(main())
    """
    ((starts, faults),), _ = on_board(flashed(tmp_path, kind=Build.AS_WRITTEN), script)
    assert starts == 2
    assert "MemoryError" in faults["web_task"]


@pytest.mark.parametrize(("resistor", "codes"), [(False, ["button"]), (True, [])])
def test_a_button_on_a_pin_without_a_pull_up_is_not_used(life, resistor, codes):
    path = life.root / "settings.json"
    settings = json.loads(path.read_text())
    settings["board"] |= {"button_pin": 35, "button_external_pull_up": resistor}
    path.write_text(json.dumps(settings))
    run = life("board.pins[35] = int(now_s < 30)", until_s=100)
    assert run["codes"] == codes
    assert ("recovery opened" in run["said"]) == ("faults cleared" in run["said"]) == resistor

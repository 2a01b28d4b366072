"""From boot.py to the relay pin: the flashed files on MicroPython, in virtual time."""

import pytest

from support.rigging import flashed, on_board
from tauheat_hil.image import Build
from tauheat_hil.virtual_board.stepped import rig_settings

RESET = 75

# Boots with a cold tank, and runs `meddle` once the relay is on.
HEATING = """
import asyncio, time
board.sensors_c[:] = [30, 35]
board.on_pin = lambda pin, level: pin == 16 and tell([board.now_ms() // 1000, level])

async def beside():
    from tauheat_fw import app
    while not (app.device and app.device.relay):
        await asyncio.sleep(1)
    await meddle(app)

board.background(beside())
"""


def heating(root, meddling, then="", code=0, **options):
    body = "".join(f"    {line}\n" for line in meddling.split("\n"))
    script = f"{HEATING}\nasync def meddle(app):\n{body}\nboard.boot()\n{then}"
    return on_board(root, script, code, **options)


def levels(told):
    return [entry[1] for entry in told if isinstance(entry, list)]


def with_board(**keys):
    settings = rig_settings()
    settings["board"] |= keys
    return settings


@pytest.mark.parametrize("active_high", [True, False])
def test_the_relay_pin_is_off_first_and_does_not_pulse(tmp_path, active_high):
    root = flashed(tmp_path, with_board(relay_active_high=active_high))
    told, _ = heating(root, "sys.exit(0)")
    assert told[0] == [0, int(not active_high)]
    assert levels(told) == [int(not active_high), int(active_high)]


def test_boot_py_alone_switches_off_what_a_soft_reset_left_on(tmp_path):
    script = "board.pins[16] = 1; board.run('boot.py'); tell(board.pins[16])"
    assert on_board(flashed(tmp_path), script, reset_cause=5)[0] == [0]


def test_ctrl_c_switches_off_and_leaves_time_to_flash(tmp_path):
    after = "from tauheat_fw import app\ntime.sleep(600)\ntell(app.status())\ntime.sleep(600)"
    root = flashed(tmp_path)
    told, said = heating(root, "raise KeyboardInterrupt", after, code=RESET)
    assert levels(told) == [0, 1, 0]
    assert told[-1]["relay"] is False
    assert "reset: watchdog" in said, "a forgotten session ends in a restart"
    assert b"stopped from the serial line" in (root / "state" / "log").read_bytes()


def test_a_crash_switches_off_at_once_and_restarts(tmp_path):
    root = flashed(tmp_path)
    told, said = heating(root, "app.device.step = lambda raw_c: 1 / 0", code=RESET)
    assert levels(told) == [0, 1, 0]
    assert told[2][0] - told[1][0] <= 10
    assert "reset: asked for" in said
    assert b"ZeroDivisionError" in (root / "state" / "log").read_bytes()


def test_the_watchdog_ends_a_hang_and_the_next_start_says_so(tmp_path):
    root = flashed(tmp_path)
    _, said = heating(root, "for _ in range(100): time.sleep(1)", code=RESET)
    assert "reset: watchdog" in said
    told, _ = heating(root, "tell(app.status()); sys.exit(0)", reset_cause=3)
    assert [fault["code"] for fault in told[-1]["faults"]] == ["reset"]


@pytest.mark.parametrize(("kind", "files"), [(Build.AS_WRITTEN, "loop"), (Build.COMPACT, "k*")])
def test_a_damaged_module_keeps_the_relay_off_and_spares_the_flash(tmp_path, kind, files):
    root = flashed(tmp_path, kind=kind)
    for path in root.glob(f"lib/tauheat_fw/{files}.mpy"):
        path.write_bytes(b"cut short")
    script = "try: board.boot()\nfinally: tell([board.pins[16], board.now_ms() // 1000])"
    ends = [on_board(root, script, RESET, reset_cause=min(n, 2))[0][0] for n in range(1, 6)]
    assert ends == [[0, 10], [0, 20], [0, 40], [0, 80], [0, 160]]
    assert (root / "state" / "log").read_bytes().count(b"crashed") == 1


@pytest.mark.parametrize(
    ("settings", "message", "level"),
    [
        (b'{"format": 1, "tank"', "not valid JSON", None),
        (b"\xff\xfe\x00", "not valid JSON", None),
        (b"[" * 8000, "not valid JSON", None),
        (b" " * 9000, "larger than", None),
        (b"[]", "must be a set of keys", None),
        (rig_settings(t_max_c=70), "mixing valve", 0),
        (with_board(relay_active_high=False) | {"format": 2}, "newer", 1),
        (with_board(sensor_pin=24), "refuses one of the pins", 0),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_settings_give_a_safe_state_and_a_message(tmp_path, settings, message, level):
    script = """
        def sleep_ms(span_ms):
            board.skip(span_ms)
            if board.now_ms() > 3_600_000:
                raise KeyboardInterrupt
        board.sleep_ms = sleep_ms
        board.on_pin = lambda pin, level: tell(level)
        board.boot()
        from tauheat_fw import app
        tell([app.status(), app.log_lines()])
    """
    told, said = on_board(flashed(tmp_path, settings), script)
    status, log = told.pop()
    assert told == ([] if level is None else [level])
    assert message in said
    assert message in status["faults"][0]["text"]
    assert message in log[-1]


def test_a_service_that_keeps_crashing_costs_no_control_step(tmp_path):
    root = flashed(tmp_path, with_board(console=True), Build.AS_WRITTEN)
    (root / "lib" / "tauheat_fw" / "console.mpy").unlink()
    (root / "lib" / "tauheat_fw" / "console.py").write_text(
        "async def run(device):\n    print('service starts')\n    raise MemoryError\n"
    )
    report = "tell({'gap_s': app.device.longest_gap_s, 'faults': list(app.device.faults)})"
    told, said = heating(root, f"await asyncio.sleep(1800)\n{report}\nsys.exit(0)")
    assert told[-1] == {"gap_s": 10, "faults": ["console_task"]}
    assert 8 <= said.count("service starts") <= 10, "pauses double from 5 s to 10 min"


def test_the_button_clears_faults_unless_it_is_stuck(tmp_path):
    meddling = """app.device.report.set_fault("controller", "it failed")
await asyncio.sleep(600)
tell({"stuck": "controller" in app.device.faults})
for level in (1, 0, 1):
    board.pins[0] = level
    await asyncio.sleep(11)
tell({"pressed": "controller" in app.device.faults})
sys.exit(0)"""
    root = flashed(tmp_path, with_board(button_pin=0))
    (root / "main.py").write_text(
        "import machine; machine.Pin(0).value(0)\n" + (root / "main.py").read_text()
    )
    told, _ = heating(root, meddling)
    assert [entry for entry in told if isinstance(entry, dict)] == [
        {"stuck": True},
        {"pressed": False},
    ]


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        *((value_c, value_c) for value_c in (48.5, -10.125, 85)),
        *((failure, None) for failure in ("reset", "short", "noise", None)),
    ],
)
def test_the_sensor_driver(tmp_path, state, expected):
    script = f"""
        import time
        from binascii import unhexlify
        from tauheat_fw.hardware.ds18b20 import CONVERSION_MS, Bus
        bus = Bus(25)
        tell(bus.scan() == list(virtual.ROMS))
        board.sensors_c[:] = [{state!r}, 60]
        bus.convert()
        for _ in range(2):
            tell([bus.read_c(unhexlify(rom)) for rom in virtual.ROMS])
            time.sleep_ms(CONVERSION_MS)
    """
    found, too_early, read = on_board(flashed(tmp_path, kind=Build.AS_WRITTEN), script)[0]
    assert (found, too_early, read) == (True, [None, None], [expected, 60])

"""One source as two builds: which board gets which, and that both decide and report alike."""

import re
from inspect import getsourcelines

import httpx
import numpy as np
import pytest

from support import live
from support.rigging import MIDNIGHT_S, Bench, flashed, on_board
from tauheat_core.control import decide
from tauheat_core.pricelist import PriceList
from tauheat_fw.device import Device
from tauheat_hil import image
from tauheat_hil.flashing.session import flash_board
from tauheat_hil.image import Build
from tauheat_hil.plant import tank
from tauheat_hil.virtual_board.stepped import VirtualBoard, rig_settings


def line_of(function, text):
    lines, first = getsourcelines(function)
    return first + next(at for at, line in enumerate(lines) if text in line)


@pytest.mark.parametrize(
    ("heap_bytes", "kind", "other"),
    [(112_000, Build.COMPACT, Build.AS_WRITTEN), (2_000_000, Build.AS_WRITTEN, Build.COMPACT)],
)
def test_flash_chooses_by_the_heap_and_leaves_nothing_of_the_other(
    tmp_path, heap_bytes, kind, other
):
    live.preinstall(tmp_path, kind=other)
    said = []
    with live.powered(tmp_path, heap_bytes=heap_bytes) as board:
        flash_board(board.port, None, (), said.append)
        assert "Hot water left" in live.until(lambda: board.http.get("").text)
        found = live.flash_contents(board)
    assert f"Build: {kind.value}." in said
    code = {name: found[name] for name in found if name.endswith(".py") or name[:4] == "lib/"}
    assert code == image.build(kind)


def test_both_decide_alike_in_a_home_that_uses_every_feature_and_loses_its_supply():
    home = {"fixed_ct_kwh": 30, "feed_in_ct_kwh": 8, "peak_limit_kw": 3.5}
    home |= {"fees": [{"ct_kwh": 9, "hours": "17-20"}], "hot_by": [{"time": "7", "showers": 2}]}

    def lived(heap_kb):
        temps_c, replies, heats = np.full(tank.LAYERS, 45.0), [], False
        with VirtualBoard(rig_settings() | {"home": home}, heap_kb=heap_kb) as board:
            board.set_prices(PriceList(MIDNIGHT_S, 3600, [20 + at * 7 % 11 for at in range(48)]))
            for minute in range(2 * 1440):
                hour = minute / 60 % 24
                board.call(
                    "set_grid_w", 2000 * heats + minute % 7 + (-1800 if 11 < hour < 14 else 400)
                )
                sensors_c = [tank.sensor_c(temps_c, height) for height in (0.2, 0.75)]
                replies.append(board.step(MIDNIGHT_S + 60 * minute, sensors_c))
                heats = replies[-1].relay and not 1 < hour < 11
                tank.step(temps_c, tank.Tank(), 60, heats, 8.0 * (minute % 720 // 6 == 70))
            return replies, board.status() | {"heap": None}

    replies, status = lived(2048)
    assert lived(240) == (replies, status)
    assert any("no_rise" in reply.faults for reply in replies)
    assert status["supply_cut_hours"]
    assert not any("controller" in reply.faults for reply in replies)


@pytest.mark.parametrize(
    ("kind", "heap_bytes"), [(Build.COMPACT, 112_000), (Build.AS_WRITTEN, 2_000_000)]
)
def test_logs_shows_a_crash_in_the_names_and_lines_of_the_source(
    tmp_path, tauheat, kind, heap_bytes
):
    live.preinstall(tmp_path, kind=kind)
    main = (
        "import asyncio\nfrom tauheat_fw import app\n"
        "async def spoil():\n    app.device.controller.set_temperatures(45, None)\n"
        "asyncio.create_task(spoil())\napp.main()\n"
    )
    (tmp_path / "flash/main.py").write_text(main)
    with live.powered(tmp_path, heap_bytes=heap_bytes) as board:
        live.until(lambda: b"a thermostat stood in" in board.said and live.status(board))
        log = tauheat("logs", "--port", board.port).stdout
    (event,) = [line for line in log.splitlines() if "control failed: TypeError" in line]
    print(event)
    frames = re.findall(r"tauheat_(\S+)\.py, line (\d+), in (\w+)", event)
    assert [(file, function) for file, _, function in frames] == [
        ("core/control/decide", "_choose"),
        ("core/control/decide", "step"),
        ("fw/controller", "step"),
        ("fw/device", "_control"),
    ]
    lines = [line_of(decide._choose, "ceiling_c = min("), line_of(decide.step, "_choose(")]
    assert [int(line) for _, line, _ in frames[:2]] == lines


@pytest.mark.parametrize("kind", Build)
def test_a_crash_outside_the_controller_is_stored_with_its_place(tmp_path, kind):
    script = """
        import asyncio
        async def spoil():
            await asyncio.sleep(30)
            sys.modules["tauheat_fw.app"].device.steps = None
        board.background(spoil())
        board.boot()
    """
    root = flashed(tmp_path, kind=kind)
    on_board(root, script, code=75)
    place = f"tauheat_fw/device.py, line {line_of(Device._count_step, '+= 1')}, in _count_step"
    assert "crashed: TypeError" in (last := Bench(root).device.log.lines()[-1])
    assert f" at {place}; from tauheat_fw/device.py" in last


def test_a_crash_while_the_page_is_served_is_logged_with_its_place(tmp_path):
    live.preinstall(tmp_path)
    main = "from tauheat_fw import app, controller\ncontroller.Controller.plan = None\napp.main()\n"
    (tmp_path / "flash/main.py").write_text(main)
    with live.powered(tmp_path) as board:
        live.status(board)
        with pytest.raises(httpx.TransportError):
            board.http.get("api/plan")
        (event,) = live.until(
            lambda: [e for e in board.http.get("api/log").json() if "failed" in e]
        )
    assert re.search(r"TypeError.* at tauheat_fw/web/readings.py, line \d+, in _plan;", event)


def test_on_cpython_a_crash_has_its_place_too(tmp_path):
    bench = Bench(tmp_path)
    bench.device.controller.set_temperatures(45, None)
    bench.step([40, 50])
    line = line_of(decide._choose, "ceiling_c = min(")
    assert f"decide.py, line {line}, in _choose; from" in "\n".join(bench.device.log.lines())

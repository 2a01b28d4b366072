"""The device refuses what does not fit its heap, and sheds what it was given beyond that."""

import copy
import json
import time

import pytest

from support import live, publishing
from support.live import change, status, until
from support.netboard import NetBoard, fault_codes
from support.publishing import START_S
from support.rigging import flashed, on_board
from support.servers import Mosquitto, WebServer, http_reply, ntp_server
from tauheat_fw.capacity import FEATURES, HEAP_BYTES, Capacity, NoRoom, features_in, peak_bytes
from tauheat_hil.virtual_board.stepped import rig_settings

WISH = [{"time": "06:30", "showers": 2}]
EVERYTHING = {
    "web": {},
    "tank": {"supply_hours": "22:00-06:00"},
    "net": {
        "prices": {"url": "http://supplier"},
        "updates": {},
        "meter": {"type": "shelly"},
        "home_assistant": {},
    },
    "home": {"feed_in_ct_kwh": 0, "peak_limit_kw": 4, "fixed_ct_kwh": 30, "hot_by": WISH},
}


def test_each_feature_that_is_set_has_a_cost_and_no_other():
    net = {"prices": {"source": "supplier", "url": "MQTT://broker"}, "home_assistant": {"url": "x"}}
    found = features_in({"net": net, "web": {}, "home": {"fees": []}})
    assert found == ["Wi-Fi and time", "page", "prices by MQTT", "Home Assistant"]
    assert features_in({"net": "unsound", "home": 7}) == ["Wi-Fi and time"]
    assert peak_bytes(()) < peak_bytes(found) < peak_bytes([*found, "updates"]) <= HEAP_BYTES


@pytest.mark.parametrize("heap_bytes", range(80_000, 135_000, 1000))
def test_what_is_kept_fits_and_nothing_is_shed_that_would(heap_bytes):
    document, capacity = copy.deepcopy(EVERYTHING), Capacity(heap_bytes)
    fitted = capacity.fit(document)
    kept = features_in(fitted)
    assert document == EVERYTHING
    assert sorted(kept + capacity.shed) == sorted(features_in(document))
    assert {"page", "supply hours"} <= set(kept)
    assert peak_bytes(kept) <= heap_bytes or len(kept) == 3
    order = [name for name, *_ in FEATURES]
    for name in capacity.shed:
        earlier = [other for other in kept if order.index(other) < order.index(name)]
        assert peak_bytes([*earlier, name]) > heap_bytes
    assert ("meter" in fitted["net"]) == bool({"peak limit", "solar surplus"} & set(kept))


def test_a_shortage_that_the_table_did_not_foresee_sheds_from_the_end_but_spares_updates():
    capacity = Capacity()
    capacity.fit(EVERYTHING, 2)
    assert capacity.shed == ["solar surplus", "Home Assistant"]
    assert "updates" in features_in(capacity.fit(EVERYTHING, 99))


def test_a_device_with_too_much_takes_every_change_that_needs_no_more():
    capacity = Capacity(HEAP_BYTES)
    capacity.admit(EVERYTHING, EVERYTHING | {"home": {"fixed_ct_kwh": 31}})
    with pytest.raises(NoRoom, match="no memory for tariff; these must go first: Home Assistant, "):
        capacity.admit(
            EVERYTHING | {"home": {"peak_limit_kw": 4}},
            EVERYTHING | {"home": {"peak_limit_kw": 4, "fixed_ct_kwh": 30}},
        )


@pytest.fixture
def peers():
    start_s = int(time.time()) // 900 * 900
    message = publishing.message(
        prices=[30 + at % 5 for at in range(96)], start_s=start_s, slot_s=900
    )
    with (
        ntp_server() as ntp,
        WebServer(http_reply(message)) as supplier,
        WebServer(http_reply(b'{"active_power_w": 300}')) as meter,
    ):
        prices = {"source": "supplier", "url": supplier.url, "public_key": publishing.key_text()}
        net = {"ntp_servers": [ntp.address] * 2, "prices": prices}
        yield net, {"type": "homewizard", "url": meter.address}


def saved(board, values):
    """The reply, once the device is back."""
    until(lambda: status(board)["steps"] > 1)
    starts = board.said.count(b"started after")
    reply = change(board, "settings", values=values)
    until(lambda: not reply.is_success or board.said.count(b"started after") > starts)
    return reply


@pytest.mark.parametrize("grows", [False, True], ids=["MemoryError", "Wi-Fi's block"])
def test_forms_are_refused_once_the_heap_is_full_and_say_what_would_have_to_go(
    tmp_path, peers, grows
):
    net, meter = peers
    live.preinstall(tmp_path, net)
    with live.powered(tmp_path, speed=8, grows=grows) as board:
        solar = {"home.feed_in_ct_kwh": 8, "net.meter": meter, "home.peak_limit_kw": 4}
        assert saved(board, solar | {"home.hot_by": WISH}).is_success
        before = live.stored_settings(board)
        refused = saved(board, {"tank.supply_hours": "22:00-06:00"})
        assert (refused.status_code, live.stored_settings(board)) == (400, before)
        assert refused.json()["error"] == (
            "there is no memory for supply hours; one must go first: prices by HTTP"
        )
        assert saved(board, dict.fromkeys(solar) | {"tank.supply_hours": "22:00-06:00"}).is_success
        assert not status(board)["faults"]


@pytest.mark.parametrize("grows", [False, True], ids=["MemoryError", "Wi-Fi's block"])
def test_a_device_that_starts_with_too_much_keeps_its_page_and_its_settings(tmp_path, peers, grows):
    net, meter = peers
    home = EVERYTHING["home"] | {"fees": [{"ct_kwh": 2}]}
    tank = rig_settings()["tank"] | EVERYTHING["tank"]
    live.preinstall(tmp_path, net | {"meter": meter}, home=home, tank=tank)
    with live.powered(tmp_path, speed=8, grows=grows) as board:
        before = live.stored_settings(board)
        shown = until(lambda: (now := status(board))["active_mode"] == "prices" and now)
        assert (shown["shed"], fault_codes(shown)) == (
            ["tariff", "hot by", "solar surplus"],
            ["memory"],
        )
        assert "tariff, hot by, solar surplus" in shown["faults"][0]["text"]
        wish = change(board, "hot-by", time_s=shown["time"] + 9000, litres=50)
        assert "for want of memory" in wish.json()["error"]
        assert change(board, "temperatures", t_min_c=46).is_success
        before["tank"] |= {"t_min_c": 46, "t_max_c": 60}
        assert live.stored_settings(board) == before
        fewer = dict.fromkeys(("home.peak_limit_kw", "home.feed_in_ct_kwh", "net.meter"))
        assert saved(board, fewer).is_success
        assert not status(board)["faults"]


@pytest.mark.parametrize("grows", [False, True], ids=["MemoryError", "Wi-Fi's block"])
def test_a_full_device_runs_the_guided_check_with_its_features_paused(tmp_path, peers, grows):
    net, meter = peers
    live.preinstall(tmp_path, net | {"meter": meter}, home={"feed_in_ct_kwh": 8, "hot_by": WISH})
    with live.powered(tmp_path, speed=20, grows=grows) as board:
        until(lambda: status(board)["active_mode"] == "prices")
        assert change(board, "check", action="start").json()["step"] == "click"
        asking = until(lambda: (now := status(board)).get("check", {}).get("asks") and now)
        assert (asking["faults"], "prices" in asking["net"]) == ([], False)
        assert change(board, "check", action="cancel").is_success
        assert "check" not in until(lambda: "prices" in (now := status(board))["net"] and now)


def test_a_wish_from_home_assistant_is_refused_with_a_fault(tmp_path, program):
    with Mosquitto(program, tmp_path) as broker:
        net = {"home_assistant": {"url": broker.url}}
        heap_bytes = peak_bytes(features_in({"net": net}))
        setup = f"import machine; machine.VIRTUAL_HEAP_BYTES = {heap_bytes}"
        with NetBoard(tmp_path, net, time_s=START_S, setup=setup) as board:
            board.until_note("home_assistant", "connected")
            broker.send("tauheat/246f28000001/set/hot_by", "06:30 2 showers")
            (fault,) = board.until(lambda shown: shown["faults"])["faults"]
            assert "no memory for hot by; one must go first: Home Assistant" in fault["text"]
            assert "home" not in json.loads((board.root / "settings.json").read_text())
            broker.send("tauheat/246f28000001/set/mode", "off")
            board.until(lambda shown: not shown["faults"])


def test_missing_heat_takes_the_room_of_the_last_feature(tmp_path):
    settings = rig_settings() | {"home": {"fixed_ct_kwh": 30, "hot_by": WISH, "peak_limit_kw": 9}}
    root, heap_bytes = flashed(tmp_path, settings), peak_bytes(features_in(settings)) + 3500
    script = f"""
        import asyncio, machine
        machine.VIRTUAL_HEAP_BYTES = {heap_bytes}
        board.sensors_c[:] = [34, 40]
        async def end():
            await asyncio.sleep(6 * 3600)
            raise KeyboardInterrupt
        board.background(end())
        try:
            board.boot()
        except SystemExit:
            pass
        shown = sys.modules["tauheat_fw.app"].status()
        tell([shown.get("shed"), shown["uptime_s"] >= 6 * 3600])
    """
    lives = [on_board(root, script, reset_cause=cause)[0][0] for cause in (1, 2, 1)]
    assert lives == [[None, False], [["hot by"], True], [["hot by"], True]]

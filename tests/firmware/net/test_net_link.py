"""Wi-Fi and time."""

import time

from support.netboard import NetBoard, fault_codes
from support.publishing import START_S
from support.servers import UdpServer, ntp_reply, ntp_server
from tauheat_fw.settings.values import PAGE_SECRET

YEAR_S = 365 * 86400


def told_by(folder, *servers, **options):
    return NetBoard(folder, {"ntp_servers": [server.address for server in servers]}, **options)


def test_wifi_is_joined_again_whatever_happened_to_it(tmp_path):
    setup = "network.surroundings.networks = {'Home': 'another'}"
    with NetBoard(tmp_path, {}, {"wifi_password": "hunter22"}, setup=setup) as board:
        board.until_note("wifi", "is the password right?")
        board.until(lambda status: "wifi" in fault_codes(status))
        board.order("network.surroundings.networks['Home'] = 'hunter22'")
        status = board.until(lambda status: status["net"]["address"])
        assert "wifi" not in fault_codes(status)
        board.order("network.surroundings.networks = {}")
        assert board.until_note("wifi", "not found")["net"]["address"] is None
        board.order("network.surroundings.networks = None")
        board.until_note("wifi", "connected")
        board.assert_no_step_missed()
    assert "hunter22" not in f"{board.status}{board.output}"


def test_the_access_point_closes_by_itself(tmp_path):
    look = "device.report.notes['on'] = network.WLAN(network.AP_IF).active()"
    add = (
        "settings = json.load(open('settings.json'))\n"
        f"settings.update(web={{}}, secrets={{{PAGE_SECRET!r}: 'x'}})\n"
        "settings['board']['button_pin'] = 0\n"
        "with open('settings.json', 'w') as file: json.dump(settings, file)\n"
        "listen = asyncio.start_server\n"
        "asyncio.start_server = lambda accept, *_: listen(accept, '127.0.0.1', 0)\n"
        "moved['4.3.2.1', 53] = '127.0.0.1', 0"
    )
    with NetBoard(tmp_path, {"wifi_ssid": ""}, setup=add) as board:
        board.run_for(20)
        board.order("board.pins[0] = 0")
        board.until(lambda status: "recovery_url" in status.get("web", ()))
        board.order("board.pins[0] = 1")
        assert board.order(look)["on"]
        board.run_for(600)
        assert not board.order(look)["on"]


def test_the_first_time_needs_two_replies_that_agree(tmp_path):
    with (
        ntp_server(lambda: START_S + 9 * YEAR_S) as wrong,
        ntp_server(lambda: START_S) as second,
        ntp_server(lambda: START_S) as third,
        told_by(tmp_path, wrong, second, third) as board,
    ):
        status = board.until(lambda status: status["time"])
    assert 0 <= status["time"] - START_S <= status["uptime_s"]
    assert wrong.requests
    assert {request[:40] for request in third.requests} == {b"\x23" + bytes(39)}


def test_one_server_cannot_move_a_running_clock_by_years_but_two_can(tmp_path):
    later_s = START_S + 3 * YEAR_S
    with (
        ntp_server(lambda: later_s) as first,
        UdpServer(lambda _: None) as second,
        told_by(tmp_path, first, second, time_s=START_S) as board,
    ):
        assert board.until(lambda _: len(first.requests) > 2)["time"] < START_S + YEAR_S
        second.answer = lambda request: ntp_reply(request, later_s)
        board.until(lambda status: status["time"] >= later_s)
        board.assert_no_step_missed()


def test_a_lone_server_serves_once_it_knows_the_time(tmp_path):
    with (
        UdpServer(lambda request: ntp_reply(request, time.time(), stratum=0)) as server,
        told_by(tmp_path, server) as board,
    ):
        assert board.until_note("time", "no valid answer")["time"] is None
        server.answer = lambda request: ntp_reply(request, START_S)
        board.until_note("time", "synchronised")


def test_a_virtual_board_looks_up_no_name_by_default(tmp_path):
    with NetBoard(tmp_path, {"ntp_servers": ["time.test"]}) as board:
        assert board.until_note("time", "the network has no name server")["time"] is None

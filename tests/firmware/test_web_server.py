"""The page's server, on MicroPython under the ESP32's heap."""

import json
import socket
from contextlib import ExitStack, suppress

import httpx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import live, publishing
from support.live import PASSWORD, WIFI_PASSWORD, change, status, until
from tauheat_fw.settings.values import PAGE_SECRET
from tauheat_fw.web import password
from tauheat_fw.web.changes import FREE_GUESSES
from tauheat_fw.web.routes import is_own_host

_JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    folder = tmp_path_factory.mktemp("web")
    live.preinstall(folder, web={"hostnames": ["Boiler.example.org"]})
    with live.powered(folder) as board:
        status(board)
        yield board


def connection(board):
    return socket.create_connection((board.http.base_url.host, board.http.base_url.port), 60)


def exchange(board, request):
    reply = b""
    with connection(board) as sock, suppress(OSError):
        sock.sendall(request)
        sock.shutdown(socket.SHUT_WR)
        while more := sock.recv(4096):
            reply += more
    return reply


def test_changes_need_the_password(board):
    before = status(board)["mode"]
    assert change(board, "mode", mode="off", password="not the one").status_code == 401
    assert board.http.post("api/mode", json={"mode": "off"}).status_code == 401
    assert status(board)["mode"] == before
    assert change(board, "mode", mode="thermostat").status_code == 200
    assert status(board)["mode"] == "thermostat"


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "rebound.example", "Origin": "http://rebound.example"}, 403),
        ({"Content-Type": "text/plain"}, 415),
        ({"Content-Type": "application/x-www-form-urlencoded"}, 415),
    ],
)
def test_other_sites_change_nothing_even_with_the_password(board, headers, code):
    body = f'{{"mode": "boost", "password": "{PASSWORD}"}}'
    assert board.http.post("api/mode", content=body, headers=_JSON | headers).status_code == code
    assert status(board)["mode"] != "boost"


def test_a_rebound_name_reads_nothing_and_a_listed_one_does(board):
    for path in ("", "api/status", "api/plan", "page.js"):
        assert board.http.get(path, headers={"Host": "rebound.example"}).status_code == 403
        assert board.http.get(path, headers={"Host": "boiler.example.org:80"}).status_code == 200
    assert "access-control-allow-origin" not in board.http.options("api/mode").headers


@pytest.mark.parametrize(
    ("host", "own"),
    [
        *((host, True) for host in ("192.168.1.5", "10.0.0.2:8080", "tauheat-1a", "TH.local")),
        *((host, False) for host in ("", "1.2.3.4.example", "a.local.example", "xlocal.com")),
    ],
)
def test_only_names_that_no_stranger_can_own_are_ours(host, own):
    assert is_own_host(host, []) == own


def test_no_secret_is_served_or_printed(board):
    change(board, "access", ssid=WIFI_PASSWORD * 5)
    paths = ("", "api/status", "api/plan", "settings.json", "..%2F..%2F..%2F..%2Fsettings.json")
    served = "".join(board.http.get(path).text for path in paths) + board.said.decode()
    served += exchange(
        board, b"GET /../../../../settings.json HTTP/1.0\r\nHost: a\r\n\r\n"
    ).decode()
    hashed = live.stored_settings(board)["secrets"][PAGE_SECRET]
    assert not [secret for secret in (PASSWORD, WIFI_PASSWORD, hashed) if secret in served]


@pytest.mark.parametrize(
    ("what", "values", "cause"),
    [
        ("temperatures", {"t_max_c": 70}, "mixing valve"),
        ("temperatures", {"t_min_c": 58}, "above the minimum"),
        ("temperatures", {"t_min_c": "warm"}, "must be a number"),
        ("mode", {"mode": ["off"]}, "must be one of"),
        ("mode", {"mode": "away", "until_s": 2_000_000_000}, "does not know the date"),
        ("access", {"new_password": "short"}, "8 to 64 characters"),
    ],
)
def test_bad_values_are_refused_with_their_cause(board, what, values, cause):
    reply = change(board, what, **values)
    assert reply.status_code == 400
    assert cause in reply.json()["error"]
    assert (status(board)["t_min_c"], status(board)["t_max_c"]) == (45, 60)


_PIECES = st.sampled_from(
    [
        *(b"GET /api/status HTTP/1.1\r\n", b"POST /api/mode HTTP/1.1\r\n", b"GET /?%zz HTTP/1\r\n"),
        *(b"Host: a\r\n", b"Content-Type: application/json\r\n", b"Cookie: ;\r\n", b"\r\n"),
        *(b"Content-Length: %s\r\n" % size for size in (b"-9", b"x", b"16", b"999999999999")),
        *(b'{"mode":"boost"}', b"[" * 900, b"\xff\xfe", b"a" * 3000, b"\n"),
    ]
)


@settings(max_examples=150)
@given(st.lists(_PIECES | st.binary(max_size=20), max_size=9))
def test_no_request_upsets_the_server(board, pieces):
    exchange(board, b"".join(pieces))
    now = board.http.get("api/status").json()
    assert now["mode"] != "boost"
    assert not now["faults"]
    assert b"Task exception" not in board.said


def test_an_oversized_request_is_refused_unread(board):
    head = b"POST /api/mode HTTP/1.1\r\nHost: a\r\nContent-Length: 1000000\r\n\r\n"
    assert exchange(board, head).startswith(b"HTTP/1.0 413")


def test_the_status_needs_no_client_that_understands_chunks(board):
    reply = exchange(board, b"GET /api/status HTTP/1.1\r\nHost: a\r\n\r\n")
    head, _, body = reply.partition(b"\r\n\r\n")
    assert f"Content-Length: {len(body)}\r\n".encode() in head
    assert json.loads(body)["format"] == 1


def test_idle_connections_do_not_lock_the_owner_out(board):
    with ExitStack() as stack:
        for _ in range(20):
            stack.enter_context(connection(board)).sendall(b"GET / HTTP/1.1\r\nA: " + b"a" * 1900)
        assert not status(board)["faults"]
    assert b"Task exception" not in board.said


def test_guessing_is_slowed_and_the_button_puts_password_and_wifi_right(tmp_path):
    live.preinstall(tmp_path)
    with live.powered(tmp_path, speed=4) as board:
        until(lambda: change(board, "mode", mode="off").is_success)
        assert change(board, "access", password=None, new_password="a new one").status_code == 401
        codes = [change(board, "mode", password="guess").status_code for _ in range(9)]
        assert codes[: FREE_GUESSES - 1] == [401] * (FREE_GUESSES - 1)
        assert codes.count(429) >= 3

        board.heater.button_down = True
        until(lambda: status(board)["recovery"])
        board.heater.button_down = False
        probe = board.http.get("generate_204", headers={"Host": "phone-maker.test"})
        assert (probe.status_code, probe.headers["Location"]) == (302, "http://4.3.2.1/")
        assert change(board, "mode", mode="boost", password=None).status_code == 401
        assert change(board, "access", password=None, new_password="größer 🔥").is_success
        assert change(board, "access", password=None, ssid="Café", key="new key 1").is_success
        until(lambda: not status(board)["recovery"])  # the restart ends it

        assert status(board)["mode"] == "off"
        assert change(board, "clear-faults").status_code == 401
        assert change(board, "clear-faults", password="größer 🔥").is_success
        stored = live.stored_settings(board)
        assert stored["net"]["wifi_ssid"] == "Café"
        assert stored["secrets"]["wifi_password"] == "new key 1"


def test_a_reply_that_fails_is_an_error_and_never_a_short_success(tmp_path):
    live.preinstall(tmp_path)
    main = """
from tauheat_fw import app, controller
counts = [0, 100]
def plan(self):
    for _ in range(counts.pop(0)):
        yield 0, 900, 30.0, 1.0
    raise MemoryError
controller.Controller.plan = plan
app.main()
"""
    (tmp_path / "flash/main.py").write_text(main)
    with live.powered(tmp_path) as board:
        status(board)
        assert board.http.get("api/plan").status_code == 503
        with pytest.raises(httpx.RemoteProtocolError, match="incomplete"):
            board.http.get("api/plan")
        assert status(board)["heap"]


def test_a_confirmed_change_outlasts_a_power_cut_and_one_that_would_not_says_so(tmp_path):
    live.preinstall(tmp_path)
    with live.powered(tmp_path) as board:
        status(board)
        for t_min_c in range(30, 50):
            assert change(board, "temperatures", t_min_c=t_min_c).is_success
        assert change(board, "mode", mode="off").is_success
    with live.powered(tmp_path) as board:
        assert (status(board)["t_min_c"], status(board)["mode"]) == (49, "off")
        (board.flash / "state/controller.new").mkdir()
        reply = change(board, "mode", mode="thermostat")
        assert (reply.status_code, status(board)["mode"]) == (507, "thermostat")


def test_the_page_can_end_updates_but_not_hand_them_to_another(tmp_path):
    updates = {"url": "http://127.0.0.1:1/", "public_key": publishing.key_text()}
    live.preinstall(tmp_path, {"updates": updates})
    with live.powered(tmp_path) as board:
        status(board)
        assert change(board, "settings").json()["net.updates"] == updates
        for other in ({"url": "http://127.0.0.1:2/"}, {"public_key": "A" + updates["public_key"]}):
            assert change(board, "settings", values={"net.updates": updates | other}).is_error
        for value in (updates | {"report": True}, None):
            assert until(
                lambda v=value: change(board, "settings", values={"net.updates": v})
            ).is_success
            assert live.stored_settings(board)["net"].get("updates") == value
        assert until(lambda: change(board, "settings", values={"net.updates": updates})).is_error


def test_a_version_1_password_hash_still_opens():
    stored = "1$0f351871c374cb78$d7548f8dba33e2506f6abfff950c946caf23b9cc78f3d33e23bad1011ba3eba0"
    assert password.matches("correct horse", stored)
    assert not password.matches("correct horse", "2" + stored[1:])

"""The whole firmware in a heap that stands for an ESP32's, less the part that is to stay spare.

The live board blocks the rest of its heap (device/heap_cap.py). On a 64-bit interpreter that is
approximate: benchmarks/endurance on a 32-bit one is the measurement.
"""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import live, publishing
from support.live import change, status, until
from support.servers import Authority, Mosquitto, WebServer, http_reply, ntp_server
from tauheat.publishing.authorities import device_authorities
from tauheat_fw.capacity import HEAP_BYTES, SPARE_BYTES
from tauheat_hil.flashing.link import BoardError, connect
from tauheat_hil.flashing.query import read_log, read_status

SLOTS = 200
TLS_BYTES = 35_000  # which a chip takes from its other heap
FILES = ("", "page.css", "page.js", "api/status", "api/plan", "api/history", "api/log")
BROWSER = {"User-Agent": "x" * 150, "Accept": "x" * 150, "Accept-Language": "x" * 250}

both_ways = pytest.mark.parametrize("grows", [False, True], ids=["MemoryError", "Wi-Fi's block"])


def publish(broker, sequence):
    """With an endorsed key and a full list, the largest message there is."""
    start_s = (int(time.time()) // 900 - 4 + sequence) * 900
    prices = [round(28 + (slot * sequence * 37 % 700) / 100 + 0.001, 3) for slot in range(SLOTS)]
    signer = publishing.signing_key(1)
    message = publishing.message(sequence, prices, signer, start_s=start_s, slot_s=900)
    broker.send("tauheat/prices", message, retain=True)
    return start_s + 900 * SLOTS


def test_the_cap_is_real(tmp_path):
    with live.powered(tmp_path, grows=False) as board, connect(board.port) as link:
        link.stop()
        link.run("import sys; growth = sys.modules['heap_cap'].GROWTH")
        link.run(f"len(bytearray(int({0.7 * HEAP_BYTES} * growth)))")
        with pytest.raises(BoardError, match="MemoryError"):
            link.run(f"bytearray(int({HEAP_BYTES} * growth))")


def test_past_the_cap_python_takes_wifis_block_and_later_gives_it_back(tmp_path):
    system_free = "sum(one[1] for one in esp32.idf_heap_info(esp32.HEAP_DATA))"
    with live.powered(tmp_path, grows=True) as board, connect(board.port) as link:
        link.stop()
        link.run("import esp32, socket, sys; growth = sys.modules['heap_cap'].GROWTH")
        link.run("early = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)")
        link.run("held = [bytearray(int(1000 * growth)) for _ in range(80)]")
        link.run("for _ in range(2000): garbage = bytearray(500)")
        assert link.value(system_free) > 30_000
        assert not board.growths

        link.run("more = [bytearray(int(1000 * growth)) for _ in range(35)]")
        assert board.growths == 1
        assert link.value(system_free) < 7000
        for use in ("socket.socket()", "early.write(b'x')"):
            with pytest.raises(BoardError, match="ENOMEM"):
                link.run(use)
        with pytest.raises(BoardError, match="MemoryError"):
            link.run("[bytearray(int(1000 * growth)) for _ in range(35)]")

        link.run("more[:] = [None] * 35")
        assert link.value(system_free) > 30_000
        link.run("socket.socket().close()")


@both_ways
@pytest.mark.parametrize(
    ("home_assistant", "heap_bytes"), [(False, HEAP_BYTES - SPARE_BYTES), (True, HEAP_BYTES)]
)
def test_control_prices_and_the_page_fit_together(
    tmp_path, program, home_assistant, heap_bytes, grows
):
    with ntp_server() as ntp, Mosquitto(program, tmp_path) as broker:
        prices = {"source": "supplier", "url": broker.url, "public_key": publishing.key_text()}
        net = {"prices": prices, "ntp_servers": [ntp.address] * 2}
        if home_assistant:
            net["home_assistant"] = {"url": broker.url}
        live.preinstall(tmp_path, net)
        topics = broker.watch()
        with (
            live.powered(
                tmp_path, speed=2, heap_bytes=heap_bytes, grows=grows, told_bytes=HEAP_BYTES
            ) as board,
            ThreadPoolExecutor(6) as phone,
        ):
            board.http.headers.update(BROWSER)
            status(board)
            for sequence in range(1, 4):
                ends_s = publish(broker, sequence)
                assert all(reply.is_success for reply in phone.map(board.http.get, FILES * 2))
                until(lambda ends_s=ends_s: read_status(board.port)["prices_until"] == ends_s)
                assert change(board, "temperatures", t_min_c=42 + sequence).is_success
                assert change(board, "access", new_password=live.PASSWORD).is_success
                assert read_log(board.port)
            planned_at = until(lambda: board.http.get("api/plan").json() and status(board)["steps"])
            last = until(lambda: (now := status(board))["steps"] > planned_at and now)
            assert (
                any(topic.startswith("homeassistant/") for topic in list(topics)) == home_assistant
            )
            assert not last["faults"]
            assert last["heap"]["shortages"] == 0
            assert b"after a reset" not in board.said
            assert not board.growths


@both_ways
def test_spot_prices_and_home_assistant_fit_with_tls_buffers_on_top(tmp_path, program, grows):
    authority, start_s = Authority(tmp_path), int(time.time()) // 900 * 900
    feed = {"unix_seconds": [start_s + 900 * slot for slot in range(192)], "unit": "EUR / MWh"}
    feed["price"] = [80.25 + slot % 30 for slot in range(192)]
    with (
        ntp_server() as ntp,
        Mosquitto(program, tmp_path) as broker,
        WebServer(http_reply(json.dumps(feed).encode()), authority.issue()) as service,
    ):
        net = {"prices": {"source": "energy-charts", "url": service.url}}
        net |= {"home_assistant": {"url": broker.url}, "ntp_servers": [ntp.address] * 2}
        live.preinstall(tmp_path, net)
        (tmp_path / "flash/authorities.bin").write_bytes(device_authorities(authority.pem))
        with live.powered(
            tmp_path, speed=2, heap_bytes=HEAP_BYTES + TLS_BYTES, grows=grows
        ) as board:
            until(lambda: read_status(board.port)["prices_until"])
            assert all(board.http.get(name).is_success for name in FILES)
            assert b"MemoryError" not in board.said
            assert not board.growths


@both_ways
def test_the_status_shows_both_heaps_and_a_visit_leaves_no_code_behind(tmp_path, grows):
    live.preinstall(tmp_path)
    with live.powered(tmp_path, speed=3, grows=grows) as board:
        heap = status(board)["heap"]
        assert heap["python_used_bytes"] > heap["python_free_bytes"] > 0
        assert heap["system_free_bytes"] > heap["system_largest_bytes"] > 0
        assert change(board, "mode", mode="off").is_success
        with connect(board.port) as link:
            link.stop(fresh=False)
            loaded = link.value("list(__import__('sys').modules)")
    assert [name for name in loaded if name.startswith("tauheat_fw.k")]
    assert [name for name in loaded if name.startswith("tauheat_fw.s")] == []

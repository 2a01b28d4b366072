"""The whole firmware, with everything switched on, in a heap that stands for the ESP32's.

The live board blocks all of its heap but 144 kB, scaled for a 64-bit interpreter (device/live.py).
"""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import live, publishing
from support.live import change, status, until
from support.servers import Authority, Mosquitto, WebServer, http_reply, ntp_server
from tauheat.publishing.authorities import device_authorities
from tauheat_hil.flashing.link import BoardError, connect
from tauheat_hil.flashing.query import read_log, read_status
from tauheat_hil.virtual_board.board import ESP32_HEAP_BYTES

SLOTS = 200
FILES = ("", "page.css", "page.js", "view.js", "chart.js", "api/plan")
BROWSER = {"User-Agent": "x" * 150, "Accept": "x" * 150, "Accept-Language": "x" * 250}


def publish(broker, sequence):
    """With an endorsed key and a full list, the largest message there is."""
    start_s = (int(time.time()) // 900 - 4 + sequence) * 900
    prices = [round(28 + (slot * sequence * 37 % 700) / 100 + 0.001, 3) for slot in range(SLOTS)]
    signer = publishing.signing_key(1)
    message = publishing.message(sequence, prices, signer, start_s=start_s, slot_s=900)
    broker.send("tauheat/prices", message, retain=True)
    return start_s + 900 * SLOTS


def uptime_s(board):
    """Asked on the serial line, which lets the page rest."""
    return read_status(board.port)["uptime_s"]


def free_kb(board):
    """Stops the firmware to look, and leaves it as it was until then. In an ESP32's bytes."""
    with connect(board.port) as link:
        link.stop(fresh=False)
        link.run("import gc, sys; gc.collect()")
        return link.value("gc.mem_free() / sys.modules['live'].GROWTH") / 1000


def test_the_cap_is_real(tmp_path):
    with live.powered(tmp_path) as board, connect(board.port) as link:
        link.stop()
        link.run("import sys; growth = sys.modules['live'].GROWTH")
        link.run(f"len(bytearray(int({0.85 * ESP32_HEAP_BYTES} * growth)))")
        with pytest.raises(BoardError, match="MemoryError"):
            link.run(f"bytearray(int({ESP32_HEAP_BYTES} * growth))")


def test_page_prices_and_home_assistant_fit_together(tmp_path, program):
    with ntp_server() as ntp, Mosquitto(program, tmp_path) as broker:
        prices = {"source": "supplier", "url": broker.url, "public_key": publishing.key_text()}
        net = {"prices": prices, "home_assistant": {"url": broker.url}}
        live.preinstall(tmp_path, net | {"ntp_servers": [ntp.address] * 2})
        topics = broker.watch()
        with live.powered(tmp_path, speed=3) as board, ThreadPoolExecutor(2) as phone:
            board.http.headers.update(BROWSER)
            for sequence in range(1, 4):
                ends_s = publish(broker, sequence)
                until(lambda ends_s=ends_s: read_status(board.port)["prices_until"] == ends_s)
                for _ in range(5):
                    assert all(reply.is_success for reply in phone.map(board.http.get, FILES))
                assert change(board, "temperatures", t_min_c=42 + sequence).is_success
                assert change(board, "access", new_password=live.PASSWORD).is_success
                assert read_log(board.port)
                looked_s = uptime_s(board)
                until(lambda looked_s=looked_s: uptime_s(board) > looked_s + 5)
            until(lambda: status(board)["active_mode"] == "prices")
            assert any(topic.startswith("homeassistant/") for topic in list(topics))
            last = status(board)
            assert last["net"]["home_assistant"] == "connected"
            assert not last["faults"]
            assert b"MemoryError" not in board.said
            assert b"after a reset" not in board.said
            print(f"free with the page open: {free_kb(board):.1f} kB")


def test_spot_prices_over_tls_fit_too(tmp_path, program):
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
        with live.powered(tmp_path, speed=2) as board:
            until(lambda: read_status(board.port)["prices_until"])
            assert all(board.http.get(name).is_success for name in FILES)
            assert b"MemoryError" not in board.said
            print(f"free with spot prices and the page open: {free_kb(board):.1f} kB")


def test_an_idle_page_gives_its_heap_back_and_opens_again(tmp_path):
    live.preinstall(tmp_path)
    with live.powered(tmp_path, speed=3) as board:
        status(board)
        open_kb = free_kb(board)
        for _ in range(2):
            used_s = status(board)["uptime_s"]
            until(lambda used_s=used_s: uptime_s(board) > used_s + 6)
        idle_kb = free_kb(board)
        print(f"an idle page gives back {idle_kb - open_kb:.1f} kB")
        assert idle_kb > open_kb + 10

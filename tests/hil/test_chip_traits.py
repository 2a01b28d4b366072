"""Ways in which the live board fails as an ESP32 does. Those of memory are in test_heap_cap.py."""

import socket
from urllib.parse import urlsplit

import pytest

from support import live
from support.live import until
from tauheat_hil.flashing.link import BoardError, connect

# After an hour's uptime, it says how it was reset and what its clock shows.
CRASHING = """
import machine, time
if machine.reset_cause() == machine.PWRON_RESET:
    machine.Pin(21, machine.Pin.OUT, value=1)
    machine.RTC().datetime((2000, 1, 1, 0, 0, 0, 0, 0))
    __import__("virtual_machine").board.skip(3_600_000)
    try:
        print("waiting")
        {}
        time.sleep(600)
    finally:
        print("tidied up")
print("cause", machine.reset_cause(), "minute", time.time() // 60, "end")
"""


def test_a_server_listens_on_loopback_and_there_are_ten_sockets(tmp_path):
    with live.powered(tmp_path) as board, connect(board.port) as link:
        link.stop()
        link.run("import socket; server = socket.socket()")
        link.run("server.bind(socket.getaddrinfo('0.0.0.0', 80)[0][-1]); server.listen(1)")
        with socket.create_connection(("127.0.0.1", urlsplit(board.page_url).port)) as client:
            link.run("visitor = server.accept()[0]; visitor.write(b'hello')")
            assert client.recv(5) == b"hello"
        link.run("others = [socket.socket() for _ in range(8)]")
        with pytest.raises(BoardError, match="OSError: 23"):
            link.run("socket.socket()")
        link.run("visitor.close(); visitor.close(); last = socket.socket()")
        with pytest.raises(BoardError, match="OSError: 23"):
            link.run("socket.socket()")


@pytest.mark.parametrize(
    ("ending", "after", "driven"),
    [
        ("machine.WDT(timeout=100)", b"cause 3 minute 61 end", True),
        ("pass", b"cause 2 minute 61 end", True),
        ("machine.reset()", b"cause 2 minute 60 end", False),
    ],
    ids=["watchdog", "panic", "asked for"],
)
def test_a_crash_leaves_the_clock_wrong_and_the_outputs_driven(tmp_path, ending, after, driven):
    (tmp_path / "flash").mkdir()
    (tmp_path / "flash/main.py").write_text(CRASHING.format(ending))
    with live.powered(tmp_path) as board:
        until(lambda: b"waiting" in board.said)
        if ending == "pass":
            board.panic()
        until(lambda: b" end" in board.said)
        assert after in board.said
        assert b"tidied up" not in board.said
        assert bool(board.pins.get(21)) == driven


def test_an_input_without_a_pull_up_floats(tmp_path):
    levels = "sorted({{Pin({}, Pin.IN, Pin.PULL_UP).value() for _ in range(64)}})"
    with live.powered(tmp_path) as board, connect(board.port) as link:
        link.stop()
        link.run("from machine import Pin")
        assert link.value(levels.format(33)) == [1]
        assert link.value(levels.format(34)) == [0, 1]

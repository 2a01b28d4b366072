"""`flash`, `status`, `logs` and `hil board`, through real mpremote."""

import json
import socket
import subprocess
import sys

import pytest

from support import live
from support.live import EXAMPLE, PASSWORD, RELAY_PIN, WIFI_PASSWORD, change, status, until
from support.servers import Authority
from tauheat.support.errors import TauheatError
from tauheat_hil.flashing import link, probe, query
from tauheat_hil.flashing.session import flash_board
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.stepped import ROMS


@pytest.fixture
def board(tmp_path):
    """A board that was flashed earlier, and is heating."""
    live.preinstall(tmp_path / "board")
    with live.powered(tmp_path / "board") as board:
        until(lambda: board.pins.get(RELAY_PIN))
        yield board


def mpremote(port, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", port, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120).stdout


def flash(board, settings_file=None):
    said = []
    flash_board(board.port, settings_file, (), said.append)
    return "\n".join(said)


def test_a_newcomer_is_guided_from_a_blank_board_to_the_page(tmp_path, tauheat):
    command = [sys.executable, "-c", "from tauheat.cli import main; main()", "hil", "board"]
    with subprocess.Popen(
        [*command, "--page-port", "0"], cwd=tmp_path, stdout=subprocess.PIPE, text=True
    ) as board:
        try:
            port, page = (board.stdout.readline().split()[1] for _ in range(2))
            assert (
                "run `tauheat flash`"
                in tauheat("status", "--port", port, cwd=tmp_path, code=1).stderr
            )
            (tmp_path / "board/flash/main.py").write_text("print('mine')")
            answers = [
                *("Küche", "", "120", "2,5", "", "", ""),
                *("lilygo-t-relay", "", "", ""),  # too weak a relay, so it asks again
                *("sonoff-thr316", "", "", ""),
                *("", "", "", "Home", WIFI_PASSWORD, "", "", PASSWORD, PASSWORD),
            ]
            typed = {"input": "\n".join(answers) + "\n", "start_new_session": True}
            done = tauheat("flash", "--port", port, cwd=tmp_path, **typed)
            assert "10.9 A at 230 V" in done.stderr
            assert "self-test passed" in done.stdout
            assert page in done.stdout
            assert PASSWORD not in done.stdout
        finally:
            board.terminate()
    assert board.returncode == 0
    flashed = tmp_path / "board/flash"
    assert all(
        (flashed / name).read_bytes() == data
        for name, data in image.build(image.Build.COMPACT).items()
    )
    assert (flashed / "main.py.before-tauheat").read_text() == "print('mine')"
    settings = json.loads((flashed / "settings.json").read_bytes())
    assert (settings["name"], settings["tank"]["power_kw"]) == ("Küche", 2.5)
    assert [sensor["rom"] for sensor in settings["sensors"]] == list(ROMS)


def test_status_and_logs_do_not_stop_the_heating(board, tauheat):
    shown = tauheat("status", "--port", board.port).stdout
    raw = tauheat("status", "--port", board.port, "--json").stdout
    log = tauheat("logs", "--port", board.port).stdout
    assert "on (thermostat)" in shown
    assert json.loads(raw)["relay"]
    assert "joined Wi-Fi" in log
    assert WIFI_PASSWORD not in shown + raw + log
    assert board.pins[RELAY_PIN]
    assert b"after a reset" not in board.said


def test_status_says_why_firmware_did_not_start(tmp_path, monkeypatch):
    monkeypatch.setattr(query, "PATIENCE_S", 1)
    live.preinstall(tmp_path, tank={})
    with live.powered(tmp_path) as board:
        until(lambda: b"Heating is off" in board.said)
        assert "tank.volume_l" in query.read_status(board.port)["faults"][0]["text"]
        until(lambda: board.said.count(b"Heating is off") > 1)  # it has restarted
        assert "cannot be used" in flash(board, EXAMPLE)
        assert not status(board)["faults"]


def test_a_second_flash_keeps_settings_and_state_and_mends_the_firmware(board, tauheat):
    status(board)
    assert change(board, "mode", mode="thermostat").is_success
    assert change(board, "temperatures", t_min_c=47).is_success
    (board.flash / "lib/tauheat_fw/old.py").write_text("left by an earlier version")
    (board.flash / "lib/tauheat_fw/web/static/page.css").write_text("damaged")
    answers = "New Wi-Fi\nnew key 123\nforgotten\nforgotten\n"
    options = ("--port", board.port, "--change", "password", "--change", "wifi")
    done = tauheat("flash", *options, input=answers, start_new_session=True)
    assert "the settings and 3 of" in done.stdout, "that one, and the authorities' two"
    assert not (board.flash / "lib/tauheat_fw/old.py").exists()
    assert (status(board)["mode"], status(board)["t_min_c"]) == ("thermostat", 47)
    assert live.stored_settings(board)["net"]["wifi_ssid"] == "New Wi-Fi"
    assert change(board, "clear-faults").status_code == 401
    assert change(board, "clear-faults", password="forgotten").is_success


def test_nothing_is_written_until_the_sensors_are_found(board, tauheat, tmp_path):
    def firmware():
        return {k: v for k, v in live.flash_contents(board).items() if not k.startswith("state/")}

    before = firmware()
    board.heater.unplugged = {0, 1}
    (tmp_path / "bad.toml").write_text("tank.power_kw = 3")
    options = ("--port", board.port, "--settings", tmp_path / "bad.toml")
    assert "no sensor answers on pin 25" in tauheat("flash", *options, code=1).stderr
    assert firmware() == before
    until(lambda: b"started after a reset" in board.said)


@pytest.mark.parametrize("writes", [1, 3, 5, 7])
def test_a_flash_cut_short_leaves_the_relay_off_and_can_be_repeated(tmp_path, monkeypatch, writes):
    live.preinstall(tmp_path)
    for name in ("app", "device", "hardware/relay"):  # as if they were of another version
        with (tmp_path / f"flash/lib/tauheat_fw/{name}.mpy").open("ab") as file:
            file.write(b"\0")
    write, left = link.Link.write, iter(range(writes))

    def write_until_unplugged(self, path, content):
        if next(left, None) is None:
            self.run(f"f = open({path + '.tmp'!r}, 'wb'); f.write(b'half'); f.close()")
            raise OSError("unplugged")
        write(self, path, content)

    with live.powered(tmp_path) as board, monkeypatch.context() as patch:
        until(lambda: board.pins.get(RELAY_PIN))
        patch.setattr(link.Link, "write", write_until_unplugged)
        patch.setattr(link, "_resume", lambda _: None)
        with pytest.raises(TauheatError, match="safe to try again"):
            flash(board)
        assert board.pins[RELAY_PIN] == 0
    with live.powered(tmp_path) as board:
        until(lambda: b">>>" in board.said)
        assert b"cut short" in board.said
        assert board.pins[RELAY_PIN] == 0
        assert "self-test passed" in flash(board)
        assert not [name for name in live.flash_contents(board) if name.endswith(".tmp")]


def test_an_installers_own_authority_outlasts_a_second_flash(board, tmp_path):
    offline = "wifi_ssid = ''\n"  # so that the self-test asks for no prices
    ca_file = Authority(tmp_path).pem.name
    prices = "prices = {source = 'awattar', url = 'https://127.0.0.1:1/'}"
    sizes = []
    for text in (f"ca_file = '{ca_file}'\n{prices}", "", "ca_file = false"):
        (tmp_path / "tls.toml").write_text("[net]\n" + offline + text)
        flash(board, tmp_path / "tls.toml")
        sizes.append((board.flash / "authorities.bin").stat().st_size)
    assert sizes[0] == sizes[1] < 1000 < sizes[2]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda board, files: files.update({"lib/tauheat_fw/app.mpy": b"M\7"}), "writes version 7"),
        (
            lambda board, files: (board.flash / "settings.json").write_text('{"format": 2}'),
            "format 2",
        ),
    ],
)
def test_newer_formats_are_refused(board, monkeypatch, spoil, cause):
    files = {"lib/tauheat_fw/app.mpy": b"M\6"}
    monkeypatch.setattr(image, "build", lambda _: files)
    spoil(board, files)
    with pytest.raises(TauheatError, match=cause):
        flash(board)


def test_micropython_before_1_25_is_refused_with_the_reason(board, monkeypatch):
    facts = probe._FACTS.replace("sys.implementation.version[:2]", "(1, 24)")
    monkeypatch.setattr(probe, "_FACTS", facts)
    cause = r"(?s)1\.24 is too old; 1\.25 or later.*closed connections.*write-flash"
    with link.connect(board.port) as line:
        line.stop()
        with pytest.raises(TauheatError, match=cause):
            probe.identify(line)


def test_a_board_without_micropython_gets_instructions(monkeypatch):
    monkeypatch.setattr(link, "PATIENCE_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = f"socket://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(TauheatError, match=r"(?s)no MicroPython answers.*write-flash 0x1000"):
            flash_board(port, EXAMPLE, (), print)


@pytest.mark.parametrize("command", ["flash", "status", "logs"])
def test_a_missing_port_is_named(tauheat, tmp_path, command):
    said = tauheat(command, "--port", tmp_path / "ttyUSB9", code=1).stderr
    assert "ttyUSB9: cannot open the port" in said


def test_mpremotes_own_command_works_on_a_socket_which_refuses_browsers(tmp_path):
    with live.powered(tmp_path, socket_port=0) as board:
        with socket.create_connection(("127.0.0.1", int(board.port.rpartition(":")[2]))) as web:
            web.sendall(b"POST / HTTP/1.1\r\n\r\n\x01open('posted', 'w')\x04")
            while web.recv(4096):
                pass
        mpremote(board.port, "fs", "cp", EXAMPLE, ":copy")
        assert "['copy']" in mpremote(board.port, "exec", "import os; print(os.listdir())")
    assert (board.flash / "copy").read_bytes() == EXAMPLE.read_bytes()


def test_a_folder_serves_one_board_at_a_time(board, tauheat):
    said = tauheat("hil", "board", "--folder", board.flash.parent, code=1).stderr
    assert "another virtual board" in said

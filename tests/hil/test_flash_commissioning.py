"""What `flash` finds out and says: prices, typos, upgrades, the check, and reading by network."""

import json
import time
import zipfile
from pathlib import Path

import pytest

from support import live
from support.live import EXAMPLE, PASSWORD, RELAY_PIN, WIFI_PASSWORD, until
from support.servers import WebServer, http_reply
from support.updates import ReleaseSite, changed_image
from tauheat import InputError, TauheatError
from tauheat.publishing.keys import create_key, read_signer
from tauheat_core.message import PRICES_TYPE
from tauheat_fw.update import slots
from tauheat_hil.flashing import guided_check, query, selftest
from tauheat_hil.flashing.session import flash_board
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.ports import PtyPort

# The flash of a virtual board that version 0.1.0 set up from the example, after six synthetic days.
# Its copy of microdot is emptied.
FLASH_V1 = Path(__file__).with_name("flash-v1.zip")
LEARNED_V1 = {"mode": "thermostat", "t_min_c": 47, "tau_h": 98.982, "energy_total_kwh": 33.433}


@pytest.fixture
def board(tmp_path):
    live.preinstall(tmp_path / "board")
    with live.powered(tmp_path / "board") as board:
        until(lambda: board.pins.get(RELAY_PIN))
        yield board


def flash(board, text="format = 1", change=()):
    path, said = board.flash.parent.parent / "heater.toml", []
    path.write_text(text)
    flash_board(board.port, path, change, said.append)
    return "\n".join(said)


def code_files(board):
    contents = live.flash_contents(board)
    return {name: contents[name] for name in contents if name.endswith(".py") or name[:4] == "lib/"}


def test_a_board_of_version_0_1_is_upgraded_whole(tmp_path):
    with zipfile.ZipFile(FLASH_V1) as archive:
        archive.extractall(tmp_path / "board/flash")
        settings = json.loads(archive.read("settings.json"))
    with live.powered(tmp_path / "board", heap_bytes=144_000) as board:
        until(lambda: board.pins.get(RELAY_PIN))
        with pytest.raises(InputError, match=r"tank\.volume: unknown key"):
            flash(board, "tank.volume = 80")
        assert b"stopped" not in board.said
        assert "self-test passed" in flash(board)
        status = query.read_status(board.port)
        assert {key: status[key] for key in LEARNED_V1} == pytest.approx(LEARNED_V1, abs=0.02)
        assert status["disinfected_ago_s"] >= 122_520
        assert not [line for line in query.read_log(board.port) if "not used" in line]
        assert live.stored_settings(board) == settings | {"web": live.stored_settings(board)["web"]}
        assert code_files(board) == image.build(image.Build.COMPACT)
        assert all(any(path.iterdir()) for path in board.flash.rglob("*") if path.is_dir())
        assert live.change(board, "clear-faults").is_success


def test_no_mistake_in_a_settings_file_stops_a_running_board(board):
    for text, cause in [
        ("tank.volum_l = 80", "unknown key"),
        ("tank.t_max_c = 65", "mixing valve"),
        ("tank.power_kw = 4", "17.4 A"),
        ("board.sensor_pin = 21", "another use"),
        ("board.led_pin = 7", "flash memory"),
        ("net.prices.vat_percent = 19", "source: is missing"),
    ]:
        with pytest.raises(InputError, match=cause):
            flash(board, text)
    assert board.pins[RELAY_PIN]
    assert board.said.count(b"started after") == 1
    assert WIFI_PASSWORD.encode() not in board.said


def test_the_self_test_fetches_and_verifies_prices(board, tmp_path, monkeypatch):
    monkeypatch.setattr(selftest, "RETRY_S", 0)

    def message(keys):
        create_key(tmp_path / keys)
        fields = {"sequence": 1, "start_s": int(time.time()) - 60, "slot_s": 3600}
        fields |= {"closed_until_s": 0, "prices_ct_kwh": [30] * 24}
        return http_reply(read_signer(tmp_path / keys).sign(PRICES_TYPE, fields).encode())

    with WebServer(message("keys")) as server:
        prices = f"net.prices = {{source = 'supplier', url = '{server.url}', public_key = 'keys'}}"
        assert "self-test passed" in flash(board, prices)
        # From here on the board holds good prices, which must not hide a bad address.
        server.reply = message("other keys")
        with pytest.raises(TauheatError, match=r"fails its self-test.*another key"):
            flash(board)
    with pytest.raises(TauheatError, match=r"fails its self-test.*no connection"):
        flash(board)
    said = flash(board, "net.wifi_ssid = ''")
    assert "not complete" in said
    assert "Not tested: Price source" in said


def test_a_homes_own_settings_reach_the_board_and_its_meter_is_tried(board):
    with WebServer(http_reply(b'{"active_power_w": -900}')) as meter:
        said = flash(
            board,
            f"""
            dither = false
            tank = {{supply_hours = "00:00-24:00", second_heat_source = true}}
            net.meter = {{type = "homewizard", url = "http://{meter.address}"}}
            [home]
            feed_in_ct_kwh = 8
            fixed_ct_kwh = 30
            hot_by = [{{time = 06:30:00, showers = 2}}]
            """,
        )
    assert "self-test passed" in said
    assert "Grid meter:" in said
    assert "solar surplus" in said
    assert live.stored_settings(board)["home"]["hot_by"] == [{"time": "06:30", "showers": 2}]


def test_a_cable_takes_over_from_a_release_unless_that_is_newer(board, tmp_path):
    create_key(tmp_path / "keys")
    for name, content in changed_image().items():
        path = board.flash / name.replace("lib/", "alt/")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    record = slots.new_record([999, 0, 0, 5]) | {"slot": "alt"}
    (board.flash / slots.RECORD).write_text(json.dumps(record))
    with pytest.raises(TauheatError, match="newer than this Tauheat"):
        flash(board)
    (board.flash / slots.RECORD).write_text(json.dumps(record | {"rank": [0, 0, 1, 5]}))
    with ReleaseSite(tmp_path / "site", tmp_path / "keys") as site:
        said = flash(board, f"net.updates = {{url = '{site.url}', public_key = 'keys'}}")
    assert "self-test passed" in said
    assert "no release is published" in said
    assert not (board.flash / "alt").exists()
    assert json.loads((board.flash / slots.RECORD).read_text())["slot"] == ""


def test_corrections_outlast_the_settings_file_that_has_none(board):
    settings = live.stored_settings(board)
    settings["sensors"][0]["gain"] = 0.8
    (board.flash / "settings.json").write_text(json.dumps(settings))
    flash(board, EXAMPLE.read_text())
    assert [sensor.get("gain") for sensor in live.stored_settings(board)["sensors"]] == [0.8, None]


def test_a_port_that_vanishes_at_a_reset_is_waited_for(board, monkeypatch):
    reset, resets = board._chip.reset, []

    def reset_with_the_port(cause):
        board._port.close()
        time.sleep(0.5)
        board._port.__init__(Path(board.port))
        resets.append(cause)
        reset(cause)

    assert isinstance(board._port, PtyPort)
    monkeypatch.setattr(board._chip, "reset", reset_with_the_port)
    assert "self-test passed" in flash(board)
    assert len(resets) >= 2


def test_status_and_logs_come_over_the_network_too(board, tauheat):
    live.status(board)
    host = board.page_url.split("/")[2]
    assert "on (thermostat)" in tauheat("status", "--host", host).stdout
    assert "joined Wi-Fi" in tauheat("logs", "--host", board.page_url).stdout


@pytest.mark.parametrize("body", [b"<html>a printer</html>", b'{"format": 1}'])
def test_another_device_is_not_taken_for_a_controller(body):
    with WebServer(http_reply(body)) as server, pytest.raises(TauheatError, match="not a Tauheat"):
        query.fetch_status(server.address)
    with pytest.raises(TauheatError, match="no answer"):
        query.fetch_status(server.address)


def test_the_guided_check_is_begun_by_cable_and_joined_over_the_network(board, tauheat):
    live.status(board)
    with guided_check.by_cable(board.port) as command:
        with pytest.raises(InputError, match="not running"):
            command("answer", 50.5)
        assert command("start", None)["step"] == "click"
    with pytest.raises(InputError, match="wrong password"):
        guided_check.by_network(board.page_url, "a guess")("cancel", None)
    command = guided_check.by_network(board.page_url, PASSWORD)
    assert command("skip", None)["step"] == "rise"
    assert query.fetch_status(board.page_url)["check"]["step"] == "rise"
    command("cancel", None)
    typed = {"input": f"{PASSWORD}\nn\n", "start_new_session": True}
    said = tauheat("flash", "--check", "--host", board.page_url, **typed).stdout
    assert "Not checked: the relay's click" in said

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.rigging import Bench, Ticks, flashed, on_board
from tauheat_fw.clock import Clock
from tauheat_fw.device import Device
from tauheat_fw.settings.fields import SettingsError
from tauheat_fw.settings_file import parse
from tauheat_fw.storage.store import Store

FORMAT_1 = """{"format": 1, "name": "Loft", "timezone": "GMT0BST,M3.5.0/1,M10.5.0",
 "tank": {"volume_l": 150, "power_kw": 3, "standby_kwh_per_day": 1.4,
          "t_min_c": 44, "t_max_c": 65, "mixing_valve": true},
 "sensors": [{"rom": "28FF641E0F210450", "height": 0.8},
             {"rom": "28ff641e0f2103d3", "height": 0.2}],
 "board": {"relay_pin": 21, "relay_active_high": false, "sensor_pin": 25, "button_pin": 0},
 "secrets": {"wifi_password": "hunter2hunter2"}}"""


def changed(path, value):
    document = json.loads(FORMAT_1)
    *parents, key = path
    section = document
    for parent in parents:
        section = section[parent]
    section[key] = value
    return document


def test_format_1_is_read_with_sensors_sorted_by_height():
    settings = parse(json.loads(FORMAT_1))
    assert (settings.name, settings.volume_l, settings.t_max_c) == ("Loft", 150, 65)
    assert settings.board.roms == ["28ff641e0f2103d3", "28ff641e0f210450"]
    assert settings.heights == [0.2, 0.8]
    assert (settings.board.relay_pin, settings.board.relay_active_high, settings.net) == (
        21,
        False,
        None,
    )


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["format"], 2, "format: is newer"),
        (["tank", "mixing_valve"], False, "tank.t_max_c: .* mixing valve"),
        (["tank", "mixing_valve"], "no", "tank.mixing_valve: must be true or false"),
        (["tank", "t_max_c"], 95, "tank.t_max_c: must be a number from 20 to 80"),
        (["tank", "t_min_c"], 62, "above the minimum"),
        (["tank", "volume_l"], None, "tank.volume_l: is missing"),
        (["tank", "volume_l"], float("nan"), "tank.volume_l: must be a number"),
        (["tank", "power_kw"], True, "tank.power_kw: must be a number"),
        (["tank", "t_maximum_c"], 50, "tank.t_maximum_c: unknown key"),
        (["sensors"], [], "one or two"),
        (["sensors", 0, "rom"], "28ff", r"sensors\[0\].rom"),
        (["sensors", 0, "height"], 0.2, "the same height"),
        (["board", "sensor_pin"], 21, "board.sensor_pin: this pin already"),
        (["timezone"], "Europe/Berlin", "timezone: not a POSIX"),
        (["name"], "two\nlines", "name: must be one line"),
        (["net"], {"wifi_ssid": 5}, "net.wifi_ssid"),
    ],
)
def test_a_mistake_is_named(path, value, message):
    with pytest.raises(SettingsError, match=message):
        parse(changed(path, value))


@given(
    st.sampled_from(
        [
            *([key] for key in json.loads(FORMAT_1)),
            *(["tank", "t_max_c"], ["sensors", 0], ["sensors", 1, "rom"], ["board", "led_pin"]),
        ]
    ),
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    ),
)
def test_any_value_is_refused_or_leaves_safe_limits(path, value):
    try:
        settings = parse(changed(path, value))
    except SettingsError as error:
        assert "hunter2" not in str(error)
    else:
        assert settings.t_min_c < settings.t_max_c <= 80


def test_on_the_device_a_bad_network_section_costs_only_the_network():
    settings = parse(changed(["net"], {"wifi_ssid": 5}), strict=False)
    assert settings.net is None
    assert "net.wifi_ssid" in settings.problems["net"]


def test_new_temperatures_are_checked_and_stored(tmp_path):
    bench = Bench(tmp_path)
    with pytest.raises(ValueError, match="mixing valve"):
        bench.device.set_temperatures(t_max_c=70)
    bench.device.set_temperatures(t_max_c=52)
    assert not any(bench.hold([40, 52], 10))
    stored = parse(Store(str(tmp_path)).load_settings())
    assert (stored.t_min_c, stored.t_max_c) == (45, 52)


def test_secrets_reach_neither_log_nor_status(tmp_path):
    device = Device(parse(json.loads(FORMAT_1)), Store(str(tmp_path)), Clock(Ticks()), b"id")
    device.log.add("cannot join with hunter2hunter2\n!")
    device.report.set_fault("net", "refused hunter2hunter2")
    assert device.log.lines()[-2].endswith("cannot join with *** !")
    assert "hunter2" not in json.dumps([device.status(), device.log.lines()])


def test_a_device_drops_the_parser_and_can_load_it_again(tmp_path):
    script = """
        from tauheat_fw.settings_file import parse
        document = json.load(open("settings.json"))
        for name in ("first", "second", 3):
            try:
                tell(parse(dict(document, name=name)).name)
            except ValueError as error:
                tell(str(error)[:5])
            assert not any(f"tauheat_fw.s{number}" in sys.modules for number in range(200))
    """
    assert on_board(flashed(tmp_path), script, heap_kb=240)[0] == ["first", "second", "name:"]

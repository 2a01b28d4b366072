"""An installer's settings: reading, merging and checking them, and binding sensors."""

import pytest
from click.testing import CliRunner

from support.live import EXAMPLE, PASSWORD
from tauheat.publishing.keys import create_key
from tauheat.support.errors import InputError, TauheatError
from tauheat_fw.settings.fields import SettingsError
from tauheat_fw.settings.values import PAGE_SECRET
from tauheat_fw.web import password
from tauheat_hil.flashing.changes import merge, read_changes
from tauheat_hil.flashing.checks import check, check_alone
from tauheat_hil.flashing.interview import interview
from tauheat_hil.flashing.profiles import PROFILES
from tauheat_hil.flashing.sensors import bind

ESP32 = "Generic ESP32 module with ESP32"
VERSION_1 = """
format = 1
timezone = "Europe/London"
tank = {volume_l = 80, power_kw = 3, standby_kwh_per_day = 0.9}
sensors = [{height = 0.4}]
board = {profile = "relay-30a"}
net = {wifi_ssid = "Home", prices = {source = "awattar", vat_percent = 19}}
secrets = {wifi_password = "12345678"}
"""


@pytest.fixture
def applied(tmp_path):
    """The example's settings, changed by some TOML."""

    def apply(*texts):
        document = merge({"web": {}}, read_changes(EXAMPLE))
        for text in texts:
            (tmp_path / "more.toml").write_text(text, encoding="utf-8")
            document = merge(document, read_changes(tmp_path / "more.toml"))
        return document

    return apply


def test_the_example_is_good_and_keeps_only_a_hash_of_the_password(applied):
    settings, warnings = check(applied(), ESP32)
    assert (settings.board.relay_pin, settings.board.sensor_power_pin, warnings) == (21, 27, [])
    assert password.matches(PASSWORD, settings.secrets[PAGE_SECRET])
    assert PASSWORD not in str(settings.document)


def test_a_version_1_file_is_read(applied):
    settings, _ = check(applied(VERSION_1), ESP32)
    assert settings.timezone == "GMT0BST,M3.5.0/1,M10.5.0"
    assert (settings.board.relay_pin, settings.board.sensor_power_pin, settings.heights) == (
        16,
        None,
        [0.4],
    )
    assert settings.net.prices.vat_percent == 19


@pytest.mark.parametrize("name", [name for name, profile in PROFILES.items() if profile.board])
def test_every_profile_passes_its_own_checks(applied, name):
    document = applied(f"board.profile = '{name.upper()}'\ntank.power_kw = 1.5")
    assert check(document, ESP32)[1] == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_people_save_them(tmp_path, encoding):
    path = tmp_path / "heater.toml"
    path.write_bytes('Name = "Küche"\r\n[Tank]\r\nPower_kW =\xa02,5 # kW\r\n'.encode(encoding))
    assert read_changes(path) == {"name": "Küche", "tank": {"power_kw": 2.5}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tank.power_kw = 4", "17.4 A at 230 V, and the relay is rated 16 A"),
        ("board.mains_v = 120", "16.7 A at 120 V"),
        ("tank.t_max_c = 65", "mixing valve"),
        ("tank.volume = 80", "tank.volume: unknown key"),
        ("tank.volume_l = nan", "tank.volume_l: must be a number"),
        ("tank = 3", "tank: must be a set"),
        ("format = 2", "format: is newer"),
        ("timezone = 'Europe/Berln'", "Berln"),
        ("name = Bath", "line 1"),
        ("board.profile = 'sonoff-thr320'", "latching relay"),
        ("board.profile = 'Shelly Plus 1PM'", "isolated"),
        ("board.profile = 'esp8266'", "must be one of"),
        ("board = {profile = 'generic', relay_pin = 4, sensor_pin = 13}", "relay_rating_a"),
        ("board.relay_pin = 35", "input only"),
        ("board.button_pin = 34", "pin 34 has no pull-up.*button_external_pull_up = true"),
        ("board = {relay_pin = 35, button_external_pull_up = true}", "input only"),
        ("board.relay_pin = 6", "flash memory"),
        ("board.sensor_pin = 24", "no pin 24"),
        ("sensors = 2", "one or two sensors"),
        ("secrets.page_password = 'short'", "8 to 64"),
        ("secrets.wifi_pasword = 'x'", "unknown key"),
        ("net.prices = {source = 'supplier', public_key = 'gone.pem'}", "gone.pem"),
    ],
)
def test_bad_settings_name_their_cause(applied, text, cause):
    with pytest.raises((SettingsError, InputError), match=cause):
        check(applied(text), ESP32)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("board.relay_pin = 12", "strapping"),
        ("tank.power_kw = 3.5", "close to the relay's 16 A"),
        ("tank.volume_l = 500", "no rise"),
    ],
)
def test_risky_settings_get_a_warning(applied, text, warning):
    (given,) = check(applied(text), ESP32)[1]
    assert warning in given


def test_a_button_needs_its_own_pull_up_only_where_the_chip_has_none(applied):
    fitted = applied("board = {button_pin = 39, button_external_pull_up = true}")
    assert check(fitted, ESP32)[0].board.button_pin == 39
    on_s3 = applied("board = {button_pin = 39, sensor_pin = 4, sensor_power_pin = false}")
    assert check(on_s3, "Generic ESP32S3 module with ESP32S3")[0].board.button_pin == 39


def test_a_new_source_starts_afresh_and_false_removes_it(applied):
    other = "net.prices.source = 'energy-charts'"
    assert applied(VERSION_1, other)["net"]["prices"] == {"source": "energy-charts"}
    settings, _ = check(applied(VERSION_1, "net.prices = false"), ESP32)
    assert (settings.net.prices, settings.net.wifi_ssid) == (None, "Home")


@pytest.mark.parametrize(
    ("machine", "pin", "said"),
    [
        ("ESP32C3 module with ESP32-C3", 6, ""),
        ("ESP32C3 module with ESP32C3", 25, "the ESP32-C3 has no pin 25"),
        ("ESP32C3 module with ESP32C3", 18, "USB port"),
        ("ESP32C3 module with ESP32C3", 9, "strapping"),
        ("Generic ESP32S3 module with ESP32S3", 35, ""),
        ("Generic ESP32S3 module with ESP32S3", 27, "flash memory"),
        ("Generic ESP32S3 module with Octal-SPIRAM with ESP32S3", 35, "PSRAM"),
        ("Generic ESP32 module with SPIRAM with ESP32", 16, "PSRAM"),
        ("Generic ESP32 module with ESP32-UNICORE", 16, ""),
        ("Generic ESP32 module with ESP32-D2WD", 7, "flash memory"),
        ("ESP32C6 module with ESP32C6", 6, "not known"),
    ],
)
def test_pins_are_checked_for_the_chip_and_its_image(applied, machine, pin, said):
    board = (
        f"board = {{profile = 'generic', relay_pin = {pin}, sensor_pin = 4, relay_rating_a = 16}}"
    )
    try:
        found = " ".join(check(applied(board), machine)[1])
    except SettingsError as error:
        found = str(error)
    assert said in found
    assert bool(found) == bool(said)


@pytest.mark.parametrize(
    "changes",
    [
        {"tank": {"t_max_c": 70}},
        {"tank": {"mixing_valve": False}},
        {"tank": {"t_min_c": 70, "power_kw": 6}, "board": {"profile": "lilygo-t-relay"}},
        {"board": {"sensor_pin": 4}},
        {"net": {"prices": {"poll_minutes": 5}}},
    ],
)
def test_what_depends_on_the_board_is_not_taken_for_a_typo(changes):
    check_alone(changes)
    with pytest.raises(SettingsError, match=r"tank\.volum: unknown key"):
        check_alone(merge(changes, {"tank": {"volum": 80}}))


def answered(document, topics, *answers):
    with CliRunner().isolation(input="\n".join(answers) + "\n"):
        for changes in interview(document, topics, ESP32):
            document = merge(document, changes)
    return document


def test_supply_tariff_and_meter_can_be_asked_for_and_taken_away(applied):
    topics = ("supply", "tariff", "meter")
    supply, tariff = ("at night", "n", "22:00-06:00", "y"), ("28,5", "5", "07:00-21:00", "", "", "")
    document = answered(applied(), topics, *supply, *tariff, "shelly", "http://meter.lan", "8", "")
    assert document["tank"]["supply_hours"] == "22:00-06:00"
    assert document["net"]["meter"] == {"type": "shelly", "url": "http://meter.lan"}
    fees = [{"ct_kwh": 5, "hours": "07:00-21:00"}]
    assert document["home"] == {"fixed_ct_kwh": 28.5, "fees": fees, "feed_in_ct_kwh": 8}
    document = answered(document, topics, "none", "n", "none", "n", "", "none")
    settings, _ = check(document, ESP32)
    assert (settings.supply_cut, settings.net.meter, bool(settings.home)) == (
        None,
        None,
        False,
    )


def test_reports_need_a_yes_which_does_not_pass_to_another_supplier(applied, tmp_path):
    for name in "ab":
        create_key(tmp_path / name)
    url, key = "http://supplier.example/releases", str(tmp_path / "a/public.pem")

    def reports(document):
        return check(document, ESP32)[0].document["net"]["updates"].get("report", False)

    assert not reports(answered(applied(), ["updates"], url, key, ""))
    agreed = answered(applied(), ["updates"], url, key, "y")
    assert reports(agreed)
    assert reports(answered(agreed, ["updates"], "", key, ""))
    assert not reports(answered(agreed, ["updates"], "", key, "n"))
    assert not reports(answered(agreed, ["updates"], "http://other.example/", key, ""))
    (tmp_path / "key.toml").write_text("net.updates.public_key = 'b/public.pem'")
    assert not reports(merge(agreed, read_changes(tmp_path / "key.toml")))


def roms(readings, earlier=(), sensors=({}, {}), wait_s=0):
    """`readings` are what the sensors give, one after the other."""
    return [
        one["rom"] for one in bind(list(sensors), list(earlier), iter(readings).__next__, wait_s)
    ]


def test_the_warmer_sensor_is_the_upper_one_also_when_a_hand_warms_it():
    assert roms([{"a": 50, "b": 30}]) == ["b", "a"]
    assert roms([{"a": 20, "b": 21}, {"b": 21}, {"a": 25, "b": 21}], wait_s=60) == ["b", "a"]


def test_bound_sensors_keep_their_places_and_a_new_one_takes_the_vacant():
    assert roms([{"a": 50, "b": 30}], earlier="ab") == ["a", "b"]
    assert roms([{"c": 50, "b": 30}], earlier="ab") == ["c", "b"]
    assert roms([{"a": 20, "b": 20}], earlier="ab", sensors=({"rom": "B"}, {})) == ["b", "a"]


@pytest.mark.parametrize(
    ("found", "sensors", "cause"),
    [
        ({"a": 20, "b": 21}, ({}, {}), "cannot tell the upper"),
        ({"a": 20}, ({}, {}), "the board finds 1"),
        ({"a": 20, "b": 50}, ({},), "the board finds 2"),
        ({"a": 20}, ({"rom": "c"},), "sensor c does not answer"),
    ],
)
def test_sensors_are_never_guessed(found, sensors, cause):
    with pytest.raises(TauheatError, match=cause):
        roms([found], sensors=sensors)

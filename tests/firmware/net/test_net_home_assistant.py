"""The device as Home Assistant sees it, through a real Mosquitto."""

import json

import jinja2
import pytest

from support import publishing
from support.netboard import NetBoard
from support.publishing import START_S
from support.servers import Mosquitto, wait_until
from tauheat_hil.image import Build

BASE = "tauheat/246f28000001/"
# Home Assistant ignores a key that it does not know. These are from its pages on each platform.
COMMON = {"name", "unique_id", "device", "availability_topic", "json_attributes_topic"}
STATEFUL = {"state_topic", "value_template", "device_class", "entity_category"}
KNOWN_KEYS = {
    "water_heater": {
        *("modes", "mode_state_topic", "mode_state_template", "mode_command_topic"),
        *("current_temperature_topic", "current_temperature_template", "power_command_topic"),
        *("temperature_state_topic", "temperature_state_template", "temperature_command_topic"),
        *("temperature_unit", "min_temp", "max_temp"),
    },
    "sensor": STATEFUL | {"unit_of_measurement", "state_class"},
    "binary_sensor": STATEFUL,
    "switch": STATEFUL | {"command_topic"},
    "text": STATEFUL | {"command_topic", "icon"},
    "number": STATEFUL | {"command_topic", "unit_of_measurement", "min", "max"},
}


@pytest.fixture
def broker(program, tmp_path):
    with Mosquitto(program, tmp_path) as broker:
        yield broker


def reporting(folder, broker):
    return NetBoard(folder, {"home_assistant": {"url": broker.url}}, time_s=START_S)


def says(latest, topic, text):
    return wait_until(lambda: BASE + topic in latest and latest[BASE + topic].payload == text, text)


def expanded(config):
    base = config.pop("~")
    return {
        key: value.replace("~", base) if key.endswith("_topic") else value
        for key, value in config.items()
    }


def configs(latest):
    wait_until(lambda: sum(topic.endswith("/config") for topic in list(latest)) == 15, "discovery")
    return {
        tuple(topic.split("/")[1::2]): expanded(json.loads(message.payload))
        for topic, message in list(latest.items())
        if topic.startswith("homeassistant/")
    }


def shown(latest, config, topic="state_topic", template="value_template"):
    state = json.loads(wait_until(lambda: latest.get(config[topic]), "a state").payload)
    strict = jinja2.Template(config[template], undefined=jinja2.StrictUndefined)
    return strict.render(value_json=state)


def test_a_home_assistant_that_starts_later_finds_everything(broker, tmp_path):
    with reporting(tmp_path, broker) as board:
        board.until_note("home_assistant", "connected")
        latest = broker.watch()
        found = configs(latest)
        says(latest, "status", b"online")
    for (platform, _), config in found.items():
        assert set(config) <= COMMON | KNOWN_KEYS[platform]
        assert config["availability_topic"] == BASE + "status"
        assert platform == "water_heater" or bool(shown(latest, config)) == (platform != "text")
    assert len({config["unique_id"] for config in found.values()}) == len(found)
    heater = found["water_heater", "heater"]
    assert heater["temperature_unit"] == "C"
    # With a class, a Home Assistant in Fahrenheit refuses 60 °C as lying outside 86 to 140.
    assert "device_class" not in found["number", "t_max_c"]
    assert shown(latest, heater, "mode_state_topic", "mode_state_template") == "eco"
    now_c = shown(latest, heater, "current_temperature_topic", "current_temperature_template")
    assert 50 <= float(now_c) <= 55
    assert shown(latest, found["sensor", "price_ct_kwh"]) == "None"  # read as "unknown"
    says(latest, "status", b"offline")


def test_commands_act_and_bad_ones_do_not(broker, tmp_path):
    broker.send(BASE + "set/t_max_c", "51", retain=True)
    latest = broker.watch()
    with reporting(tmp_path, broker) as board:
        found = configs(latest)
        heater, away = found["water_heater", "heater"], found["switch", "away"]

        def command(topic, text, key, value):
            for _ in range(5):  # a busy host can make the device reconnect, and miss one
                broker.send(topic, text)
                if (status := board.run_for(30))[key] == value:
                    return status
            pytest.fail(f"{text} on {topic} had no effect")

        status = command(heater["mode_command_topic"], "electric", "mode", "thermostat")
        assert status["t_max_c"] == 60
        command(away["command_topic"], "ON", "mode", "away")
        wait_until(lambda: shown(latest, away) == "ON")
        command(away["command_topic"], "OFF", "mode", "thermostat")
        command(heater["power_command_topic"], "OFF", "mode", "off")
        command(heater["power_command_topic"], "ON", "mode", "prices")
        for text in ("80", "nan", "", "5" * 5000, b"\xff"):
            broker.send(found["number", "t_max_c"]["command_topic"], text)
        assert (
            command(heater["temperature_command_topic"], "47.5", "t_min_c", 47.5)["t_max_c"] == 60
        )
        command(found["number", "t_max_c"]["command_topic"], "58", "t_max_c", 58)
        board.assert_no_step_missed()


def test_faults_are_shown_and_a_restarted_broker_is_told_everything_again(broker, tmp_path):
    with reporting(tmp_path, broker) as board:
        board.until_note("home_assistant", "connected")
        broker.stop()
        board.order("board.sensors_c[0] = None")
        board.until_note("home_assistant", "no connection")
        broker.start()
        latest = broker.watch()
        found = configs(latest)
        says(latest, "status", b"online")
        wait_until(lambda: b"sensor_1" in latest[BASE + "faults"].payload)
        assert shown(latest, found["binary_sensor", "fault"]) == "ON"
        assert shown(latest, found["sensor", "sensor_1_c"]) == "None"
        board.assert_no_step_missed()


def test_no_lasting_object_holds_a_segment_of_the_compact_build(broker, tmp_path):
    """Each segment is given an open file, which the collector closes when the segment goes."""
    setup = (
        "import builtins\n"
        "def marked(name, *more, plain=__import__):\n"
        "    module = plain(name, *more)\n"
        "    if name[:12] == 'tauheat_fw.s':\n"
        "        module.mark = open(name, 'w')\n"
        "    return module\n"
        "builtins.__import__ = marked"
    )
    broker.send("tauheat/prices", publishing.message(1, [30] * 48), retain=True)
    prices = {"source": "supplier", "url": broker.url, "public_key": publishing.key_text()}
    net = {"home_assistant": {"url": broker.url}, "prices": prices}
    with NetBoard(tmp_path, net, time_s=publishing.START_S, setup=setup) as board:
        board.until_note("home_assistant", "connected")
        board.until(lambda status: status["active_mode"] == "prices")
        assert len(list(board.root.glob("tauheat_fw.s*"))) > 15

        def held():
            board.order("import gc; gc.collect()")
            return [path.name for path in board.open_files() if path.name[:12] == "tauheat_fw.s"]

        wait_until(lambda: not held(), held)


def test_it_is_not_even_loaded_unless_turned_on(tmp_path):
    with NetBoard(tmp_path, {}, kind=Build.AS_WRITTEN) as board:
        board.until_note("wifi", "connected")
        status = board.order("import sys; device.report.notes['loaded'] = list(sys.modules)")
    assert "tauheat_fw.hardware.wifi" in status["loaded"]
    assert not [name for name in status["loaded"] if name.endswith(("mqtt", "home_assistant"))]

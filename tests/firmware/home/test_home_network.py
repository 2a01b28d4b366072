"""Meters, price lists and wishes over real sockets, with the firmware under MicroPython."""

import asyncio
import json

import aiohttp
import pytest

from support.meters import MockMeter
from support.netboard import NetBoard, fault_codes
from support.publishing import START_S
from support.servers import HOST, Mosquitto, WebServer, http_reply, wait_until
from tauheat_fw.meters import power_in

SOLAR = {"fixed_ct_kwh": 30, "feed_in_ct_kwh": 8}


@pytest.fixture
def broker(program, tmp_path):
    with Mosquitto(program, tmp_path) as broker:
        yield broker


def board_with(folder, net, home):
    add = (
        "settings = json.load(open('settings.json'))\n"
        f"settings['home'] = {home!r}\n"
        "with open('settings.json', 'w') as file: json.dump(settings, file)"
    )
    return NetBoard(folder, net, time_s=START_S, setup=add)


async def homewizard_w(meter):
    from homewizard_energy import HomeWizardEnergy

    async with HomeWizardEnergy(meter.address) as client:
        return (await client.data()).active_power_w


async def shelly_w(meter):
    from aioshelly.common import ConnectionOptions
    from aioshelly.rpc_device import RpcDevice

    async with aiohttp.ClientSession() as session:
        client = await RpcDevice.create(session, None, ConnectionOptions(HOST, port=meter.port))
        await client.initialize()
        status = await client.call_rpc("EM.GetStatus", {"id": 0})
        assert status == client.status["em:0"]
        await client.shutdown()
    return status["total_act_power"]


async def tasmota_w(meter):
    from tasmotadevicecontroller import TasmotaDevice
    from tasmotadevicecontroller.tasmota_types import StatusType

    client = await TasmotaDevice.connect(meter.address)
    status = await client.getStatus(StatusType.CONNECTED_SENSOR)
    return sum(status["StatusSNS"]["ENERGY"]["Power"])


@pytest.mark.parametrize("client", [homewizard_w, shelly_w, tasmota_w])
def test_the_device_reads_a_meter_as_another_client_does(tmp_path, client):
    with MockMeter(-250) as meter:
        net = {"meter": {"type": client.__name__[:-2], "url": meter.address}}
        with board_with(tmp_path, net, SOLAR) as board:
            status = board.until(lambda status: status["meter"]["grid_w"] is not None)
        assert status["meter"]["grid_w"] == asyncio.run(client(meter)) == -250


def test_a_meter_that_goes_wrong_is_named_and_control_goes_on(tmp_path):
    with WebServer(http_reply(b'{"SML": {"Watt": -3}}')) as server:
        meter = {"type": "tasmota", "url": server.url, "path": "SML.Watt", "factor": -1000}
        with board_with(tmp_path, {"meter": meter}, SOLAR) as board:
            board.until(lambda status: status["meter"]["grid_w"] == 3000)
            server.reply = http_reply(b"<html>")
            board.until_note("meter_link", "no number at SML.Watt")
            status = board.until(lambda status: status["meter"]["grid_w"] is None)
            assert "meter_link" in fault_codes(status)
            board.assert_no_step_missed()


@pytest.mark.parametrize(
    "payload", [b"", b"unavailable", b"null", b"true", b"[]", b'{"a": 1}', b"[" * 2000, b"\xff"]
)
def test_what_is_no_number_is_no_reading(payload):
    assert power_in(b' "-12.5"\n', []) == -12.5
    with pytest.raises(ValueError, match="not a number"):
        power_in(payload, [])


def test_a_meter_and_a_price_list_come_over_mqtt(broker, tmp_path):
    listed = {"start": START_S, "slot_minutes": 60, "prices_ct_kwh": [17.5] * 48}
    broker.send("home/grid", "-4000", retain=True)
    broker.send("home/prices", json.dumps(listed), retain=True)
    net = {
        "meter": {"type": "mqtt", "url": broker.url + "/home/grid"},
        "price_list": {"url": broker.url + "/home/prices"},
    }
    with board_with(tmp_path, net, {"feed_in_ct_kwh": 8}) as board:
        board.until(lambda status: status["price_ct_kwh"] == 17.5)
        board.until_note("meter_link", "received")
        assert board.run_for(20)["meter"]["grid_w"] is None  # a retained reading has no age

        def repeated(topic, payload, condition):  # a busy host can make the device miss one
            wait_until(lambda: broker.send(topic, payload) or condition(board.run_for(10)))

        repeated("home/grid", "412.0", lambda status: status["meter"]["grid_w"] == 412)
        repeated("home/prices", "{}", lambda status: "price_list" in fault_codes(status))
        assert board.status["price_ct_kwh"] == 17.5
        board.order(
            "from tauheat_core.pricelist import PriceList\n"
            f"device.set_prices(PriceList({START_S}, 3600, [31.0] * 24))"
        )
        assert board.run_for(20)["price_ct_kwh"] == 31


def test_a_price_list_needs_no_other_setting_and_may_be_withdrawn(broker, tmp_path):
    listed = {"start": START_S, "slot_minutes": 15, "prices_ct_kwh": [123.456] * 200}
    broker.send("prices", json.dumps(listed), retain=True)
    with NetBoard(
        tmp_path, {"price_list": {"url": broker.url + "/prices"}}, time_s=START_S
    ) as board:
        board.until(lambda status: status["active_mode"] == "prices")
        wait_until(
            lambda: broker.send("prices", "") or board.run_for(60)["active_mode"] == "thermostat"
        )


def test_home_assistant_sets_and_shows_wishes(broker, tmp_path):
    base, latest = "tauheat/246f28000001/", broker.watch()
    with NetBoard(tmp_path, {"home_assistant": {"url": broker.url}}, time_s=START_S) as board:
        board.until_note("home_assistant", "connected")

        def command(key, text):
            def obeyed():
                broker.send(base + "set/" + key, text)
                board.run_for(30)
                state = json.loads(latest[base + "state"].payload)
                return state if text in state[key] else None

            return wait_until(obeyed)

        weekly = "Mon-Fri 06:30 2 showers; Sat, Sun 9:00 90 litres"
        assert command("hot_by_weekly", weekly)["hot_by_unmet"] == "OFF"
        command("hot_by_weekly", "")
        assert command("hot_by", "18:00 900 litres")["hot_by_unmet"] == "ON"
        assert board.status["hot_by"]["problem"] == "tank_too_small"

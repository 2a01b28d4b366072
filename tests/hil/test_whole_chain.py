"""From a real market file to a relay: price, publish, serve, flash, fetch, verify, switch."""

import csv
import shutil
import subprocess
import sysconfig
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

import numpy as np

import tauheat as api
from support import live
from support.live import EXAMPLE, status, until
from support.servers import ntp_server
from tauheat.model.draws import DEFAULT_DRAWS
from tauheat_fw.storage.store import Store
from tauheat_hil.plant import tank
from tauheat_hil.virtual_board.stepped import VirtualBoard

DAYS = [date(2025, month, 15) for month in (1, 4, 6, 10)]
HEATER = {"volume_l": 120, "power_kw": 2, "standby_kwh_per_day": 1.1, "t_min_c": 45, "t_max_c": 60}
DAILY_L = 140


def read_run(folder):
    with (folder / "prices.csv").open() as file:
        rows = list(csv.DictReader(file))
    columns = (
        np.array([float(row[key]) for row in rows]) for key in ("price_ct_kwh", "expected_kw")
    )
    return int(datetime.fromisoformat(rows[0]["start"]).timestamp()), *columns


@contextmanager
def served(message):
    command = [Path(sysconfig.get_path("scripts")) / "tauheat", "serve", message, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.terminate()


def play_days(flash, settings, start_s, message):
    """The kWh in 48 hours. The flash moves to virtual time, with this stored message or none."""
    offline = settings["net"] | {"wifi_ssid": "", "ntp_servers": []}
    settings = settings | {
        "web": None,
        "net": offline,
        "board": settings["board"] | {"console": False},
    }
    shares = DEFAULT_DRAWS.shares / DEFAULT_DRAWS.shares.sum()
    temps_c, used_kwh = np.full(tank.LAYERS, float(HEATER["t_min_c"])), np.zeros(48)
    with VirtualBoard(settings) as board:
        shutil.copytree(flash / "lib", board.root / "lib", dirs_exist_ok=True)
        (board.root / "state").mkdir()
        if message:
            Store(str(board.root)).save("message", message)
        for minute in range(48 * 60):
            sensors_c = [tank.sensor_c(temps_c, height) for height in (0.2, 0.75)]
            reply = board.step(start_s + 60 * minute, sensors_c)
            assert minute < 5 or reply.mode == ("prices" if message else "thermostat")
            tap_l = DAILY_L * shares[minute // 60 % 24] / 60
            used, unmet = tank.step(temps_c, tank.Tank(), 60, reply.relay, tap_l)
            used_kwh[minute // 60] += used
            assert unmet == 0
    return used_kwh


def test_a_flashed_device_follows_the_suppliers_prices_in_every_season(tmp_path, tauheat, data):
    def run(*arguments):
        return tauheat(*arguments, cwd=tmp_path)

    run("fleet", "--heaters", 20, "--out", "fleet.csv")
    market = data / "market/de-lu-2025.csv"
    run("price", "--fleet", "fleet.csv", "--market", market, "--day", DAYS[0], "--out", "run")
    run("keygen", "--out", "keys")
    run("publish", "run", "--key", "keys/private.pem", "--out", "prices.jws")
    start_s, prices, _ = read_run(tmp_path / "run")

    with (
        served(tmp_path / "prices.jws") as url,
        ntp_server(lambda: start_s) as ntp,
        live.powered(tmp_path / "board") as board,
    ):
        source = f"{{source = 'supplier', url = '{url}', public_key = 'keys/public.pem'}}"
        net = f"[net]\nntp_servers = ['{ntp.address}']\nprices = {source}"
        (tmp_path / "heater.toml").write_text(EXAMPLE.read_text().replace("[net]", net))
        run("flash", "--port", board.port, "--settings", "heater.toml")
        until(lambda: status(board)["active_mode"] == "prices")
        plan = until(lambda: board.http.get("api/plan").json())
        assert {slot[0]: slot[2] for slot in plan} == {
            start_s + 3600 * hour: price for hour, price in enumerate(prices)
        }
    settings = live.stored_settings(board)
    scenario, gained = api.load(tmp_path / "fleet.csv", market=market), []
    for day in DAYS:
        folder = tmp_path / str(day)
        api.backtest_realistic(scenario, day, 2).save(folder)
        api.publish(folder, tmp_path / "keys/private.pem", folder / "prices.jws")
        message = (folder / "prices.jws").read_bytes().strip()
        start_s, prices, _ = read_run(folder)
        device, thermostat = (
            np.average(prices, weights=play_days(board.flash, settings, start_s, stored))
            for stored in (message, None)
        )
        gained.append((thermostat - device) / (thermostat - prices.min()))

    # Of the way from what a thermostat pays for a kWh to the lowest price. These prices are made
    # to spread a fleet over the day, so no device goes all the way.
    assert min(gained) > 0.05, gained
    assert np.mean(gained) >= 0.2, gained

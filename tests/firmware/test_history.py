"""The page's history, and its estimate for a thermostat."""

import json
from datetime import date

import pytest
from benchmarks import savings

from support.rigging import BERLIN, Bench, synthetic_home
from tauheat.model.days import instant_s
from tauheat_fw.history import export, records
from tauheat_fw.storage.store import WRITES_PER_DAY


def shown(device):
    return json.loads("".join(export.pieces(savings.history_of(device))))


def run(bench, minutes, sensors_c=(30.0, 30.0)):
    history = savings.history_of(bench.device)
    for minute in range(minutes):
        bench.step([value_c + minute % 60 / 4 for value_c in sensors_c])
        history.add(bench.device.controller, None)


def test_the_history_is_what_the_tank_took_within_the_write_budget(tmp_path):
    home = synthetic_home(5, date(2025, 1, 29))
    device, used_kwh = savings.recorded(home, tmp_path)
    history = shown(device)
    days, months = history["days"], history["months"]
    assert [day["date"][5:] for day in days] == ["01-29", "01-30", "01-31", "02-01", "02-02"]
    for day, kwh, prices in zip(
        days, used_kwh.reshape(5, -1), home.prices_ct_kwh.reshape(5, -1), strict=True
    ):
        assert day["energy_kwh"] == pytest.approx(kwh.sum(), abs=0.1)
        assert day["cost_ct"] == pytest.approx(kwh @ prices, rel=0.03)
    assert [month["date"] for month in months] == ["2025-01", "2025-02"]
    for month, part in zip(months, (days[:3], days[3:]), strict=True):
        assert month["cost_ct"] == pytest.approx(sum(day["cost_ct"] for day in part), abs=0.05)
    assert history["start_s"] == home.times_s[-2 * 1440]
    duty = [quarter[1] for quarter in history["quarters"]]
    real = used_kwh[-2 * 1440 :].reshape(-1, 15).sum(axis=1) * 4 / home.tank.power_kw
    assert duty == pytest.approx(real, abs=0.08)
    assert history["quarters"][-1][0] == pytest.approx(device.controller.estimate_c, abs=0.3)
    assert device.store.writes <= 5 * WRITES_PER_DAY / 2


def test_the_saving_shown_is_that_against_a_thermostat_on_the_rig(tmp_path):
    energy_percent, shown_percent, real_percent = savings.compare(synthetic_home(9), tmp_path)
    print(energy_percent, shown_percent, real_percent)
    assert abs(energy_percent) < 4
    assert real_percent - 4 < shown_percent < real_percent + 2


def test_a_day_counts_once_when_the_power_fails_just_after_midnight(tmp_path):
    evening_s = instant_s(date(2025, 3, 4), 22, BERLIN)
    bench = Bench(tmp_path)
    bench.device.clock.set(evening_s)
    run(bench, 130)
    before = shown(bench.device)
    assert before["days"][0]["energy_kwh"] > 1

    bench = Bench(tmp_path)  # its stored record is of the evening
    assert shown(bench.device)["months"][0]["energy_kwh"] == before["days"][0]["energy_kwh"]
    bench.device.clock.set(evening_s + 3 * 3600)
    run(bench, 3, (70.0, 70.0))
    after = shown(bench.device)
    assert after["days"][0] == before["days"][0]
    assert after["months"][0]["energy_kwh"] == before["days"][0]["energy_kwh"]
    assert after["quarters"][-3] == [None, 0]


def test_old_days_and_months_give_way(tmp_path):
    device = Bench(tmp_path).device
    for day in range(20_000, 20_900, 9):
        device.store.earn(86400)
        totals = dict.fromkeys(("cost_ct", "solar_kwh", "thermostat_kwh", "thermostat_ct"), 0)
        assert records.add_day(device.store, totals | {"day": day, "energy_kwh": 1})
    days, months = (list(records.periods(device.store, name)) for name in ("days", "months"))
    assert (len(days), days[-1][0], len(months)) == (31, 20_891, 24)
    assert {month["energy_kwh"] for _, month in months[:-1]} == {3, 4}


def test_damaged_records_start_an_empty_history(tmp_path):
    device = Bench(tmp_path).device
    for name in ("history", "days", "months"):
        device.store.save(name, b"\x09 of another format")
    assert shown(device)["days"] == []

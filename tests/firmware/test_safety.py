"""Safety is tested under a controller that always wants heat, so that it alone can say no."""

from pathlib import Path

import numpy as np
import pytest

from support.rigging import Bench, runs
from tauheat_fw.controller import Controller
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import Tank

RELEASED_LATCH = Path(__file__).with_name("latch-v1.bin").read_bytes()


@pytest.fixture
def greedy(monkeypatch):
    monkeypatch.setattr(Controller, "step", lambda *_: True)


def layers(*temps_c):
    return np.repeat(np.array(temps_c, dtype=float), 20 // len(temps_c))


@pytest.mark.usefixtures("greedy")
class TestLastWord:
    @pytest.mark.parametrize("sensors_c", [[60, 55], [55, 60], [None, 61], [40, 99]])
    def test_off_at_once_when_any_sensor_reaches_the_maximum(self, tmp_path, sensors_c):
        bench = Bench(tmp_path)
        assert bench.step([50, 55])
        assert not bench.step(sensors_c, step_s=1)

    @pytest.mark.parametrize(("t_max_c", "limit_c"), [(50, 65), (65, 65), (75, 75)])
    def test_disinfection_has_a_hard_limit(self, tmp_path, monkeypatch, t_max_c, limit_c):
        monkeypatch.setattr(Controller, "disinfecting", True)
        bench = Bench(tmp_path, t_max_c=t_max_c, mixing_valve=True)
        assert bench.step([55, limit_c - 0.1])
        assert not bench.step([55, limit_c])

    @pytest.mark.parametrize("junk_c", [None, 85.0, 0.0, -127.0, 4000.0, float("nan")])
    @pytest.mark.parametrize("step_s", [1, 10, 60])
    def test_off_within_a_minute_without_a_sensor(self, tmp_path, junk_c, step_s):
        bench = Bench(tmp_path)
        assert bench.step([40, 50])
        relay = [bench.step([junk_c, junk_c], step_s) for _ in range(60 // step_s)]
        assert not relay[-1]
        assert "no_sensor" in bench.device.faults
        assert bench.hold([40, 50], 4)[-1]
        assert not bench.device.faults

    def test_a_flickering_cause_does_not_make_the_relay_chatter(self, tmp_path):
        bench = Bench(tmp_path)
        relay = [bench.step([50, 59.9 + at % 2 / 10], step_s=10) for at in range(100)]
        assert min(steps for on, steps in runs(relay)[:-1] if not on) * 10 >= 180

    @pytest.mark.parametrize("heights", [(0.2, 0.75), (0.4,), (0.9,)])
    @pytest.mark.parametrize("volume_l", [30, 120, 300])
    @pytest.mark.parametrize(("reading_c", "noise_k"), [(22, 0.4), (45, 0.0)])
    def test_readings_that_ignore_the_heat_leave_only_short_tests(
        self, tmp_path, heights, volume_l, reading_c, noise_k
    ):
        bench = Bench(
            tmp_path, volume_l=volume_l, standby_kwh_per_day=volume_l**0.5 / 10, heights=heights
        )
        noise = np.random.default_rng(0).normal(0, noise_k, (1440, len(heights)))
        relay = [bench.step((reading_c + row).tolist()) for row in noise]
        assert relay[0]
        # By then even a high sensor would have seen the water below it catch up.
        assert 0 < np.mean(relay[max(180, volume_l * 3 // 2) :]) < 0.1
        assert "no_rise" in bench.device.faults

    @pytest.mark.parametrize("step_s", [7, 60])
    @pytest.mark.parametrize(
        ("tank", "air"),
        [
            (Tank(30, 3.0, 0.4), lambda hours: 20.0),
            (Tank(50, 2.0, 0.5, room_c=28.0), lambda hours: 28 + 3 * np.sin(hours / 3.82)),
            (Tank(300, 3.0, 1.6, room_c=10.0), lambda hours: 10 + 4 * (hours % 6 < 0.5)),
        ],
    )
    def test_a_lone_sensor_in_the_room_keeps_the_water_under_72(self, tmp_path, tank, air, step_s):
        """Nobody draws, the tank was full, and the controller restarts every night."""
        sizes = dict(zip(("volume_l", "power_kw", "standby_kwh_per_day"), tank, strict=False))
        temps_c, hottest_c, tests, on = layers(64.9), 0.0, 0, False
        for day in range(7 if step_s == 60 else 1):
            bench = Bench(tmp_path, heights=(0.3,), t_max_c=65, mixing_valve=True, **sizes)
            for at_s in range(day * 86400, (day + 1) * 86400, step_s):
                slipping_k = (64.9 - air(0)) * np.exp(-at_s / 600)
                was_on, on = on, bench.step([air(at_s / 3600) + slipping_k], step_s)
                model.step(temps_c, tank, step_s, on, 0.0)
                hottest_c, tests = max(hottest_c, temps_c[-1]), tests + (on and not was_on)
            assert "no_rise" in bench.device.faults
            assert tests > 2 * (day + 1)
        assert 66 < hottest_c < 72

    @pytest.mark.parametrize("start_c", [12, 50])
    @pytest.mark.parametrize("record", [RELEASED_LATCH, b"TH"])
    def test_a_stored_latch_shows_and_then_clears_itself(self, tmp_path, record, start_c):
        (tmp_path / "state").mkdir()
        (tmp_path / "state" / "latch").write_bytes(record)
        bench, temps_c = Bench(tmp_path, heights=(0.3,)), layers(start_c)
        bench.heat(temps_c, Tank(), 1)
        assert list(bench.device.faults) == ["no_rise"]
        bench.heat(temps_c, Tank(), 240)
        assert temps_c[-1] > 59
        assert not bench.device.faults
        assert not Bench(tmp_path).device.safety.no_rise

    def test_warming_the_cold_water_below_a_sensor_is_no_fault(self, tmp_path):
        bench = Bench(tmp_path, volume_l=200, heights=(0.45,))
        temps_c = layers(8, 8, 57, 57, 57)
        bench.heat(temps_c, Tank(volume_l=200), 240)
        assert temps_c[-1] > 59
        assert not bench.device.faults

    def test_a_lower_sensor_out_of_its_pocket_is_set_aside(self, tmp_path):
        bench, temps_c = Bench(tmp_path), layers(35)
        bench.heat(temps_c, Tank(), 300, lambda sensors_c: [20.0, sensors_c[1]])
        assert 59 < temps_c.max() < 60.5
        assert list(bench.device.faults) == ["sensor_1"]
        assert bench.device.sensors_c[0] is None
        bench.heat(layers(35), Tank(), 30)
        assert not bench.device.faults

    def test_an_upper_sensor_out_of_its_pocket_is_set_aside(self, tmp_path):
        bench, temps_c = Bench(tmp_path), layers(35)
        bench.heat(temps_c, Tank(), 300, lambda sensors_c: [sensors_c[0], 20.0])
        assert 59 < model.sensor_c(temps_c, 0.2) < 60.5
        assert list(bench.device.faults) == ["sensor_2"]

    def test_devices_resume_at_different_times_within_five_minutes(self, tmp_path):
        starts_s = []
        for number in range(60):
            (folder := tmp_path / str(number)).mkdir()
            bench = Bench(folder, unique_id=bytes([1, 2, 3, 4, 5, number]), power_cut=True)
            starts_s.append(10 * [bench.step([30, 35], 10) for _ in range(30)].index(True))
        assert max(np.bincount(np.array(starts_s) // 60)) <= 24
        assert max(starts_s) - min(starts_s) > 180

    def test_those_that_were_heating_rest_first_and_still_resume_apart(self, tmp_path):
        assert Bench(tmp_path).step([30, 35])
        starts_s = []
        for number in range(60):
            bench = Bench(tmp_path, unique_id=bytes([1, 2, 3, 4, 5, number]), power_cut=True)
            starts_s.append(10 + 10 * [bench.step([30, 35], 10) for _ in range(30)].index(True))
        assert 180 <= min(starts_s) < max(starts_s) - 90


def test_making_up_for_standby_loss_is_no_fault(tmp_path, monkeypatch):
    minutes = iter(range(10**6))
    monkeypatch.setattr(Controller, "step", lambda *_: next(minutes) % 180 < 4)
    bench = Bench(tmp_path)
    assert sum(bench.hold([55, 55], 10 * 1440)) > 300
    assert not bench.device.faults


def test_a_stuck_relay_is_reported(tmp_path):
    bench = Bench(tmp_path)
    assert not any(bench.hold([74, 78], 2))
    assert list(bench.device.faults) == ["overheat"]


def test_one_wild_reading_is_not_believed_but_a_lasting_change_is(tmp_path):
    bench, seen_c = Bench(tmp_path), []
    for low_c in (55, 12, 55, 55, 12, 12):
        bench.step([low_c, 58], 10)
        seen_c.append(bench.device.sensors_c[0])
    assert seen_c == [55, 55, 55, 55, 55, 12]


def test_water_that_really_cools_to_zero_is_believed(tmp_path):
    bench = Bench(tmp_path, heights=(0.3,))
    bench.step([0.5])
    assert bench.hold([0.0], 5)[-1]


def test_a_controller_that_crashes_gives_way_to_a_thermostat(tmp_path, monkeypatch):
    monkeypatch.setattr(Controller, "step", lambda *_: 1 / 0)
    bench, temps_c = Bench(tmp_path), layers(30)
    relay = bench.heat(temps_c, Tank(), 300)
    assert relay[0]
    assert 55 < model.sensor_c(temps_c, 0.2) < 60.5
    status = bench.device.status()
    assert status["active_mode"] == "thermostat"
    assert "ZeroDivisionError" in status["faults"][0]["text"]


def test_a_crashed_controller_that_was_off_stays_off_but_for_frost(tmp_path, monkeypatch):
    bench = Bench(tmp_path)
    bench.device.set_mode("off")
    monkeypatch.setattr(Controller, "step", lambda *_: 1 / 0)
    assert not any(bench.hold([20, 20], 200))
    assert any(bench.hold([3, 4], 5))

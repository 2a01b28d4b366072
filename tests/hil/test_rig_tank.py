from math import exp

import numpy as np
import pytest
from benchmarks.support.laboratory import LOGGED_TANK, heating_errors_k, replay_errors_k
from hypothesis import given
from hypothesis import strategies as st

from tauheat_core.tank import capacity_kwh_per_k, tap_heat_kwh, time_constant_h
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import LAYERS, Tank


@given(
    st.lists(st.tuples(st.booleans(), st.floats(0, 25)), max_size=30),
    st.floats(0, 1),
    st.sampled_from([4.0, 15.0]),
)
def test_energy_is_conserved_and_warm_water_stays_on_top(steps, element_height, bottom_c):
    tank = Tank(standby_kwh_per_day=0, element_height=element_height)
    temps_c = np.linspace(bottom_c, 62, LAYERS)
    expected_kwh = capacity_kwh_per_k(tank.volume_l) * temps_c.mean()
    for on, tap_l in steps:
        used_kwh, unmet_kwh = model.step(temps_c, tank, 60, on, tap_l)
        expected_kwh += used_kwh - tap_heat_kwh(tap_l) + unmet_kwh
        assert np.diff(temps_c).min() > -1e-6
    assert capacity_kwh_per_k(tank.volume_l) * temps_c.mean() == pytest.approx(expected_kwh)


def test_a_standing_tank_cools_with_its_time_constant():
    temps_c = np.full(LAYERS, 65.0)
    for _ in range(288):
        model.stand(temps_c, Tank(), 300)
    assert temps_c.mean() == pytest.approx(20 + 45 * exp(-24 / time_constant_h(120, 1.1)), abs=0.01)


def test_a_tank_with_a_cool_mean_still_gives_a_shower():
    temps_c = np.full(LAYERS, 60.0)
    assert model.tap(temps_c, Tank(), 120) == 0
    assert temps_c.mean() < 31
    assert model.sensor_c(temps_c, 0.2) < 15
    assert model.tap(temps_c, Tank(), 35) == 0
    assert model.tap(temps_c, Tank(), 60) > 0.3


def test_the_heaters_own_thermostat_ends_a_runaway():
    temps_c = np.full(LAYERS, 80.0)
    for _ in range(200):
        model.step(temps_c, Tank(), 60, True, 0.0)
    assert 89 < temps_c.max() < 91


@pytest.mark.parametrize("log", ["tank-log-24h.csv", "tank-log-high-draw.csv"])
def test_it_follows_the_laboratory_logs_far_better_than_a_stirred_tank(data, log):
    def rms_k(tank):
        return np.sqrt(np.mean(replay_errors_k(data / "hot-water" / log, tank) ** 2))

    assert rms_k(LOGGED_TANK) < 1.2
    assert rms_k(LOGGED_TANK._replace(stirred_share=1.0)) > 3 * rms_k(LOGGED_TANK)


@pytest.mark.parametrize(
    ("log", "most_k"), [("ge2012-showers", 0.8), ("ge2014-showers", 2.7), ("ge2014-24h", 0.8)]
)
def test_it_follows_the_logs_of_an_element_heating(data, log, most_k):
    errors_k = heating_errors_k(data / "hot-water" / f"element-log-{log}.csv")
    assert np.sqrt(np.mean(errors_k**2)) < most_k


def test_the_plume_erodes_the_hot_water_above_it():
    temps_c = np.where(np.arange(LAYERS) < 28, 15.0, 47.0)
    lowest_c = 47.0
    for _ in range(90):
        model.step(temps_c, Tank(), 60, True, 0.0)
        lowest_c = min(lowest_c, model.sensor_c(temps_c, 0.75))
    assert 4 < 47 - lowest_c < 20

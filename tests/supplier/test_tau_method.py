from datetime import date

import numpy as np
import pytest

import tauheat
from support.pricing import FIRST_DAY, replayed_kw, synthetic_scenario
from tauheat.ideal.pricing.tau import apply_peak_bounds, reset_index, tau_clusters


def test_close_taus_form_one_cluster_between_two_borders():
    clusters = tau_clusters(np.array([80.0, 100.0, 99.5, 99.0, 60.0]), 0.01)
    assert clusters == pytest.approx([101.0, 99.0, 80.0, 60.0, 59.4])


def test_peak_bounds_clip_the_running_sum():
    bounded = apply_peak_bounds(np.array([2, 3, -1, -6, 3]), 3)
    assert np.cumsum(bounded).tolist() == [2, 3, 3, 0, 1]


def test_table_1():
    assert reset_index(np.array([0, 1, 1, -2, 1, 4])) == 4


def test_prices_grow_from_the_minimum_and_cbc_agrees():
    tariff = tauheat.Tariff(20, 21, 4)
    run = tauheat.price(synthetic_scenario(20), FIRST_DAY, method="tau", tariff=tariff)
    assert run.prices.values[0] == 20
    assert (np.diff(run.prices.values) > 0).all()
    assert any("leave the band" in warning for warning in run.warnings)
    assert run.outcome.load_kw == pytest.approx(replayed_kw(run), abs=1e-4)


def test_a_chain_resets_its_price_once_a_day():
    run = tauheat.backtest(synthetic_scenario(30), FIRST_DAY, 4, method="tau")
    price = run.prices.values
    resets = np.flatnonzero(np.diff(price) < 0) + 1
    assert (resets // 24).tolist() == [0, 1, 2, 3]
    assert price[resets] == pytest.approx(28, abs=0.0035)
    assert run.summary()["error_percent"] < 0.4 * run.summary()["flat_error_percent"]


def test_the_papers_day(data):
    def summary(seed):
        scenario = synthetic_scenario(50, seed, data / "market" / "de-2016.csv")
        tariff = tauheat.Tariff(decimals=6)
        return tauheat.price(scenario, date(2016, 1, 1), method="tau", tariff=tariff).summary()

    runs = [summary(seed) for seed in range(1, 6)]
    assert np.median([run["error_percent"] for run in runs]) <= 16
    for run in runs:
        assert run["flat_error_percent"] == pytest.approx(63.6, abs=3)
        assert run["exchange_error_percent"] == pytest.approx(113, abs=3)

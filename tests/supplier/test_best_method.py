from dataclasses import replace

import numpy as np
import pytest

import tauheat
from support.pricing import FIRST_DAY, replayed_kw, synthetic_scenario
from tauheat.ideal.chain import alone_problem, rolling_problem
from tauheat.ideal.grouping import representatives
from tauheat.ideal.lp import fleet_lp
from tauheat.ideal.pricing.edges import count_knife_edges, nudge_off_edges
from tauheat.ideal.pricing.effort import full_search
from tauheat.ideal.pricing.polish import polish
from tauheat.ideal.response import respond
from tauheat.model.fleet import make_fleet
from tauheat_core import tank


def problem_of(scenario):
    return alone_problem(scenario, scenario.target_for(FIRST_DAY), tauheat.Tariff())


def test_the_lps_schedule_is_a_cheapest_one_under_its_duals():
    problem = problem_of(synthetic_scenario())
    schedule = fleet_lp(problem.tanks, problem.horizon, 1.02 * problem.target_kw, 35.0, 28.0)
    assert 28 - 1e-6 <= schedule.price.min() < schedule.price.max() <= 35 + 1e-6
    cheapest_ct = respond(problem.tanks, problem.horizon, schedule.price).cost_ct.sum()
    assert schedule.load_kw @ schedule.price == pytest.approx(cheapest_ct, rel=1e-6)


@pytest.mark.parametrize("rolling", [False, True])
def test_the_walks_running_score_is_the_planners(rolling):
    scenario = synthetic_scenario(40)
    problem = problem_of(scenario)
    if rolling:
        problem = rolling_problem(scenario, scenario.target_for(FIRST_DAY), problem.tariff, None)
    slots = problem.horizon.slots
    start = problem.tariff.fitted(28 * np.exp(np.arange(slots) % 24 / 130))
    search = full_search(problem)._replace(moves=20_000, edge_cost=50.0)
    score, price = polish(problem, np.ones(slots), start, search, seed=1)
    assert score == pytest.approx(abs(problem.load_kw(price) - problem.target_kw).sum())
    assert score < 0.5 * abs(problem.load_kw(start) - problem.target_kw).sum()


def test_a_price_at_a_heaters_own_tau_is_a_knife_edge_and_can_be_nudged_off():
    problem = replace(problem_of(synthetic_scenario()), tariff=tauheat.Tariff(decimals=6))
    price = np.full(24, 30.0)
    assert count_knife_edges(problem, price) == 0
    price[6:] = round(30 * np.exp(1 / problem.tanks.tau_h[3]), 6)
    assert count_knife_edges(problem, price) == 1
    nudged = nudge_off_edges(problem, price)
    assert count_knife_edges(problem, nudged) == 0
    assert nudged == pytest.approx(price, abs=1e-3)


@pytest.mark.parametrize(("heaters", "slot_minutes"), [(50, None), (20, 15)])
def test_cbc_the_greedy_and_a_32_bit_device_agree(heaters, slot_minutes, monkeypatch):
    run = tauheat.price(synthetic_scenario(heaters, slot_minutes=slot_minutes), FIRST_DAY)
    assert run.summary()["knife_edge_percent"] == 0
    assert run.outcome.load_kw == pytest.approx(replayed_kw(run), abs=1e-3)
    monkeypatch.setattr(tank, "expm1", np.expm1)
    on_device = replayed_kw(run, solve=lambda case: case.plan(real=np.float32)[0])
    assert run.outcome.load_kw == pytest.approx(on_device, abs=1e-3)


@pytest.mark.parametrize("band", [(28, 35, 1), (30.0004, 31.5, 3), (0, 50, 2), (30, 30, 0)])
def test_prices_keep_the_band_and_the_decimals(band):
    run = tauheat.price(synthetic_scenario(8), FIRST_DAY, tariff=tauheat.Tariff(*band))
    low, high, decimals = band
    assert all(low <= price <= high for price in run.prices.values)
    assert all(float(f"{price:.{decimals}f}") == price for price in run.prices.values)
    summary = run.summary()
    assert summary["floor_percent"] <= summary["error_percent"] <= summary["flat_error_percent"]


def test_odd_heaters_are_priced_and_the_weak_one_is_named():
    fleet = make_fleet(
        np.array([100.0, 10.0, 500.0, 80.0]),
        np.array([1.0, 0.3, 2.0, 0.8]),
        ["weak", "small", "unused", "deaf"],
        power_kw=np.array([0.2, 2.0, 6.0, 2.0]),
        daily_draw_l=np.array([300.0, 30.0, 0.0, 100.0]),
        responsive_share=np.array([1.0, 1.0, 1.0, 0.0]),
    )
    run = tauheat.price(replace(synthetic_scenario(), fleet=fleet), FIRST_DAY)
    assert run.summary()["heaters_too_weak"] == 1
    assert any("'weak'" in warning for warning in run.warnings)
    assert run.summary()["floor_percent"] <= run.summary()["error_percent"]


def test_prices_for_identical_tanks_do_no_worse_than_a_flat_price():
    fleet = make_fleet(np.full(3000, 80.0), np.full(3000, 0.9))
    summary = tauheat.price(replace(synthetic_scenario(), fleet=fleet), FIRST_DAY).summary()
    assert summary["error_percent"] <= summary["flat_error_percent"]


def test_a_count_stands_for_so_many_heaters():
    scenario = synthetic_scenario(10)
    counted = replace(scenario, fleet=replace(scenario.fleet, count=np.arange(1.0, 11.0)))
    listed = replace(scenario, fleet=scenario.fleet.rows(np.repeat(range(10), range(1, 11))))
    run = tauheat.price(counted, FIRST_DAY)
    played = tauheat.evaluate(listed, run.prices)
    assert played.outcome.load_kw == pytest.approx(run.outcome.load_kw)
    assert played.summary()["floor_percent"] == pytest.approx(run.summary()["floor_percent"], 1e-4)


def test_representatives_keep_the_fleets_sums_and_its_response():
    problem = problem_of(synthetic_scenario(20_000))
    tanks, few = problem.tanks, representatives(problem.tanks, 300)
    assert few.rows == 300
    for name in ("power_kw", "low_kwh", "high_kwh", "daily_draw_kwh"):
        assert few.heaters @ getattr(few, name) == pytest.approx(getattr(tanks, name).sum())
    price = 28 * np.exp(np.cumsum(np.linspace(0.006, 0.012, 24)))
    load_kw = problem.load_kw(price)
    assert abs(replace(problem, tanks=few).load_kw(price) - load_kw).sum() < 0.02 * load_kw.sum()

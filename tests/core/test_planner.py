import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.plans import cases, plain_case
from tauheat.ideal.lp import follower_lp
from tauheat_core import tank


@settings(max_examples=150)
@given(cases())
def test_the_greedy_costs_what_cbc_finds(case):
    duty, _ = case.plan()
    assert case.cost(duty) == pytest.approx(case.cost(follower_lp(*case)), abs=1e-6 * case.stake)


@settings(max_examples=300)
@given(cases())
def test_a_bound_is_broken_only_where_no_plan_keeps_it(case):
    duty, shortfall_kwh = case.plan()
    assert ((duty >= 0) & (duty <= 1)).all()
    heat_kwh = case.heat_kwh(duty)
    missing_kwh = np.minimum(case.low_kwh, case.high_kwh) - heat_kwh
    assert shortfall_kwh == pytest.approx(max(0, missing_kwh.max()), abs=1e-9)
    full, empty = heat_kwh > case.high_kwh - 1e-9, missing_kwh > -1e-9
    for slot in np.flatnonzero(missing_kwh > 1e-9):  # flat out since the tank was last full
        assert (duty[after_last(full[:slot]) : slot + 1] > 1 - 1e-9).all()
    for slot in np.flatnonzero(heat_kwh > case.high_kwh + 1e-9):  # off since last it had to heat
        assert (duty[after_last(empty[:slot]) : slot + 1] < 1e-9).all()


def after_last(flags):
    return np.flatnonzero(flags)[-1] + 1 if flags.any() else 0


@given(cases(), st.sampled_from([0.001, 0.37, 2.0, 1.19, 1000.0]))
def test_scaling_the_prices_changes_nothing(case, factor):
    scaled = case._replace(price=case.price * factor)
    assert scaled.plan()[0] == pytest.approx(case.plan()[0], abs=1e-12)


@settings(max_examples=200)
@given(cases())
def test_32_bit_floats_cost_next_to_nothing(case):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tank, "expm1", np.expm1)  # math's would return 64 bits
        duty, shortfall_kwh = case.plan(real=np.float32)
    assert shortfall_kwh == 0 or isinstance(shortfall_kwh, np.float32)
    exact, _ = case.plan()
    assert abs(case.cost(duty) - case.cost(exact)) <= 1e-4 * case.stake
    heat_kwh, exact_kwh = case.heat_kwh(duty), case.heat_kwh(exact)
    assert (heat_kwh >= np.minimum(case.low_kwh, exact_kwh) - 1e-3).all()
    assert (heat_kwh <= np.maximum(case.high_kwh, exact_kwh) + 1e-3).all()


def test_free_heat_is_bought_as_late_as_possible():
    case = plain_case(np.zeros(4))
    assert case.heat_kwh(case.plan()[0]) == pytest.approx([2.0] * 4)


def test_being_paid_fills_the_tank():
    case = plain_case(np.array([5.0, -1.0, -1.0]))
    assert case.heat_kwh(case.plan()[0])[-1] == pytest.approx(5.0)


def test_a_cold_tank_heats_at_once_at_any_price():
    duty, shortfall_kwh = plain_case(np.array([99.0, 1.0, 1.0]), start_kwh=-1.0).plan()
    assert duty[0] == 1
    assert shortfall_kwh == pytest.approx(1.3, abs=0.01)


def test_a_hot_tank_waits_even_when_paid():
    duty, shortfall_kwh = plain_case(np.full(3, -10.0), start_kwh=9.0).plan()
    assert not duty.any()
    assert shortfall_kwh == 0

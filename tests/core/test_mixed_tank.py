import numpy as np
import pytest
from hypothesis import assume, given

from support.plans import plain_case, steps
from tauheat_core import effective, tank


def test_a_tank_held_at_65_c_loses_its_data_sheet_figure():
    heat_kwh = tank.capacity_kwh_per_k(80) * 45
    tau_h = tank.time_constant_h(80, 0.9)
    assert tau_h == pytest.approx(4186 * 80 / (0.9 * 1000 / 24 / 45) / 3600)
    assert tank.advance_kwh(heat_kwh, 0.9, *tank.slot_factors(tau_h, 24)) == pytest.approx(heat_kwh)


def test_a_step_solves_the_differential_equation():
    heat_kwh = 3.0
    for _ in range(100_000):
        heat_kwh += (1.5 - heat_kwh / 40) * 2e-5
    assert tank.advance_kwh(3.0, 1.5 * 2.0, *tank.slot_factors(40, 2.0)) == pytest.approx(
        heat_kwh, rel=1e-6
    )


def tau_price(price_tau_h, slots=24):
    price = np.zeros(slots)
    effective.tau_prices(28.0, np.full(slots, price_tau_h), np.ones(slots), price)
    return price


def test_a_price_growing_at_the_tanks_own_tau_is_flat_to_it():
    seen = np.zeros(24)
    effective.effective_prices(tau_price(90.0), np.ones(24), 90.0, seen)
    assert seen == pytest.approx(np.full(24, 28 * np.exp(23 / 90)))


@given(steps(30, 300, 1), steps(30, 300, 1))
def test_equation_14_foretells_the_plan(price_tau_h, tau_h):
    assume(price_tau_h != tau_h)
    case = plain_case(tau_price(price_tau_h), draw_kwh=0.5, tau_h=tau_h)
    heat_kwh = case.heat_kwh(case.plan()[0])
    if price_tau_h < tau_h:  # the price grows faster than stored heat is lost
        assert heat_kwh[2:16] == pytest.approx(np.full(14, 5.0))
    else:
        assert heat_kwh == pytest.approx(np.full(24, 2.0))

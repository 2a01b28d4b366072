from datetime import date

import numpy as np
import pytest

from support.pricing import BERLIN
from tauheat.model.days import day_span_s
from tauheat.model.draws import DEFAULT_DRAWS
from tauheat.model.fleet import generate_fleet, make_fleet
from tauheat.model.measures import error_percent
from tauheat.model.series import Series
from tauheat.model.targets import availability, market_target


def day_of(day, slot_s, value=lambda slots: np.arange(slots, dtype=float)):
    start_s = np.arange(*day_span_s(day, BERLIN), slot_s)
    return Series(start_s, np.full(len(start_s), slot_s), value(len(start_s)), "price_eur_mwh")


def test_availability_is_equation_16_for_positive_prices():
    price = np.array([10.0, 40.0, 25.0, 5.0])
    assert availability(price) == pytest.approx((5 / 4 * 40 - price) / (5 * 40 - price.sum()))


@pytest.mark.parametrize("price", [[-5.0, -50.0, -20.0], [0.0, -9.0, -3.0]])
def test_the_cheapest_slot_gets_most_also_below_zero(price):
    shares = availability(np.array(price))
    assert shares[1] > shares[2] > shares[0] >= 0
    assert shares.sum() == pytest.approx(1)


def test_all_zero_prices_give_a_flat_target():
    assert availability(np.zeros(4)) == pytest.approx([0.25] * 4)


@pytest.mark.parametrize("slot_s", [900, 1800, 3600])
@pytest.mark.parametrize(
    ("day", "hours"), [(date(2024, 3, 31), 23), (date(2024, 6, 1), 24), (date(2024, 10, 27), 25)]
)
def test_a_day_of_any_length_has_one_days_draws_and_its_own_losses(day, hours, slot_s):
    slots = day_of(day, slot_s)
    target = market_target(make_fleet(np.array([100.0]), np.array([1.08]), count=3), slots)
    need_kwh = 200 * 4186 * 30 / 3.6e6 + 0.001 * 20 * hours
    assert (target.values * target.length_h).sum() == pytest.approx(3 * need_kwh)
    shares = DEFAULT_DRAWS.slot_shares(slots, BERLIN)
    assert shares.sum() == pytest.approx(1)
    by_hour = shares.reshape(hours, -1).sum(axis=1)
    assert by_hour.argmax() == 7 + hours - 24  # the morning peak stays at seven by the clock


def test_the_error_is_equation_18():
    assert error_percent(np.array([1.0, 5.0]), np.array([2.0, 2.0]), np.ones(2)) == 100


def test_generated_fleets_are_like_the_papers():
    fleet = generate_fleet(5000, seed=3)
    assert 55 < fleet.tau_h.min() < fleet.tau_h.max() < 193  # 204 l with the least loss
    assert 3.0 < market_target(fleet, day_of(date(2024, 6, 1), 3600)).values.sum() / 2 / 5000 < 3.6

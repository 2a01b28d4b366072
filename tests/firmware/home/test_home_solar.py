"""Solar surplus, from the meter's readings to the relay."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.metered import MeteredHome, showers_l, solar_share, starts, sunny_kw
from support.plans import Case
from tauheat.ideal.lp import follower_lp
from tauheat_core import outlook
from tauheat_core.control.state import ControlState
from tauheat_fw.household import offers, surplus

SOLAR = {"fixed_ct_kwh": 30, "feed_in_ct_kwh": 8}


def planned(seed, feed_in):
    """A random tank, surplus and tariff, with the plan made, and that plan's task for the LP."""
    random = np.random.default_rng(seed)
    home, sun = (
        ControlState(200, random.uniform(1, 4), 1.4, (0.2, 0.75), 45, 65),
        surplus.Surplus(feed_in),
    )
    ahead, tank = home.outlook, home.belief
    tank.temps_c[:] = type(tank.temps_c)("f", np.sort(random.uniform(15, 62, len(tank.temps_c))))
    for hour in range(6, 18):
        sun.usual_kw[hour] = max(0.0, random.uniform(-1, 5))
    slot_s, now_s = int(random.choice([900, 3600])), 3600 * int(random.integers(24))
    prices = random.uniform(-5, 45, 36 * 3600 // slot_s).round(2)
    outlook.set_prices(ahead, prices, len(prices), slot_s, 0)
    offers.offer(sun, home, now_s, now_s // 60)
    stored_kwh = outlook.set_bounds(ahead, tank, home.habits, now_s // 60, 45, 64.6, 0.0)
    offers.solve(sun, home, stored_kwh, tank.power_kw)

    slot_h, draw_kwh, low_kwh, high_kwh, duty = (
        np.array(column[: ahead.slots], float)
        for column in (ahead.slot_h, ahead.draw_kwh, ahead.low_kwh, ahead.high_kwh, ahead.duty)
    )
    middles_h = np.cumsum(slot_h) - slot_h / 2
    shares = [surplus.forecast_share(sun, now_s / 3600, at, tank.power_kw) for at in middles_h]
    solar_kw = tank.power_kw * np.array([0.0, *shares[1:]])
    ct_per_h = solar_kw * feed_in + (tank.power_kw - solar_kw) * prices
    bounds = (draw_kwh, low_kwh, high_kwh, stored_kwh, tank.power_kw, tank.tau_h)
    return sun, Case(ct_per_h / tank.power_kw, slot_h, *bounds), duty


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.sampled_from([-2.0, 0.0, 8.0, 25.0]))
def test_the_plan_with_surplus_costs_what_cbc_finds(seed, feed_in):
    _, case, duty = planned(seed, feed_in)
    assert case.cost(duty) == pytest.approx(case.cost(follower_lp(*case)), abs=1e-5 * case.stake)


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_surplus_is_taken_at_a_price_that_the_exact_plan_would_pay(seed):
    sun, case, duty = planned(seed, 8.0)
    if duty[0] < 0.01 and sun.worth > sun.cheapest + 0.5 * (sun.retail - sun.cheapest):
        for change, buys in ((-0.3, True), (0.3, False)):
            price = np.array([sun.worth + change, *case.price[1:]])
            assert (case._replace(price=price).plan()[0][0] > 0.02) <= buys
            assert (case._replace(price=price).plan()[0][0] > 0.0) >= buys


@pytest.mark.parametrize(("step_s", "days"), [(60, 4), (7, 2)])
def test_sunny_days_heat_the_water_and_are_billed_at_the_feed_in_price(tmp_path, step_s, days):
    home = MeteredHome(tmp_path, SOLAR)
    home.live(24, sunny_kw, showers_l)
    steps = home.live(24 * (days - 1) - 0.1, sunny_kw, showers_l, step_s)
    assert solar_share(steps) > 0.93
    assert not steps.unmet_kwh.any()
    status, today = home.device.status(), steps[steps.hour >= 24 * (days - 1)]
    paid_ct = status["energy_today_kwh"] * (30 - 22 * solar_share(today))
    assert status["cost_today_ct"] == pytest.approx(paid_ct, rel=0.01)
    assert status["meter"] == {"grid_w": 300, "surplus_w": 0}


def test_a_cheap_night_leaves_room_for_noon_and_tops_up_before_dull_days(tmp_path):
    cheap_night = SOLAR | {"fees": [{"ct_kwh": -12, "hours": "1-5"}]}

    def night_kwh(peak_kw):
        home = MeteredHome(tmp_path / str(peak_kw), cheap_night)
        steps = home.live(24 * 4, lambda hour: sunny_kw(hour, peak_kw), showers_l)[-2 * 1440 :]
        return (steps.on & (steps.hour % 24 < 5.1)).sum() / 30, steps.on.sum() / 30

    assert night_kwh(4.0)[0] == 0
    at_night_kwh, all_kwh = night_kwh(0.0)
    assert at_night_kwh == pytest.approx(all_kwh, rel=0.05)


def test_passing_clouds_do_not_wear_the_relay(tmp_path):
    clear = np.random.default_rng(1).random(24 * 15 * 3) < 0.5  # a new sky every four minutes

    def cloudy_kw(hour):
        return sunny_kw(hour, 4.0 if clear[int(hour * 15)] else 0.8)

    steps = MeteredHome(tmp_path, SOLAR).live(72, cloudy_kw, showers_l)
    assert max(starts(day) for day in np.split(steps, 3)) <= 12
    assert solar_share(steps[1440:]) > 0.55


@pytest.mark.parametrize(
    ("meter", "why"),
    [
        (lambda hour, grid_w: None if hour > 0.5 else grid_w, "no believable reading"),
        (lambda hour, grid_w: -3e6 if hour > 0.5 else grid_w, "no believable reading"),
        (lambda hour, grid_w: float("nan") if hour > 0.5 else grid_w, "no believable reading"),
        (lambda hour, grid_w: -3000, "repeats one reading"),
        (lambda hour, grid_w: -3000 + round(hour * 60) % 7, "does not show the heater"),
    ],
)
def test_a_silent_stale_or_absurd_meter_means_no_surplus(tmp_path, meter, why):
    home = MeteredHome(tmp_path, SOLAR, start_c=56.0)
    steps = home.live(4, lambda hour: 0.3, meter=meter)
    assert steps.on.sum() <= 6
    assert why in home.device.faults["meter"]
    assert home.device.status()["meter"]["surplus_w"] is None


def test_a_meter_that_freezes_during_a_run_ends_it_and_is_trusted_again_later(tmp_path):
    home = MeteredHome(tmp_path, SOLAR, volume_l=300.0)
    assert home.live(0.3, lambda hour: hour - 4).on[-1]
    assert 10 <= home.live(2, lambda hour: 0.3, meter=lambda *_: -1700).on.sum() <= 14
    assert home.live(0.3, lambda hour: hour - 6).on[-1]
    assert not home.device.faults


def test_a_surplus_that_is_truly_steady_is_used(tmp_path):
    steps = MeteredHome(tmp_path, SOLAR, volume_l=300.0).live(2, lambda hour: -3.0)
    assert steps.on.mean() > 0.9


def test_without_readings_it_does_what_a_device_without_a_meter_does(tmp_path):
    plain, metered = (
        MeteredHome(tmp_path / str(len(section)), section).live(30, tap_l=showers_l)
        for section in ({"fixed_ct_kwh": 30}, SOLAR)
    )
    assert plain.on.any() and (plain.on == metered.on).all()


def test_disinfection_takes_the_last_sunny_day_of_its_week(tmp_path):
    home = MeteredHome(tmp_path, SOLAR, t_max_c=60.0)
    home.device.controller.record.cycle.age_s = 0
    steps = home.live(24 * 8, lambda hour: sunny_kw(hour, 4.0 * (hour < 24 * 5)), showers_l)
    assert set((steps.hour[steps.low_c > 60.4] // 24).tolist()) == {4}
    assert home.device.status()["disinfected_ago_s"] < 4 * 86400


def test_the_forecast_survives_a_power_cut(tmp_path):
    home = MeteredHome(tmp_path, SOLAR)
    home.live(26, sunny_kw, showers_l)
    home.start(home.device.settings.document)
    home.live(0.1, sunny_kw)
    duty = [duty for *_, duty in home.device.controller.plan()][:24]  # from 2 h
    assert sum(duty[7:14]) > 0.75 * sum(duty) > 0

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from support.rigging import BERLIN
from support.worlds import FIRST_DAY
from tauheat.model.draws import DEFAULT_DRAWS, DrawProfile
from tauheat.model.fleet import generate_fleet
from tauheat.model.scenario import Scenario
from tauheat.model.series import join
from tauheat.twin.bounded_quadratic import least_in_box
from tauheat.twin.correction import band_deviations, learn_correction
from tauheat.twin.coupling import Coupling
from tauheat.twin.history import PricedDay
from tauheat.twin.timeline import blank_days, local_minutes
from tauheat.twin.twin import sample_twin, summed
from tauheat_core.layers import mean_c

WEEK = blank_days(FIRST_DAY, 7, 3600, BERLIN)
LATE_WEEKENDS = DrawProfile(DEFAULT_DRAWS.shares, 1.4 * np.roll(DEFAULT_DRAWS.shares, 2))


def test_weekends_have_their_own_profile_and_a_week_adds_up():
    shares = LATE_WEEKENDS.slot_shares(WEEK, BERLIN).reshape(7, 24)
    assert shares.argmax(axis=1).tolist() == [7] * 5 + [9] * 2
    assert shares[5].sum() / shares[0].sum() == pytest.approx(1.4)
    assert shares.sum() == pytest.approx(7)


def test_the_twin_draws_what_the_statistics_say_in_lumps_and_keeps_its_energy_balance():
    fleet = generate_fleet(40)
    fleet = replace(fleet, daily_draw_l=0.8 * fleet.volume_l)
    twin = sample_twin(Scenario(fleet, BERLIN, draws=LATE_WEEKENDS), WEEK, 200, 10)
    drawn_kwh = summed(twin.heaters, twin.drawn_kwh).sum()
    assert drawn_kwh == pytest.approx(7 * fleet.daily_draw_kwh.sum(), rel=0.01)
    assert np.median(twin.drawn_kwh.max(axis=1) / twin.drawn_kwh.mean(axis=1)) > 15

    later, log = twin.advanced(28 * np.exp(np.arange(168) % 24 / 120))
    tanks = twin.homes["belief"]
    start_c, end_c = ([*map(mean_c, one.homes["belief"]["temps_c"])] for one in (twin, later))
    kelvin_h = (log.mean_c - 20).sum(axis=1)
    kept_kwh = tanks["capacity_kwh_per_k"] * (
        np.subtract(end_c, start_c) + kelvin_h / tanks["tau_h"]
    )
    used_kwh = summed(twin.heaters, log.load_kw).sum()
    assert used_kwh == pytest.approx(drawn_kwh + np.sum(twin.heaters * kept_kwh), rel=0.03)


def test_the_box_solver_finds_what_trying_every_face_finds():
    random = np.random.default_rng(0)
    for _ in range(30):
        root, slope = random.normal(size=(5, 4)), 2 * random.normal(size=4)
        curvature, low, high = root.T @ root, -random.integers(0, 2, 4) * 1.0, random.random(4)
        points = []
        for face in map(np.array, product((-1, 0, 1), repeat=4)):
            x, free = np.where(face < 0, low, high) * (face != 0), face == 0
            x[free] = np.linalg.solve(curvature[np.ix_(free, free)], -(slope + curvature @ x)[free])
            points.append(np.clip(x, low, high))
        best = min(points, key=lambda x: x @ curvature @ x / 2 + slope @ x)
        assert least_in_box(curvature, slope, low, high) == pytest.approx(best, abs=1e-7)


def test_load_moves_only_where_prices_climb_at_the_fleets_rate():
    coupling = Coupling(1.0, 0.008, 0.001, 2.5)
    matched, falling = (coupling.falls(slope * np.arange(12), 0.3) for slope in (0.008, -0.02))
    assert matched[5, 5] > 1000 * falling[5, 5]
    assert matched.sum(axis=0) == pytest.approx(0, abs=1e-6)  # energy is moved, not made


def _days_and_readings(miss):
    """Two weeks in which the twin said 100 kW throughout."""
    slots, flat = blank_days(FIRST_DAY, 14, 3600, BERLIN), np.full(24, 100.0)
    days = [
        PricedDay(day, int(slots.start_s[24 * n]), 3600, *[flat] * 3, flat / 20, flat, flat, flat)
        for n, day in enumerate(slots.days(BERLIN))
    ]
    return days, join([day.series(flat + miss(day.day)) for day in days])


def test_the_correction_learns_a_miss_that_comes_only_at_weekends():
    late = 25.0 * (np.abs(np.arange(24) - 10) <= 1)
    days, metered = _days_and_readings(lambda day: late * (day.weekday() >= 5))
    correction = learn_correction(days, metered, BERLIN)
    load = correction.applied(np.ones(168), local_minutes(WEEK.start_s, BERLIN), 1.0).reshape(7, 24)
    assert (load[1, 10], load[5, 10], load[5, 18]) == pytest.approx((1, 1.22, 1), abs=0.05)


@pytest.mark.parametrize("noise_kw", [3.0, 15.0])
def test_the_band_grows_or_shrinks_to_hold_nine_readings_in_ten(noise_kw):
    random = np.random.default_rng(1)
    days, metered = _days_and_readings(lambda _: random.normal(0, noise_kw, 24))
    band_kw = 5 * band_deviations(days, metered)
    assert 0.83 < np.mean(np.abs(random.normal(0, noise_kw, 5000)) < band_kw) < 0.96

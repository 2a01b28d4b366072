from dataclasses import replace

import numpy as np
import pytest

from support.rigging import BERLIN
from support.worlds import FIRST_DAY
from tauheat.model.draws import DEFAULT_DRAWS, DrawProfile
from tauheat.model.fleet import generate_fleet
from tauheat.model.scenario import Scenario
from tauheat.model.series import join
from tauheat.twin.band import band_deviations
from tauheat.twin.floor import reserve_floor, tank_windows
from tauheat.twin.history import PricedDay
from tauheat.twin.sampling import sample_twin
from tauheat.twin.timeline import blank_days
from tauheat.twin.twin import summed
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
    twin = sample_twin(Scenario(fleet, BERLIN, draws=LATE_WEEKENDS), WEEK, 200, 10).twin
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


def _quarter_hours(homes=600, **columns):
    """A twin, and two days of prices that are highest at noon."""
    fleet = generate_fleet(40)
    columns = {name: np.full(40, value) for name, value in columns.items()}
    fleet = replace(fleet, daily_draw_l=fleet.volume_l, **columns)
    twin = sample_twin(
        Scenario(fleet, BERLIN), blank_days(FIRST_DAY, 2, 900, BERLIN), homes, 10
    ).twin
    return twin, 30 - np.cos(np.arange(192) * np.pi / 48)


def test_cutting_plans_short_changes_nothing_that_matters():
    twin, price = _quarter_hours(2400)  # single homes do part ways, so many are needed
    cut, whole = (
        summed(twin.heaters, twin.advanced(price, None, s)[1].load_kw) for s in (True, False)
    )
    assert np.abs(cut - whole).sum() < 0.03 * whole.sum()


def test_without_dither_one_cheap_slot_takes_far_more_load():
    def gain_kw(dither):
        twin, price = _quarter_hours(dither=dither)
        return (twin.load_kw(price - 0.03 * (np.arange(192) == 104)) - twin.load_kw(price))[104]

    assert gain_kw(0.0) > 2 * gain_kw(1.0) > 0


def test_homes_off_the_price_heat_at_a_dear_noon():
    def noon_share(share):
        twin, price = _quarter_hours(off_price_share=share)
        load_kw = twin.load_kw(price)[96:]
        return load_kw[40:60].sum() / load_kw.sum()

    assert noon_share(0.5) > noon_share(0.0) + 0.15


@pytest.mark.parametrize(("spare_kwh", "first_kw"), [(0.0, 10.0), (4.0, 6.0), (50.0, 1.0)])
def test_the_floor_waits_only_as_far_as_the_reserve_allows(spare_kwh, first_kw):
    load_kw, target_kw, ones = np.array([10.0, 10.0]), np.array([0.0, 20.0]), np.ones(2)
    limits = np.array([ones, 99 * ones]), np.array([-spare_kwh * ones, 99 * ones])
    floor = reserve_floor(load_kw, target_kw, ones, *limits, 0.0)
    assert floor.load_kw == pytest.approx([first_kw, 20])


def test_in_the_floor_a_small_tank_cannot_borrow_a_large_ones_room():
    """Each needs 1 kW. The small one has room for half an hour, and the pause lasts two."""
    ones, target_kw = np.ones(6), np.array([4.0, 4, 0, 0, 2, 2])
    windows = tank_windows(
        np.ones(2), np.full(2, 9.0), np.ones((2, 6)), np.outer([0.5, 9], ones), 1.0
    )
    limits = np.array([0 * ones, 18 * ones]), np.array([0 * ones, 9.5 * ones])
    floor = reserve_floor(2 * ones, target_kw, ones, *limits, 0.0, [*windows])
    assert floor.load_kw[2:4].sum() == pytest.approx(1.5)


def _days_and_readings(miss):
    """Two weeks in which the twin said 100 kW throughout."""
    slots, flat = blank_days(FIRST_DAY, 14, 3600, BERLIN), np.full(24, 100.0)
    days = [
        PricedDay(day, int(slots.start_s[24 * n]), 3600, *[flat] * 3, flat / 20, flat, flat)
        for n, day in enumerate(slots.days(BERLIN))
    ]
    return days, join([day.series(flat + miss(day.day)) for day in days])


@pytest.mark.parametrize("noise_kw", [3.0, 15.0])
def test_the_band_grows_or_shrinks_to_hold_nine_readings_in_ten(noise_kw):
    random = np.random.default_rng(1)
    days, metered = _days_and_readings(lambda _: random.normal(0, noise_kw, 24))
    band_kw = 5 * band_deviations(days, metered)
    assert 0.83 < np.mean(np.abs(random.normal(0, noise_kw, 5000)) < band_kw) < 0.96

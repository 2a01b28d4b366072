import pytest

from tauheat_core import habits, reserve
from tauheat_core.habits import Habits

MONDAY_H = 20094 * 24  # 6 January 2025


def live(learned, days, draws, first_day=0):
    """`draws(weekday)` gives kWh by hour."""
    for hour in range(24 * first_day, 24 * (first_day + days)):
        habits.record(learned, MONDAY_H + hour, draws(hour // 24 % 7).get(hour % 24, 0.0))
    return learned


def reserve_kwh(learned, hour, premium=0.0):
    hedge_kwh = reserve.hedge_kwh(learned)
    return reserve.reserve_kwh(
        learned, MONDAY_H + hour, hedge_kwh, reserve.mean_kw(learned), premium
    )


def test_working_days_and_weekends_are_told_apart():
    learned = live(Habits(120, 2), 56, lambda day: {6: 2.0} if day < 5 else {10: 2.0})
    saturday_h = MONDAY_H + 5 * 24
    assert habits.usual_kw(learned, MONDAY_H + 6) > 1.6
    assert habits.usual_kw(learned, MONDAY_H + 10) < 0.4
    assert habits.usual_kw(learned, saturday_h + 10) > habits.usual_kw(learned, saturday_h + 6)


def test_the_forecast_follows_a_change_of_habits():
    learned = live(Habits(120, 2), 28, lambda _: {6: 2.0})
    live(learned, 21, lambda _: {20: 2.0}, first_day=28)
    assert habits.usual_kw(learned, MONDAY_H + 20) > 2 * habits.usual_kw(learned, MONDAY_H + 6)


def test_a_correction_takes_back_the_latest_draws():
    corrected = live(Habits(120, 2), 3, lambda _: {7: 2.0, 8: 0.5, 10: -1.0})
    plain = live(Habits(120, 2), 3, lambda _: {7: 1.5})
    assert list(corrected.mean_kwh) == pytest.approx(list(plain.mean_kwh))


def test_hours_that_were_not_watched_teach_nothing():
    learned = live(Habits(120, 2), 2, lambda _: {7: 2.0, 20: 1.0})
    before = list(learned.mean_kwh)
    for hour in range(8):
        habits.record(learned, MONDAY_H + 24 * 30 + hour, 0.0)
    assert list(learned.mean_kwh) == before


def test_the_reserve_starts_cautious_and_shrinks_in_a_modest_home():
    new, modest = Habits(120, 2), live(Habits(120, 2), 90, lambda _: {7: 1.0})
    assert reserve_kwh(new, 7) > new.tankful_kwh
    first_kwh, later_kwh = (sum(reserve_kwh(one, h) for h in range(24)) for one in (new, modest))
    assert 24 * 1.0 < later_kwh < 0.4 * first_kwh


def test_one_bath_at_an_odd_hour_is_remembered_and_then_forgotten():
    learned = live(Habits(200, 2), 2, lambda day: {15: 7.0} if day == 0 else {})
    assert reserve_kwh(learned, 15) > 6.0
    assert reserve_kwh(live(learned, 120, lambda _: {}, first_day=2), 15) < 2.0


def test_the_reserve_is_smaller_when_heat_is_dear():
    learned = live(Habits(120, 2), 7, lambda _: {7: 3.0})
    assert 2.0 < reserve_kwh(learned, 7, premium=0.5) < reserve_kwh(learned, 7)


def test_a_small_tank_keeps_more_of_a_reserve_for_the_same_draws():
    small, large = (live(Habits(volume_l, 2), 90, lambda _: {7: 3.0}) for volume_l in (80, 300))
    assert reserve_kwh(small, 7) > 1.1 * reserve_kwh(large, 7)


@pytest.mark.parametrize("busy_h", [3, 7, 14, 22])
def test_the_hedge_follows_the_homes_own_hours(busy_h):
    learned = live(Habits(120, 2), 42, lambda _: {busy_h: 0.6, (busy_h + 1) % 24: 0.6})
    by_hour = [reserve_kwh(learned, hour) for hour in range(24)]
    assert max(by_hour) > 3 * max(learned.burst_kwh)
    assert by_hour[busy_h] > 2 * by_hour[(busy_h + 12) % 24]

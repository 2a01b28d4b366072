from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from support.rigging import BERLIN, MIDNIGHT_S, MONDAY, synthetic_home, synthetic_market
from tauheat.model.days import instant_s
from tauheat.model.series import join
from tauheat.readers.inputs import read_draw_days
from tauheat.support.errors import InputError
from tauheat_core.tank import capacity_kwh_per_k, tap_heat_kwh
from tauheat_hil.plant import households
from tauheat_hil.rig.foresight import perfect_foresight
from tauheat_hil.rig.rivals import cheapest_hours, thermostat
from tauheat_hil.rig.scenario import Trace
from tauheat_hil.rig.scoring import score
from tauheat_hil.rig.tariff import RetailTariff


@pytest.mark.parametrize(("name", "kwh"), [("S", 2.1), ("M", 5.845), ("L", 11.655), ("XL", 19.07)])
def test_eu_profiles_add_up_to_the_regulations_totals(name, kwh):
    tap_l = households.tap_litres(households.eu_profile(name), MONDAY, 1, BERLIN)
    assert tap_heat_kwh(tap_l.sum()) == pytest.approx(kwh)


def test_eu_profiles_match_the_public_table(data):
    for name, draws in read_draw_days(data / "hot-water" / "eu-tapping.csv").items():
        assert np.array(households.eu_profile(name)(MONDAY)) == pytest.approx(np.array(draws))


def test_habits_follow_the_local_clock():
    tap_l = households.tap_litres(lambda day: [(420, 1, 5)], date(2025, 3, 29), 2, BERLIN)
    assert np.flatnonzero(tap_l).tolist() == [420, 1440 + 360]


def test_synthetic_people_are_repeatable_and_draw_a_usual_amount():
    def litres(seed):
        return households.tap_litres(households.generated(3, seed), MONDAY, 28, BERLIN)

    assert (litres(1) == litres(1)).all()
    assert (litres(1) != litres(2)).any()
    assert 38 < np.mean([litres(seed).sum() / 28 / 3 for seed in range(8)]) < 52


def test_measured_days_are_picked_by_occupants_and_kind_of_day():
    days = {"2D0": ["a"], "2D1": ["b"], "2E0": ["weekend"], "3D0": ["other"], "2H0": ["holiday"]}
    household = households.measured(days, 2, seed=0)
    picked = np.array([household(MONDAY + timedelta(days=n)) for n in range(70)]).reshape(-1, 7)
    assert (set(picked[:, :5].flat), set(picked[:, 5:].flat)) == ({"a", "b"}, {"weekend"})
    with pytest.raises(InputError, match="3E"):
        households.measured(days, 3, seed=0)


def test_tomorrows_prices_come_at_13_with_vat_and_then_the_fee():
    tariff = RetailTariff(synthetic_market(), BERLIN, vat_percent=19, fee_ct_kwh=20)
    before, after = (tariff.published(MIDNIGHT_S + 13 * 3600 + at_s)[0] for at_s in (-1, 0))
    assert (before.end_s, after.end_s) == (MIDNIGHT_S + 86400, MIDNIGHT_S + 2 * 86400)
    assert after.price_at(MIDNIGHT_S) == pytest.approx(30 * 1.19 + 20)
    assert tariff.published(MIDNIGHT_S - 86400)[0] is None
    assert tariff.published(MIDNIGHT_S + 14 * 86400)[0] is None


def test_hours_quarters_a_gap_and_a_long_day_fit_one_price_list():
    saturday, sunday = date(2025, 10, 25), date(2025, 10, 26)
    hours, quarters = synthetic_market(saturday, 1), synthetic_market(sunday, 1, slot_s=900)
    tariff = RetailTariff(join([hours.slots(0, 20), quarters]), BERLIN)
    prices = tariff.published(instant_s(saturday, 14, BERLIN))[0]
    assert (prices.slot_s, len(prices.prices_ct_kwh)) == (900, 196)
    assert np.flatnonzero(np.isnan(prices.prices_ct_kwh)).tolist() == list(range(80, 96))


def test_scoring_by_hand():
    scenario = synthetic_home(6, household=lambda day: [(600, 10, 100)])
    trace = Trace.empty(len(scenario.tap_l))
    day_6 = 5 * 1440
    for first in (130, day_6 + 130, day_6 + 700):  # the first is before the scored days
        trace.relay[first : first + 30] = True
    trace.used_kwh[trace.relay] = 2 / 60
    trace.unmet_kwh[day_6 + 600] = tap_heat_kwh(2)
    trace.mean_c[-1] = -1 / capacity_kwh_per_k(120)  # a kWh less in the tank than it began with
    trace.estimate_c[:] = trace.mean_c + 1.5
    cheap_ct, dear_ct = 2 * 1.19 + 20, 30 * 1.19 + 20
    result = score(scenario, trace)
    assert result.bill * 100 == pytest.approx(cheap_ct + dear_ct + (cheap_ct + 7 * dear_ct) / 8)
    assert (result.unmet_percent, result.estimate_rms_k) == pytest.approx((2, 1.5))
    assert result.starts_per_day == 2


def test_the_rivals_keep_to_their_rules_and_rank_as_they_should():
    scenario = synthetic_home(12)
    plain, rule, best = (
        rival(scenario) for rival in (thermostat, cheapest_hours, perfect_foresight)
    )
    assert 62.4 < plain.top_c.max() < 63
    assert 64.4 < rule.top_c.max() < 65
    dear = scenario.prices_ct_kwh > 30
    assert rule.top_c[rule.relay & dear].max(initial=0) < 60
    assert best.top_c.max() < 65.3
    scores = [score(scenario, trace) for trace in (best, rule, plain)]
    assert scores[0].bill < scores[1].bill < scores[2].bill
    assert scores[0].unmet_percent < 0.1


def test_the_rule_falls_back_on_the_upper_sensor():
    scenario = synthetic_home(2, household=lambda day: [(600, 20, 150)])
    assert cheapest_hours(scenario).relay[600:700].any()
    assert not cheapest_hours(replace(scenario, tap_l=scenario.tap_l / 3)).relay[600:1440].any()

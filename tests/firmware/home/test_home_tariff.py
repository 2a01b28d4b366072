"""Fees, a fixed tariff, the order of the price sources, and the peak limit."""

import json
from datetime import datetime

import numpy as np
import pytest

from support.metered import MeteredHome, showers_l
from support.rigging import BERLIN, MIDNIGHT_S
from tauheat_core.pricelist import PriceList
from tauheat_fw.household.settings import read_settings
from tauheat_fw.prices.own_list import read_list
from tauheat_fw.settings.fields import SettingsError

FEES = [
    {"ct_kwh": 10, "months": "Nov-Mar", "days": "mon - Friday", "hours": "7:00-9:30, 17-20"},
    {"ct_kwh": -4, "hours": "22:00-06:00"},
    {"ct_kwh": 1, "days": "Sun", "months": "3, 10"},
]


def expected_fee(time_s):
    at = datetime.fromtimestamp(time_s, BERLIN)
    hour = at.hour + at.minute / 60
    busy = (
        at.month in (11, 12, 1, 2, 3) and at.weekday() < 5 and (7 <= hour < 9.5 or 17 <= hour < 20)
    )
    return 10 * busy - 4 * (hour >= 22 or hour < 6) + (at.weekday() == 6 and at.month in (3, 10))


def held(home):
    return {at: price for at, _, price, _ in home.device.controller.plan()}


@pytest.mark.parametrize("day", ["2025-01-10", "2025-03-29", "2025-03-31", "2025-10-25"])
@pytest.mark.parametrize("spot", [False, True])
def test_fees_follow_the_local_calendar(tmp_path, day, spot):
    home = MeteredHome(tmp_path, {"fixed_ct_kwh": 30, "fees": FEES})
    start_s = home.time_s = int(datetime.fromisoformat(day).replace(tzinfo=BERLIN).timestamp())
    home.start(home.device.settings.document)
    if spot:
        home.device.set_prices(PriceList(start_s, 3600, range(48)))
    home.live(0.05)
    prices = held(home)
    assert len(prices) == 144
    for at, price in prices.items():
        assert price == ((at - start_s) // 3600 if spot else 30) + expected_fee(at)


def test_a_fixed_tariff_needs_no_service_and_never_runs_out(tmp_path):
    home = MeteredHome(tmp_path, {"fixed_ct_kwh": 35, "fees": [{"ct_kwh": -15, "hours": "22-6"}]})
    steps = home.live(96, tap_l=showers_l)
    hours = steps.hour[steps.on] % 24
    assert ((hours >= 22) | (hours < 6.05)).all() and not steps.unmet_kwh.any()
    status = home.device.status()
    assert (status["active_mode"], status["price_source"]) == ("prices", "fixed")


def test_each_source_serves_only_while_those_before_it_have_no_price(tmp_path):
    home = MeteredHome(tmp_path, {"fixed_ct_kwh": 30})
    home.device.set_prices(PriceList(MIDNIGHT_S, 3600, [11, float("nan"), 13]))
    home.device.household.tariff.set_own_list(PriceList(MIDNIGHT_S, 3600, [21, 22, 23, 24]))
    seen = []
    for hours in (0.5, 1, 1, 1, 1):
        home.live(hours)
        seen.append(home.device.status()["price_ct_kwh"])
    assert seen == [11, 22, 13, 24, 30]


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ({"fees": [{"ct_kwh": 1, "hours": "7:10-9"}]}, "home.fees[0].hours: must be spans"),
        ({"fees": [{"ct_kwh": 1, "hours": "7"}]}, "home.fees[0].hours"),
        ({"fees": [{"ct_kwh": 1, "hours": "7-25"}]}, "home.fees[0].hours"),
        ({"fees": [{"ct_kwh": 1}, {"ct_kwh": 1, "days": "Mon-"}]}, "home.fees[1].days"),
        ({"fees": [{"ct_kwh": 1, "months": "Ju"}]}, "home.fees[0].months"),
        ({"fees": [{"ct_kwh": 1, "hour": "7-9"}]}, "home.fees[0].hour: unknown key"),
        ({"fees": [{"ct_kwh": 1}] * 13}, "home.fees: must be a list of at most 12"),
        ({"hot_by": [{"time": "6:5", "showers": 1}]}, "home.hot_by[0].time"),
        ({"hot_by": [{"time": "6:30"}]}, "either showers or litres"),
        ({"feed_in_ct_kwh": "8"}, "home.feed_in_ct_kwh: must be a number"),
    ],
)
def test_bad_settings_are_named(section, words):
    with pytest.raises(SettingsError) as caught:
        read_settings(section)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    "change",
    [
        {"start": "2025-01-06"},
        {"start": 1000 * MIDNIGHT_S},
        {"start": float("inf")},
        {"slot_minutes": 0},
        {"prices_ct_kwh": []},
        {"prices_ct_kwh": [1] * 201},
        {"prices_ct_kwh": [1, "2"]},
        {"prices_ct_kwh": [float("nan")]},
        {"format": 2},
    ],
)
def test_a_bad_price_list_is_refused(change):
    good = {"start": MIDNIGHT_S + 32.0, "slot_minutes": 15, "prices_ct_kwh": [1, None, -2.5]}
    assert read_list(json.dumps(good).encode()).price_at(MIDNIGHT_S + 1800) == -2.5
    with pytest.raises(ValueError, match=r"^its? "):
        read_list(json.dumps(good | change).encode())


def cooking_kw(hour):
    """A base load, a cooker in the cheap hours, and a kettle late in one of their quarters."""
    return 0.3 + 1.5 * (18.1 < hour % 24 < 19.2) + 2.0 * (17.4 < hour % 24 < 17.45)


@pytest.mark.parametrize("step_s", [60, 10])
@pytest.mark.parametrize("limit_kw", [2.5, 2.0])
def test_the_peak_limit_holds_and_the_water_is_still_hot(tmp_path, limit_kw, step_s):
    tariff = {"fixed_ct_kwh": 30, "fees": [{"ct_kwh": -15, "hours": "17-20"}]}

    def peak_kw(section):
        home = MeteredHome(tmp_path, section, start_c=55.0)
        home.live(16, cooking_kw, showers_l)
        steps = home.live(6, cooking_kw, showers_l, step_s)
        assert steps.on.sum() * step_s > 3600 and not steps.unmet_kwh.any()
        return steps.grid_kw.reshape(-1, 900 // step_s).mean(axis=1).max()

    assert peak_kw(tariff) > 3.5
    assert 0.85 * limit_kw < peak_kw(tariff | {"peak_limit_kw": limit_kw}) <= limit_kw


@pytest.mark.parametrize(
    ("start_c", "mode", "passes"),
    [
        (55.0, "boost", False),
        (50.0, "thermostat", False),
        (30.0, "prices", True),
        (3.0, "off", True),
    ],
)
def test_only_comfort_and_frost_pass_the_limit(tmp_path, start_c, mode, passes):
    home = MeteredHome(tmp_path, {"fixed_ct_kwh": 30, "peak_limit_kw": 2.5}, start_c=start_c)
    home.device.set_mode(mode)
    steps = home.live(0.25, lambda hour: 3.0 + np.sin(99 * hour) / 10)
    assert steps.on[5:].all() if passes else not steps.on.any()
    assert home.device.status()["peak"]["holding"] is not passes

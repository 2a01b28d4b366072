"""Hot water by set times, measured by drawing it from the rig's tank."""

import json
from datetime import datetime

import pytest

from support.metered import MeteredHome, showers_l, sunny_kw
from support.rigging import BERLIN, MIDNIGHT_S
from tauheat_core.pricelist import PriceList
from tauheat_fw.household import wishes

FLAT = {"fixed_ct_kwh": 30}


def next_wish(home):
    home.live(0.05)
    return home.device.status()["hot_by"]


@pytest.mark.parametrize(("volume_l", "litres"), [(150.0, 220), (300.0, 330)])
def test_a_weekly_wish_is_ready_on_its_days_alone(tmp_path, volume_l, litres):
    wish = {"days": "Tue, Thu", "time": "16:20", "litres": litres}
    home = MeteredHome(tmp_path, FLAT | {"hot_by": [wish]}, volume_l)
    home.device.controller.record.cycle.enabled = False  # disinfection would fill the tank too
    home.live(24 + 16.33, tap_l=showers_l)
    assert litres <= home.ready_l() <= 1.25 * litres
    home.live(24, tap_l=showers_l)
    assert home.ready_l() < litres


def test_its_heat_is_bought_in_the_cheap_hours_or_from_the_sun(tmp_path):
    wish = {"hot_by": [{"time": "21:00", "showers": 5}]}
    for extra, other_kw, hours in (
        ({"fees": [{"ct_kwh": -10, "hours": "13-18"}]}, None, (13, 18.05)),
        ({"feed_in_ct_kwh": 8}, sunny_kw, (8, 16)),
    ):
        home = MeteredHome(tmp_path, FLAT | wish | extra, start_c=50.0)
        home.live(24, other_kw)
        home.temps_c[:] = 52.0
        steps = home.live(21, other_kw)
        assert home.ready_l() >= 250
        assert (
            hours[0]
            <= (steps.hour[steps.on] % 24).min()
            < (steps.hour[steps.on] % 24).max()
            < hours[1]
        )


def test_a_one_off_wish_needs_no_settings_and_outlasts_a_power_cut(tmp_path):
    home = MeteredHome(tmp_path, None)
    prices = PriceList(MIDNIGHT_S, 3600, [30.0] * 48)
    home.device.set_prices(prices)
    home.live(1)
    wishes.set_once(home.device, MIDNIGHT_S + 5 * 3600, 270)
    assert next_wish(home) | {"possible_l": 0} == {
        "time": MIDNIGHT_S + 5 * 3600,
        "litres": 270,
        "once": True,
        "possible_l": 0,
        "problem": None,
    }
    home.start(json.loads((tmp_path / "settings.json").read_text()))
    home.device.set_prices(prices)
    home.live(3.93)
    assert home.ready_l() >= 270
    assert next_wish(home) is None
    home.start(json.loads((tmp_path / "settings.json").read_text()))
    assert home.device.household is None


@pytest.mark.parametrize(
    ("litres", "hours", "mode", "problem"),
    [
        (500, 8, "prices", "tank_too_small"),
        (280, 0.7, "prices", "too_late"),
        (290, 8, "thermostat", "mode"),
        (100, 8, "away", "mode"),
        (100, 8, "off", "mode"),
    ],
)
def test_the_status_says_what_is_possible_instead(tmp_path, litres, hours, mode, problem):
    home = MeteredHome(tmp_path, FLAT)
    home.device.set_mode(mode)
    wishes.set_once(home.device, MIDNIGHT_S + int(hours * 3600), litres)
    wish = next_wish(home)
    assert wish["problem"] == problem
    home.live(hours - 0.05)
    assert wish["possible_l"] <= home.ready_l()
    if mode == "prices":
        assert home.ready_l() < 1.12 * wish["possible_l"]


def test_a_wish_keeps_its_hour_over_a_clock_change(tmp_path):
    home = MeteredHome(tmp_path, FLAT | {"hot_by": [{"days": "Sun", "time": "8", "showers": 2}]})
    home.time_s = int(datetime(2025, 3, 29, 12, tzinfo=BERLIN).timestamp())
    home.start(home.device.settings.document)
    assert next_wish(home)["time"] == datetime(2025, 3, 30, 8, tzinfo=BERLIN).timestamp()


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("6:30", "Mon 06:30 50 litres"),
        ("06.30 2 Showers", "Mon 06:30 100 litres"),
        ("0:00 1,5", "Tue 00:00 75 litres"),
        ("sat 19:00:00 120L", "Sat 19:00 120 litres"),
        ("", ""),
    ],
)
def test_wishes_are_read_as_people_type_them(tmp_path, text, shown):
    device = MeteredHome(tmp_path, FLAT).device
    wishes.set_from_text(device, False, "12:00")
    for typed in (text, shown):
        wishes.set_from_text(device, False, typed)
        assert device.household.hot_by.in_words(MIDNIGHT_S)["hot_by"] == shown


@pytest.mark.parametrize(
    "text", ["soon", "25:00", "6:30 2 baths", "Mo 6:30", "6:30 0", "6:30 9999 l"]
)
def test_a_bad_wish_changes_nothing(tmp_path, text):
    device = MeteredHome(tmp_path, FLAT).device
    for weekly in (False, True):
        with pytest.raises(ValueError, match=r"must be|write it like"):
            wishes.set_from_text(device, weekly, text)
    assert device.settings.document["home"] == FLAT

"""Caps, ramps and positions, as the twin's forecast meets them."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import tauheat
from support.rigging import BERLIN
from support.worlds import FIRST_DAY, wavy_market
from tauheat.model.fleet import make_fleet
from tauheat.model.measures import error_percent
from tauheat.model.scenario import Scenario
from tauheat.runs.twin_operations import price_from_records
from tauheat.twin.cap import most_kw
from tauheat.twin.day import BidPlan, DayRecords, price_day
from tauheat.twin.history import History, PricedDay, read_history
from tauheat.twin.kalman import offsets
from tauheat.twin.load_model import load_model_for

FLEET = make_fleet(
    np.array([80.0, 150.0]), np.array([0.9, 1.3]), count=1000, daily_draw_l=100
).as_installed()
_SMOOTH = wavy_market(slot_s=900, days=4)
# Like the quarter-hour auctions, whose prices fall or rise within each hour.
MARKET = _SMOOTH.with_values(_SMOOTH.values + np.resize([9, 3, -3, -9], 384), _SMOOTH.unit)
CAPPED = Scenario(FLEET, BERLIN, MARKET, peak_cap_kw=1100)
TARIFF = tauheat.Tariff(decimals=2)


def forecast_kw(scenario):
    return tauheat.price_realistic(scenario, FIRST_DAY, tariff=TARIFF).outcome.load_kw


def test_the_dearer_imbalance_is_the_less_the_load_saws_and_a_ramp_limit_holds():
    cheap, dear, limited = (
        np.abs(np.diff(forecast_kw(replace(CAPPED, **options))))
        for options in (
            {"imbalance_price_per_mwh": 1},
            {"imbalance_price_per_mwh": 150},
            {"max_ramp_kw": 150},
        )
    )
    assert dear.mean() < 0.8 * cheap.mean()
    assert limited.max() < 150 < 0.6 * cheap.max()


def test_a_cap_by_the_slot_holds_with_and_without_a_target():
    caps_kw = np.where(np.arange(96) < 24, 450.0, 1100.0)
    day = MARKET.slots(0, 96)
    by_slot = replace(CAPPED, peak_cap_kw=None, slot_caps=day.with_values(caps_kw, "cap_kw"))
    assert forecast_kw(CAPPED)[:24].max() > 800
    target = day.with_values(np.where(np.arange(96) < 24, 700.0, 280.0), "target_kw")
    for scenario in (by_slot, replace(by_slot, target=target)):
        load_kw = forecast_kw(scenario)
        assert (load_kw < caps_kw).all() and load_kw[:24].max() > 300


def test_a_position_that_is_not_the_bid_is_followed(tmp_path):
    bid = tauheat.price_realistic(CAPPED, FIRST_DAY, tariff=TARIFF, rolling=True)
    bid.save(tmp_path)
    bid_kw = bid.outcome.load_kw
    hourly_kw = np.repeat(np.roll(bid_kw.reshape(24, 4).mean(axis=1), 1) + bid_kw.mean(), 4) / 2
    position = bid.prices.with_values(hourly_kw, "target_kw")
    records = DayRecords(bid=BidPlan(read_history(tmp_path), bid.columns["thermostat_kw"], True))
    run = price_from_records(replace(CAPPED, target=position), FIRST_DAY, TARIFF, None, records)
    unchanged = error_percent(bid_kw, hourly_kw, position.length_h)
    assert run.summary()["error_percent"] < unchanged / 3


def test_the_margin_under_a_cap_follows_the_misses_on_record():
    day = MARKET.slots(0, 96)
    model, flat = load_model_for(CAPPED, day, None, 14, None), np.full(96, 1000.0)
    days = [
        PricedDay(FIRST_DAY - timedelta(days=n), int(day.start_s[0]) - 86400 * n, 900, *[flat] * 6)
        for n in range(8, 1, -1)
    ]

    def allowed_kw(miss_kw):
        metered = days[0].series(np.resize([1000.0 + miss_kw, 1000.0 - miss_kw], 96 * 7))
        return most_kw(CAPPED, model, days, metered, 7)[0]

    assert allowed_kw(100) < 930 < 1010 < allowed_kw(30) < 1100


def test_a_miss_that_returns_each_day_is_learned_within_a_week():
    miss = np.zeros(192)
    miss[12:20], miss[60:68] = 0.2, -0.2
    weight = np.repeat([5 / 0.15**2, 0.0], 96)  # five working days, each as sure as a busy slot is
    learned = offsets(np.array([miss * weight, weight]))
    assert learned[14:18] == pytest.approx(0.2, abs=0.04)
    assert 0.04 < learned[96 + 16] < 0.12  # a weekend is partly alike


def test_a_slot_that_the_last_guess_left_empty_is_filled():
    day = MARKET.slots(96, 192)
    target = day.with_values(np.full(96, 380.0), "target_kw")
    eve = MARKET.slots(0, 96).with_values(target.values, "target_kw")
    history = price_day(
        replace(CAPPED, target=eve), History(learned_days=14), eve, TARIFF, DayRecords()
    ).history
    guess = np.array(history.guess_ct_kwh) + 0.8 * (np.arange(96) >= 93)
    history = replace(history, guess_ct_kwh=tuple(guess))
    done = price_day(replace(CAPPED, target=target), history, target, TARIFF, DayRecords())
    assert done.history.days[-1].forecast_kw[-4:].min() > 280

"""Faults that price-following controllers have shown in homes, played through the whole firmware.

The clock, the relay pin at boot and the flash have files of their own beside this one.
"""

from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest

from support.rigging import BERLIN, MIDNIGHT_S, runs, synthetic_home, synthetic_market
from tauheat_core.pricelist import PriceList
from tauheat_fw.storage.store import WRITES_PER_DAY
from tauheat_hil.rig.faults import Fault
from tauheat_hil.rig.play import play, settings_for
from tauheat_hil.rig.scoring import score
from tauheat_hil.virtual_board.stepped import VirtualBoard, rig_settings

DAY = 1440
NAN = float("nan")


def played(scenario, *faults, **options):
    """Faults are (kind, first minute) or (kind, first minute, minutes)."""
    start_s = scenario.times_s[0]
    spans = [
        Fault(kind, start_s + 60 * first, start_s + 60 * (first + sum(minutes or [10**6])))
        for kind, first, *minutes in faults
    ]
    with VirtualBoard(settings_for(scenario), **options) as board:
        result = play(scenario, board, spans)
        assert board.resets == 0
        return result, board.status()


def held(board, sensors_c, minutes, start_s=MIDNIGHT_S):
    return [board.step(start_s + 60 * minute, sensors_c) for minute in range(minutes)]


def disinfections(sensor_c):
    """The minutes at which a sensor completes ten minutes at 60 °C."""
    hot = np.convolve(sensor_c >= 60, np.ones(10), "valid") == 10
    return np.flatnonzero(np.diff(hot.astype(int), prepend=0) == 1) + 10


@pytest.fixture
def board():
    with VirtualBoard(rig_settings()) as board:
        yield board


@pytest.fixture(scope="module")
def fortnight():
    """Longer than the 12.4 days after which the ticks wrap, and too cool to disinfect by chance."""
    scenario = synthetic_home(15, t_max_c=55.0)
    return scenario, *played(scenario)


def test_after_a_power_cut_old_prices_wait_for_a_trusted_time():
    result, _ = played(synthetic_home(1), ("power-cut", 300, 30), ("offline", 300, 600))
    assert set(result.modes[:300]) == set(result.modes[902:]) == {"prices"}
    assert set(result.modes[330:900]) == {"thermostat"}
    assert result.trace.unmet_kwh.sum() == 0


def test_when_prices_run_out_a_thermostat_takes_over():
    result, _ = played(synthetic_home(3), ("offline", 600))
    assert set(result.modes[:DAY]) == {"prices"}
    assert set(result.modes[DAY + 1 :]) == {"thermostat"}
    assert result.trace.top_c[2 * DAY :].min() > 50


def test_one_wrong_time_changes_nothing(board):
    board.set_prices(PriceList(MIDNIGHT_S, 3600, [30.0] * 24))
    held(board, [50, 55], 5)
    assert board.step(MIDNIGHT_S + 9 * 365 * 86400, [50, 55]).mode == "prices"
    assert board.status()["time"] == MIDNIGHT_S + 300


@pytest.mark.parametrize("first_day", [date(2025, 3, 27), date(2025, 10, 23)])
def test_heating_keeps_to_the_cheap_local_hours_through_a_clock_change(first_day):
    market = synthetic_market(first_day, 7, slot_s=900, cheap_hours=(4, 5))
    scenario = synthetic_home(6, first_day, market, lambda day: [(420, 8, 60), (1200, 5, 20)])
    result, status = played(scenario)
    assert abs(len(scenario.times_s) - 6 * DAY) == 60
    assert set(result.modes) == {"prices"}
    for first, stop in zip(scenario.day_starts[3:-1], scenario.day_starts[4:], strict=True):
        heated_s = scenario.times_s[first:stop][result.trace.relay[first:stop]]
        hours = [datetime.fromtimestamp(time_s, BERLIN).hour for time_s in heated_s]
        assert np.isin(hours, (4, 5)).mean() > 0.9
    assert result.trace.unmet_kwh.sum() == 0
    assert status["energy_today_kwh"] == pytest.approx(result.trace.used_kwh[-DAY:].sum(), abs=0.1)


def test_200_quarter_hours_take_no_more_memory_each_time_they_come():
    with VirtualBoard(rig_settings(), heap_kb=256) as board:
        heaps = []
        for hour in range(12):
            start_s = MIDNIGHT_S + 3600 * hour
            board.set_prices(PriceList(start_s, 900, [20 + (at + hour) % 17 for at in range(200)]))
            assert {reply[2:] for reply in held(board, [57, 58], 60, start_s)} == {("prices", ())}
            heaps.append(board.heap_bytes())
    assert max(heaps[6:]) - max(heaps[:6]) < 1000


@pytest.mark.parametrize("bargain_ct", [0.0, -5.0])
def test_zero_and_negative_prices_are_prices(bargain_ct):
    market = synthetic_market()
    market.values[market.values == 20] = bargain_ct * 10
    scenario = synthetic_home(1, market=market)
    result, _ = played(replace(scenario, tariff=replace(scenario.tariff, fee_ct_kwh=0)))
    assert set(result.modes) == {"prices"}
    assert result.trace.relay[120:300].sum() > 40


def test_a_gap_is_neither_free_nor_the_end_of_the_prices(board):
    board.set_prices(PriceList(MIDNIGHT_S, 3600, [30, NAN, *[30] * 22]))
    replies = held(board, [57.5, 58], 180)
    assert [replies[at].mode for at in (30, 90, 150)] == ["prices", "thermostat", "prices"]
    assert not any(reply.relay for reply in replies[60:120])


def test_a_tank_below_its_minimum_heats_at_once_whatever_the_price(board):
    board.set_prices(PriceList(MIDNIGHT_S, 3600, [300] * 6 + [1] * 18))
    reply = held(board, [15, 25], 6)[-1]
    assert (reply.relay, reply.mode) == (True, "prices")


def test_the_relay_does_not_chatter(fortnight):
    scenario, result, _ = fortnight
    assert min(minutes for _, minutes in runs(result.trace.relay)[1:-1]) >= 3
    assert score(scenario, result.trace).starts_per_day <= 12


def test_noise_at_the_thermostats_threshold_does_not_make_it_chatter(board):
    noise = np.random.default_rng(0).normal(0, 3, 600)
    relay = [board.step(MIDNIGHT_S + 10 * at, [55 + noise[at], 55]).relay for at in range(600)]
    assert min(steps for on, steps in runs(relay)[1:-1] if not on) * 10 >= 180


def test_control_goes_on_past_the_wrap_of_the_ticks(fortnight):
    scenario, result, status = fortnight
    assert status["time"] == scenario.times_s[-1]
    assert set(result.modes) == {"prices"}
    assert set(result.faults) == {()}
    assert score(scenario, result.trace, skip_days=12).unmet_percent <= 0.5


def test_the_wrap_of_the_ticks_changes_no_decision():
    scenario = synthetic_home(1)
    plain, wrapped = (played(scenario, ticks_ms=at)[0] for at in (0, 2**30 - 3 * 3_600_000))
    assert plain.trace.relay.any()
    assert (plain.trace.relay == wrapped.trace.relay).all()


def test_ordinary_days_use_a_fraction_of_the_write_budget(fortnight):
    assert 15 <= fortnight[2]["flash_writes"] <= 15 * WRITES_PER_DAY / 3


def test_disinfection_comes_weekly_and_alone_passes_the_maximum(fortnight):
    _, result, _ = fortnight
    done = disinfections(result.sensors_c[:, 0])
    assert np.diff([0, *done, 15 * DAY]).max() <= 7 * DAY
    passing = np.flatnonzero(result.trace.relay & (result.sensors_c.max(axis=1) >= 55))
    assert all(np.abs(done - minute).min() < 4 * 60 for minute in passing)
    assert result.trace.top_c.max() < 65.5


def test_disinfection_is_not_lost_in_daily_power_cuts(fortnight):
    under_way = disinfections(fortnight[1].sensors_c[:, 0])[0] - 25
    cuts = [("power-cut", day * DAY + under_way % DAY, 5) for day in range(9)]
    result, _ = played(synthetic_home(9, t_max_c=55.0), *cuts)
    assert np.diff([0, *disinfections(result.sensors_c[:, 0]), 9 * DAY]).max() <= 7 * DAY


@pytest.mark.parametrize("kind", ["sensor-85", "sensor-0", "sensor-lost"])
def test_with_one_bad_sensor_it_goes_on_with_the_other(kind):
    scenario = synthetic_home(2)
    result, _ = played(scenario, (kind, 600, DAY))
    assert set(result.faults[601 : 600 + DAY]) == {("sensor_1",)}
    assert result.faults[-1] == ()
    assert result.trace.relay[600 : 600 + DAY].any()
    assert not np.isnan(result.trace.estimate_c).any()
    assert score(scenario, result.trace, skip_days=0).unmet_percent <= 0.5


def test_with_no_sensor_the_relay_is_off_and_a_fault_shown():
    result, _ = played(synthetic_home(1), ("sensors-lost", 100, 600))
    assert not result.trace.relay[100:700].any()
    assert np.isnan(result.trace.estimate_c[100:700]).all()
    assert all("no_sensor" in faults for faults in result.faults[100:700])
    assert result.trace.relay[700:].any()


@pytest.mark.parametrize(
    ("kind", "heights", "cause"),
    [
        ("sensor-out", (0.4,), "sensor"),
        ("dead-element", (0.4,), "element"),
        ("dead-element", (0.2, 0.75), "element"),
    ],
)
def test_heating_with_no_rise_is_a_fault_that_names_its_cause(kind, heights, cause):
    result, status = played(synthetic_home(3, heights=heights), (kind, 600))
    assert [(fault["code"], fault["cause"]) for fault in status["faults"]] == [("no_rise", cause)]
    assert result.trace.top_c.max() < 72


@pytest.mark.parametrize("mode", [("off",), ("away", MIDNIGHT_S + 30 * 86400)])
def test_frost_protection_works_when_away_or_off(board, mode):
    board.call("set_mode", *mode)
    assert not any(reply.relay for reply in held(board, [12, 12], 30))
    assert held(board, [3, 4], 5, MIDNIGHT_S + 1800)[-1].relay


def test_no_mix_of_junk_readings_and_clock_jumps_crashes_it_or_heats_past_the_limit(board):
    chance, time_s, sensors_c = np.random.default_rng(4), MIDNIGHT_S, [40.0, 50.0]
    junk_c = [None, 85.0, 0.0, -127.0, -20.0, 124.0, 999.0, 3.0, 64.0, 66.0, 30.0, 50.0]
    relay = []
    for at in range(3000):
        if at % 200 == 0:
            board.call("clear_faults")
            board.set_prices(PriceList(time_s, 900, chance.choice([NAN, -50, 0, 30, 1e4], 200)))
        time_s += int(chance.integers(1, 61))
        if chance.random() < 0.01:
            time_s = MIDNIGHT_S + int(chance.choice([-2e8, -4000, 0, 90000, 2e9]))
        if chance.random() < 0.1:
            sensors_c[chance.integers(2)] = chance.choice(junk_c)
        reply = board.step(time_s, sensors_c)
        assert not {"controller", "reset"} & set(reply.faults)
        assert not (reply.relay and {66.0, 124.0} & set(sensors_c))
        relay.append(reply.relay)
    assert sum(relay) > 100

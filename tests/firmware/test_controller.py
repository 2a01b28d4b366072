"""The controller alone, on CPython: modes, relay times and stored state."""

import random
from pathlib import Path

import numpy as np
import pytest

from support.rigging import MIDNIGHT_S, runs
from tauheat_core.disinfection import LIMIT_C as DISINFECT_LIMIT_C
from tauheat_core.pricelist import PriceList
from tauheat_fw.controller import MODES, Controller
from tauheat_hil.plant import tank as model

STATE_V1 = Path(__file__).with_name("controller-state-v1.bin")
COARSE_TANK = model.Tank(element_height=0.0)  # ten layers are too few for water under the element
NIGHT_CHEAP = [20 if 2 <= hour < 5 else 40 for hour in range(24)]


class Controlled:
    """A controller on one of the rig's tanks, without the safety module."""

    def __init__(self, start_c=50.0, t_max_c=65.0, prices=NIGHT_CHEAP, **options):
        self.controller = Controller(120, 2, 1.1, (0.2, 0.75), 45.0, t_max_c, **options)
        self.temps_c, self.now_s, self.on = np.full(10, start_c), MIDNIGHT_S, False
        self.controller.set_prices(prices and PriceList(MIDNIGHT_S, 3600, prices * 8))

    def run(self, hours, step_s=60, clock=True, tap_l_per_h=0.0):
        relay = []
        for _ in range(round(hours * 3600 / step_s)):
            sensors_c = [model.sensor_c(self.temps_c, height) for height in (0.2, 0.75)]
            now_s = self.now_s if clock else None
            self.on = self.controller.step(step_s, now_s, 3600, sensors_c, self.on)
            model.step(self.temps_c, COARSE_TANK, step_s, self.on, tap_l_per_h * step_s / 3600)
            self.now_s += step_s
            relay.append(self.on)
        return np.array(relay)


@pytest.mark.parametrize("step_s", [1, 10, 45, 60])
def test_it_heats_in_the_cheap_hours_whatever_the_step(step_s):
    home = Controlled()
    on_h = home.run(6, step_s).reshape(6, -1).mean(axis=1)
    assert 60 < home.temps_c[-1] < 65
    assert on_h[:2].sum() + on_h[5] < 0.03
    assert home.controller.estimate_c == pytest.approx(home.temps_c.mean(), abs=1.5)
    assert home.controller.energy_today_kwh == pytest.approx(2 * on_h.sum(), abs=0.05)
    assert home.controller.cost_today_ct == pytest.approx(40 * on_h.sum(), rel=0.05)


def test_a_fleet_spreads_a_partial_slot_evenly():
    prices = [40, 20, 40, 40, 40] + [30] * 19
    relays = [Controlled(57.0, prices=prices, phase=at / 20).run(2)[60:] for at in range(20)]
    share_on = np.mean(relays, axis=0).reshape(-1, 3).mean(axis=1)
    assert 0.3 < share_on.mean() < 0.7
    assert share_on.max() < share_on.mean() + 0.05
    assert share_on.min() > share_on.mean() - 0.15  # some tanks are full a minute early


def test_minimum_on_and_off_times_hold():
    home = Controlled(t_max_c=80.0, prices=[30] * 24, min_on_s=600, min_off_s=900, disinfect=False)
    stretches = runs(home.run(24, tap_l_per_h=15))[1:-1]
    assert len(stretches) > 6
    assert all(minutes >= (10 if on else 15) for on, minutes in stretches)


@pytest.mark.parametrize("lacking", ["prices", "clock", "this slot"])
def test_a_thermostat_stands_in(lacking):
    prices = {"prices": None, "clock": NIGHT_CHEAP, "this slot": [np.nan] * 6 + [30] * 18}
    home = Controlled(prices=prices[lacking])
    assert home.run(3, clock=lacking != "clock")[0]
    assert (home.controller.mode, home.controller.active_mode) == ("prices", "thermostat")
    assert 58 < home.temps_c.mean() < 62
    assert list(home.controller.plan()) == []


def test_boost_fills_the_tank_once():
    home = Controlled(prices=[40] * 6 + [20] * 18)
    home.controller.set_mode("boost")
    assert [on for on, _ in runs(home.run(3))] == [True, False]
    assert 63 < home.temps_c[-1] < 65
    assert home.controller.mode == "prices"


@pytest.mark.parametrize("prices", [NIGHT_CHEAP, None])
def test_after_a_long_absence_the_tank_is_hot_and_disinfected(prices):
    home = Controlled(prices=prices, phase=0.9)
    home.controller.set_mode("away", MIDNIGHT_S + 114 * 3600)
    assert not home.run(90).any()
    home.run(24)
    assert home.temps_c[2] > 55
    assert home.controller.disinfected_ago_s < 24 * 3600
    home.run(0.05)
    assert (home.controller.mode, home.controller.until_s) == ("prices", None)


def test_an_absence_ends_even_if_the_clock_is_lost():
    home = Controlled()
    home.controller.set_mode("away", MIDNIGHT_S + 5 * 3600)
    home.run(1)
    assert not home.run(3.9, clock=False).any()
    assert home.run(0.5, clock=False).any()


@pytest.mark.parametrize("mode", ["off", "away"])
def test_frost_is_kept_out(mode):
    home = Controlled(start_c=4.0)
    home.controller.set_mode(mode)
    home.run(0.05)
    assert home.controller.reason == "frost"
    home.run(2)
    assert 8 <= home.temps_c[2] < 10


def test_only_disinfection_passes_a_low_maximum_and_it_takes_cheap_hours():
    home = Controlled(t_max_c=52.0, phase=0.9)
    began_h = []
    for hour in range(72):
        home.run(1, tap_l_per_h=4)
        if home.controller.disinfecting:
            began_h.append(hour % 24)
        assert home.temps_c[-1] < (DISINFECT_LIMIT_C if began_h else 52)
    assert set(began_h) <= {2, 3, 4}
    assert home.controller.disinfected_ago_s is not None


def test_no_input_makes_it_fail_or_heat_when_it_must_not():
    chance = random.Random(1)
    for heights in [(0.75, 0.2), (0.4,), (0.0, 1.0), (0.5, 0.5)]:
        controller, on, now_s = Controller(30, 6, 0.4, heights, 45.0, 60.0), False, MIDNIGHT_S
        for _ in range(1500):
            if chance.random() < 0.02:
                now_s += chance.choice([-(10**8), -4000, 0, 4000, 10**8])
                prices = chance.choices([-50, 0, 30, 900, np.nan], k=chance.randrange(200))
                controller.set_prices(PriceList(now_s, chance.choice([300, 3600, 86400]), prices))
                controller.set_mode(chance.choice(MODES), chance.choice([None, now_s + 9000]))
            elapsed_s = chance.choice([0, 1, 60, 60, 600, 5000])
            now_s += elapsed_s
            sensors_c = [chance.choice([None, chance.uniform(-10, 99), 50.0]) for _ in heights]
            on = controller.step(elapsed_s, chance.choice([now_s] * 9 + [None]), 0, sensors_c, on)
            seen_c = [reading_c for reading_c in sensors_c if reading_c is not None]
            limit_c = DISINFECT_LIMIT_C if controller.disinfecting else 60
            assert not on or max(seen_c) < limit_c
            assert -20 < controller.estimate_c < 250 if seen_c else controller.estimate_c is None
        controller.restore_state(controller.export_state())


def test_a_restored_controller_has_the_same_state():
    home, fresh = Controlled(), Controlled().controller
    home.run(30, tap_l_per_h=5)
    home.controller.set_mode("away", MIDNIGHT_S + 10**6)
    assert home.controller.unsaved
    stored = home.controller.export_state()
    assert not home.controller.unsaved
    fresh.restore_state(stored)
    assert fresh.export_state() == stored
    assert (fresh.mode, fresh.until_s) == ("away", MIDNIGHT_S + 10**6)


def test_state_of_format_1_is_still_read():
    controller = Controlled().controller
    controller.restore_state(STATE_V1.read_bytes())
    assert (controller.mode, controller.usual_mode) == ("away", "thermostat")
    assert controller.until_s == MIDNIGHT_S + 10**6
    assert controller.energy_total_kwh == 12.345
    assert controller.standby_kwh_per_day == pytest.approx(1.375)
    assert controller.disinfected_ago_s == 7200


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"\3" + data[1:], "format 3, newer"),
        (lambda data: b"", "damaged"),
        (lambda data: data[:-1], "damaged"),
        (lambda data: data[:1] + b"\11" + data[2:], "damaged"),
        (lambda data: data[:-4] + b"\xff" * 4, "damaged"),
    ],
)
def test_bad_state_is_refused_and_changes_nothing(spoil, message):
    controller = Controlled().controller
    before = controller.export_state()
    with pytest.raises(ValueError, match=message):
        controller.restore_state(spoil(STATE_V1.read_bytes()))
    assert controller.export_state() == before

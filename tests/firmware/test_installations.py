"""Flawed installations, through the whole firmware, with nobody there to clear a fault.

The home is synthetic: 150 l, 2 kW, three people, and power that is cheap from 02:00 to 05:00.
"""

import json
from dataclasses import replace

import numpy as np
import pytest
from benchmarks.support.compiled_board import CompiledBoard
from benchmarks.support.flawed_homes import cold_showers, count_showers, flawed_home

from support.rigging import BERLIN, MIDNIGHT_S, MONDAY, Bench, synthetic_home, synthetic_market
from tauheat import InputError
from tauheat_fw.settings.fields import SettingsError
from tauheat_fw.settings_file import parse
from tauheat_hil.plant import households
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.faults import parse_fault
from tauheat_hil.rig.play import play, settings_for
from tauheat_hil.rig.scoring import score
from tauheat_hil.rig.tariff import RetailTariff
from tauheat_hil.virtual_board.stepped import VirtualBoard, rig_settings

DAY = 1440
TANK = Tank(150, 2, 1.3)


class Lived:
    """Some days in the home: up to three on MicroPython, more with compiled decisions.

    `is_warm` allows one cold shower in ten days.
    """

    def __init__(self, days, *faults, tank_settings=(), gain=None, **home):
        home = {"tank": TANK, "t_max_c": 60.0, "household": households.generated(3, 1)} | home
        self.scenario = scenario = synthetic_home(days, **home)
        settings = settings_for(scenario)
        settings["tank"].update(tank_settings)
        for sensor in settings["sensors"]:
            sensor["gain"] = gain
        with (VirtualBoard if days <= 3 else CompiledBoard)(settings, b"rig") as board:
            played = play(scenario, board, [parse_fault(text, BERLIN) for text in faults])
            self.status = board.status()
        self.trace, self.faults = played.trace, played.faults
        self.is_warm = sum(cold_showers(scenario, played.trace).values()) <= days // 10
        self.score = score(scenario, played.trace, skip_days=days // 2)
        self.shown = {fault["code"]: fault.get("cause", "") for fault in self.status["faults"]}

    def shows(self, code):
        return np.array([code in codes for codes in self.faults])

    def alarms(self, code):
        return int((np.diff(self.shows(code).astype(int), prepend=0) > 0).sum())

    def by_hour(self, series, last_days):
        return series[-last_days * DAY :].reshape(last_days, 24, 60).mean(axis=(0, 2))


@pytest.fixture(scope="module")
def sound():
    return Lived(10)


def test_a_sound_home_shows_no_fault(sound):
    assert set(sound.faults) == {()}
    assert (sound.is_warm, sound.status["supply_cut_hours"], sound.status["cutoff_c"]) == (
        True,
        [],
        None,
    )


def test_a_cut_supply_is_reported_until_heat_returns():
    home = Lived(3, "supply-cut@2025-01-07T01:00+240")
    shown = np.flatnonzero(home.shows("no_rise")) - DAY
    assert 120 < shown[0] < 300 < shown[-1] < 345
    assert (home.is_warm, home.shown) == (True, {})


def test_a_single_cut_is_not_avoided_for_long(sound):
    home = Lived(10, "supply-cut@2025-01-07T01:00+240")
    assert home.status["supply_cut_hours"] == []
    cheap_kwh, usual_kwh = (one.by_hour(one.trace.used_kwh, 5)[2:5].sum() for one in (home, sound))
    assert cheap_kwh > 0.9 * usual_kwh


def test_a_daily_cut_is_learned_and_planned_around():
    home = Lived(10, "supply-cut@01:00+240")
    assert home.is_warm
    assert not home.shows("no_rise")[4 * DAY :].any()
    assert home.by_hour(home.trace.relay, 5)[1:5].mean() < 0.15


@pytest.mark.parametrize(("heights", "cheap_share"), [((0.2, 0.75), 0.7), ((0.3,), 0.3)])
def test_a_supply_that_is_live_only_at_night_is_learned(heights, cheap_share):
    home = Lived(10, "supply-cut@06:00+960", heights=heights)
    assert home.is_warm
    assert not home.shows("no_rise")[3 * DAY :].any()
    assert home.by_hour(home.trace.relay, 5)[8:21].mean() < 0.15
    used_kwh = home.by_hour(home.trace.used_kwh, 5)
    assert used_kwh[2:5].sum() > cheap_share * used_kwh.sum(), "the cheap hours still count"
    assert home.trace.top_c[6 * 60 :: DAY][2:].min() > 58


def test_supply_hours_that_are_set_hold_from_the_first_day():
    home = Lived(2, "supply-cut@06:00+960", tank_settings={"supply_hours": "22:00-06:00"})
    assert (home.is_warm, set(home.faults)) == (True, {()})
    assert home.status["supply_cut_hours"] == ["06:00-22:00"]
    assert home.by_hour(home.trace.relay, 2)[6:22].mean() < 0.05


@pytest.mark.parametrize("text", ["night", "22:00", "25:00-06:00", "22:61-6", "3:05-3:10", ""])
def test_bad_supply_hours_are_refused(text):
    with pytest.raises(SettingsError, match=r"tank\.supply_hours: must"):
        parse(rig_settings(supply_hours=text))


def test_a_controller_that_loses_its_own_power_by_day_fills_the_tank_at_night():
    market = synthetic_market(MONDAY, 4, cheap_hours=(12, 13, 14))
    home = Lived(3, "power-cut@06:00+960", market=market)
    assert home.trace.top_c[6 * 60 :: DAY][1:].min() > 58


def test_a_low_dial_is_learned_and_named_and_the_missed_disinfection_reported():
    home = Lived(10, "dial=58", t_max_c=52.0)
    assert (home.is_warm, home.shown) == (True, {"own_thermostat": "", "disinfection": ""})
    assert home.status["cutoff_c"] == pytest.approx(58, abs=1)
    assert not home.shows("no_rise").any()


def test_a_dial_that_is_turned_up_is_noticed():
    home = Lived(13, f"dial=54@2025-01-06T00:00+{7 * DAY}")
    assert home.shows("own_thermostat")[7 * DAY - 1], "the first disinfection has met it"
    assert (home.is_warm, home.shown, home.status["cutoff_c"]) == (True, {}, None)


def test_swapped_sensors_are_named_and_used_the_right_way_round(sound):
    home = Lived(10, "swapped")
    assert (home.is_warm, home.shown) == (True, {"sensors_swapped": ""})
    assert home.score.bill == pytest.approx(sound.score.bill, rel=0.01)


@pytest.mark.parametrize(("kind", "code"), [("sensor-out", "sensor_1"), ("upper-out", "sensor_2")])
def test_with_one_of_two_sensors_in_the_room_it_goes_on_with_the_other(kind, code):
    home = Lived(3, kind + "@2025-01-06T18:20")
    assert (home.is_warm, home.shown) == (True, {code: "off_tank"})
    assert home.status["supply_cut_hours"] == []
    assert home.score.hottest_c < 62


def test_wall_sensors_give_a_warning_and_the_correction_ends_the_scalding():
    plain, corrected = Lived(6, "wall-sensors"), Lived(6, "wall-sensors", gain=0.8)
    assert plain.shown == {"sensors_low": ""}
    assert plain.score.hottest_c > 70
    assert corrected.score.hottest_c < 66
    assert (corrected.is_warm, corrected.shown) == (True, {})


def test_a_lower_sensor_that_reads_low_is_named_and_costs_nothing(sound):
    home = Lived(10, "sensor-low=85")
    assert (home.is_warm, home.shown) == (True, {"sensor_1": "reads_low"})
    assert home.score.bill < 1.02 * sound.score.bill
    assert home.score.hottest_c < 62.5


@pytest.mark.parametrize("boosts", [True, False])
def test_a_boost_finishes_a_due_disinfection_and_an_overdue_one_is_reported(tmp_path, boosts):
    bench, temps_c = Bench(tmp_path, t_max_c=55), np.full(20, 45.0)
    bench.device.set_mode("off")
    bench.device.controller.record.cycle.age_s = 7 * 86400
    if boosts:
        bench.device.set_mode("boost")
    bench.heat(temps_c, Tank(), DAY + 10)
    status = bench.device.status()
    assert status["mode"] == "off"
    assert (status["disinfected_ago_s"] is not None) == boosts
    assert [fault["cause"] for fault in status["faults"]] == ([] if boosts else ["overdue"])


def test_a_second_heat_source_is_no_overheat():
    assert Lived(1, "solar").shows("overheat").any()
    home = Lived(2, "solar", tank_settings={"second_heat_source": True})
    assert home.trace.top_c.max() > 84
    assert (home.is_warm, set(home.faults)) == (True, {()})


def test_sensors_that_fail_when_hot_make_one_standing_fault_and_no_chatter():
    home = Lived(10, "hot-dropout=55")
    assert (home.is_warm, home.shown) == (True, {"no_sensor": "hot", "disinfection": ""})
    assert home.alarms("no_sensor") <= 2
    assert home.score.starts_per_day < 7


@pytest.mark.parametrize("volume_l", [30, 150])
def test_a_lone_sensor_in_the_room_of_a_home_that_draws(volume_l):
    tank = Tank(volume_l, 2, volume_l**0.5 / 10)
    home = Lived(8, "sensor-out@2025-01-06T05:10", heights=(0.3,), t_max_c=65.0, tank=tank)
    assert home.trace.top_c.max() < 72
    assert home.shown["no_rise"] == "sensor"


def test_heating_comes_back_when_that_sensor_is_put_back():
    home = Lived(5, "sensor-out@2025-01-06T05:10+2880", heights=(0.3,))
    assert home.shows("no_rise")[2 * DAY]
    assert not home.shows("no_rise")[3 * DAY :].any()
    assert home.trace.unmet_kwh[3 * DAY :].sum() == 0


def test_what_was_learned_outlasts_a_restart(tmp_path):
    device = Bench(tmp_path).device
    home = device.controller.record
    home.cutoff_c, home.supply_cut[4], home.supply_cut[5] = 56.0, 1, 1
    device.save()
    bench = Bench(tmp_path)
    bench.device.clock.set(MIDNIGHT_S)
    bench.step([50, 55])
    status = json.loads(json.dumps(bench.device.status()))
    assert (status["cutoff_c"], status["supply_cut_hours"]) == (56, ["01:00-01:30"])
    assert not any(bench.hold([55.8, 55.8], 5))


@pytest.mark.parametrize("seed", range(2000, 2012))
def test_a_mix_of_flaws_leaves_at_most_one_more_cold_shower_than_a_thermostat(seed):
    cheap_hours = [(2, 3, 4), (12, 13, 14)][seed % 2]
    tariff = RetailTariff(synthetic_market(MONDAY, 11, cheap_hours=cheap_hours), BERLIN)
    home = flawed_home(seed, tariff, MONDAY)
    count = count_showers(home, CompiledBoard)
    assert not count.fails, f"{home}: {count.cold} cold, thermostat {count.thermostat_cold}"
    assert not any("controller" in codes for codes in count.played.faults)


def test_the_count_of_cold_showers_notices_a_heater_that_stays_off():
    home = flawed_home(2002, RetailTariff(synthetic_market(MONDAY, 11), BERLIN), MONDAY)
    broken = replace(home, faults=[parse_fault("sensors-lost", BERLIN)])
    assert count_showers(broken, CompiledBoard).fails


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("swapped=3", "takes no value"),
        ("dial=5", "from 30 to 90"),
        ("supply-cut@25:00+9", "no date"),
    ],
)
def test_bad_faults_are_refused(text, why):
    with pytest.raises(InputError, match=why):
        parse_fault(text, BERLIN)

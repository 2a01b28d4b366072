"""From the exports in metered/ to the heaters' load."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import tauheat as api
from support.jobs import TOMORROW, add_market, configure, write_load
from support.reports import BERLIN, DAY, wavy_market
from tauheat.cli.job import read_settings
from tauheat.daily.job import DailyJob
from tauheat.daily.meters import importing
from tauheat.daily.standard_profile import standard_profile
from tauheat.daily.whole_home import Comparison, heater_load


def heaters_kw(folder, before=None):
    readings = DailyJob(folder, read_settings(folder, {}), DAY).readings
    load = readings and readings.heaters([], before)
    return load.values.tolist() if load else []


def test_exports_are_summed_once_and_read_again_only_when_they_change(folder, monkeypatch):
    calls, read = [], importing.stream_meters
    monkeypatch.setattr(
        importing, "stream_meters", lambda *a, **k: calls.append(1) or read(*a, **k)
    )
    write_load(folder / "metered" / "first.csv", DAY, [20, 30] * 12)
    assert heaters_kw(folder) == heaters_kw(folder) == [20, 30] * 12
    assert len(calls) == 1
    write_load(folder / "metered" / "later" / "both.csv", DAY, [20, 30] * 24)
    assert heaters_kw(folder) == [20, 30] * 24
    assert heaters_kw(folder, before=DAY + timedelta(days=1)) == [20, 30] * 12
    configure(folder, daily="metered-homes = 100")
    assert heaters_kw(folder) == [40, 60] * 24


def test_the_table_of_meter_convert_settles_the_reading(folder):
    path = folder / "metered" / "export.csv"
    write_load(path, DAY, [20_000, 30_000] * 12)
    path.write_text(path.read_text().replace("power_kw", "value"))
    configure(folder, more='["meter convert"]\nunit = "W"')
    assert heaters_kw(folder) == [20, 30] * 12


def test_an_unreadable_export_is_named_each_time_and_stops_nothing(folder, caplog):
    (folder / "metered" / "README.txt").write_text("Exports go here.")
    assert heaters_kw(folder) == [] and not caplog.text
    (folder / "metered" / "cut.csv").write_text("start,power_kw\nyesterday,many\n")
    add_market(folder, TOMORROW)
    assert api.run_daily(folder, TOMORROW).status.startswith("Published:")
    write_load(folder / "metered" / "good.csv", DAY, [20, 30] * 12)
    assert heaters_kw(folder) == heaters_kw(folder) == [20, 30] * 12
    assert sum("Warning" in text and "cut.csv" in text for text in caplog.messages) == 3


def test_a_day_in_another_unit_or_of_zeros_is_not_learned_from(folder, caplog):
    write_load(folder / "metered" / "a.csv", DAY, [25e3] * 24 + [20, 30] * 12 + [0] * 24)
    assert heaters_kw(folder) == [20, 30] * 12
    assert "nothing is learned from 2 of its days. On 2024-01-10" in caplog.text


SLOTS, PRICED = wavy_market(days=21), 14 * 24
HOUR = np.arange(len(SLOTS))
BASE_KW = 60 + 20 * np.cos(HOUR * np.pi / 12)
THERMOSTAT_KW = 25 + 15 * np.cos((HOUR - 8) * np.pi / 6)
TRUE_KW = np.where(HOUR < PRICED, THERMOSTAT_KW, np.random.default_rng(0).uniform(5, 45, len(HOUR)))
FORECAST_KW = TRUE_KW + 5 * np.sin(HOUR * np.pi / 4)  # off in the same way each day


def series(kw, first=0):
    return SLOTS.with_values(kw, "power_kw").slots(first, len(SLOTS))


def found(comparison, base_kw=BASE_KW, first=0):
    twin = series(FORECAST_KW, PRICED), series(THERMOSTAT_KW, PRICED)
    homes = series(base_kw + TRUE_KW, first)
    return heater_load(homes, *twin, comparison, SLOTS.start_s[PRICED], BERLIN)


def test_a_counted_group_without_heaters_gives_the_load_even_before_the_first_prices():
    load = found(Comparison(series(BASE_KW * 4), 0.25, False))
    assert load.values == pytest.approx(TRUE_KW) and load.guess is None


def test_days_before_the_first_prices_scale_a_group_on_thermostats():
    group = Comparison(series((BASE_KW + THERMOSTAT_KW) * 4), 0.3, True)
    for load in map(found, (group, replace(group, scale=None))):
        assert load.values[PRICED:] == pytest.approx(TRUE_KW[PRICED:])
        assert load.guess.values == pytest.approx(THERMOSTAT_KW[PRICED:])


def test_a_profile_of_unknown_size_is_scaled_to_the_forecast_s_energy():
    assert found(Comparison(series(BASE_KW / 1e3), None, False)).values == pytest.approx(TRUE_KW)


def test_the_homes_earlier_days_serve_as_their_own_comparison():
    load = found(None)
    assert load.values[PRICED:] == pytest.approx(TRUE_KW[PRICED:]) and load.guess


def test_without_those_the_standard_profile_serves():
    shape = standard_profile(SLOTS, BERLIN)
    assert shape[:24].argmax() in (18, 19) and shape[24 * 4 + 11] > 1.5 * shape[11]  # a Sunday
    load = found(None, shape / 2, first=PRICED)
    assert load.values == pytest.approx(TRUE_KW[PRICED:]) and load.guess is None

"""The job prices for real fleets, and what the meters teach outlasts a missed day."""

import shutil
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import tauheat as api
from support.jobs import add_market, contents, write_load
from support.pricing import column, synthetic_scenario
from support.reports import wavy_market
from tauheat.twin.differences import DifferenceReadings
from tauheat.twin.learning import Evidence, learn
from tauheat.twin.traits import prior_of

ROOT = Path(__file__).parents[3]
FIRST = date(2026, 3, 2)  # of the stored run


def test_a_folder_of_the_first_release_goes_on_and_learns_from_all_its_readings(folder):
    shutil.copy(ROOT / "examples" / "tauheat.toml", folder)
    old = shutil.copytree(ROOT / "tests" / "supplier" / "run-v1", folder / "runs" / str(FIRST))
    before, days = contents(old), [FIRST + timedelta(days=ahead) for ahead in range(5)]
    add_market(folder, *days)
    api.run_daily(folder, days[0])
    assert before.items() <= contents(old).items()

    unmetered = api.run_daily(folder, days[1])
    assert (unmetered.summary["method"], unmetered.summary["metered_days"]) == ("realistic", 0)
    usual_kw = np.array(column(unmetered.run, "thermostat_kw"), float)
    write_load(
        folder / "metered" / "early.csv", FIRST - timedelta(days=5), np.tile(1.3 * usual_kw, 5)
    )
    assert api.run_daily(folder, days[2]).summary["metered_days"] == 5

    shutil.rmtree(folder / "metered")
    after_a_gap = api.run_daily(folder, days[4])
    learned_kw = np.array(column(after_a_gap.run, "thermostat_kw"), float)
    assert after_a_gap.summary["metered_days"] == 5
    assert learned_kw.sum() / usual_kw.sum() == pytest.approx(1.3, abs=0.06)


def test_a_wrong_guess_at_a_control_group_s_thermostats_teaches_nothing():
    scenario, slots = synthetic_scenario(), wavy_market(FIRST)
    guess = slots.with_values(np.linspace(1, 7, 24), "power_kw")
    # On a day without prices the two groups are alike, so the readings are just the guess.
    readings = DifferenceReadings(slots.start_s, slots.length_s, guess.values, guess.unit)
    prior = prior_of(scenario)

    def moved(metered):
        evidence = Evidence(metered, None, date.min, 14)
        traits = learn(scenario, None, evidence, FIRST + timedelta(days=2), 3600).traits
        return np.abs((traits - prior.mean) / np.sqrt(prior.covariance.diagonal())).max()

    assert moved(replace(readings, guess=guess)) < 1e-6
    assert moved(readings) > 0.3


def test_a_folder_from_before_bids_goes_on_with_them_and_its_runs_stay_as_they_were(folder):
    """Its keys, reports and message are left out of the sample."""
    shutil.unpack_archive(Path(__file__).with_name("job-v1.zip"), folder)
    before, day = contents(folder / "runs"), date(2026, 3, 5)
    bid = api.run_bid(folder, day)
    assert bid.summary["metered_days"] == 2 and bid.summary["peak_kw"] < 110
    add_market(folder, day)
    result = api.run_daily(folder, day)
    assert column(result.run, "price_ct_kwh") == column(bid.bid.parent, "price_ct_kwh")
    assert before.items() <= contents(folder / "runs").items()
    page = result.season.read_text(encoding="utf-8")
    assert "EUR in 4 days" in page and "On 3 days the load was not bought in advance" in page
    assert "less than with the exchange’s price passed on" in page
    for text in (page, (result.run / "report.html").read_text(encoding="utf-8")):
        assert "τ" not in text and "Eq." not in text

"""The job prices for real fleets, and what the meters teach outlasts a missed day."""

import shutil
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import tauheat as api
from support.jobs import add_market, contents, write_load
from support.pricing import column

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

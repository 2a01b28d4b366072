import json
import shutil
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import tauheat
from support.rigging import BERLIN
from support.worlds import FIRST_DAY, invoke, wavy_market, write_series
from tauheat.model.fleet import generate_fleet, make_fleet
from tauheat.model.scenario import Scenario
from tauheat.model.series import join
from tauheat.readers.inputs import fleet_csv
from tauheat.support.errors import InputError
from tauheat.twin import day as daily
from tauheat.twin.history import read_history

SAMPLE = Path(__file__).parent / "twin-v1"
FLEET = replace(generate_fleet(30, 1), count=np.full(30, 50.0))
SCENARIO = Scenario(FLEET, BERLIN, wavy_market())


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    """A backtest of three days, its folder and its input files."""
    folder = tmp_path_factory.mktemp("chain")
    (folder / "fleet.csv").write_text(fleet_csv(FLEET))
    market = write_series(folder / "market.csv", SCENARIO.market)
    files = ["--fleet", folder / "fleet.csv", "--market", market, "--realistic"]
    run = tauheat.backtest_realistic(SCENARIO, FIRST_DAY, 3)
    run.save(folder / "run")
    return run, folder / "run", files


def test_prices_are_in_the_band_and_on_the_grid_and_beat_a_flat_one(chain):
    run, folder, _ = chain
    price, summary = run.prices.values, run.summary()
    assert 28 <= price.min() < price.max() <= 35
    assert (price == price.round(3)).all()
    assert summary["floor_percent"] < summary["error_percent"] < summary["flat_error_percent"] / 2
    assert {path.name for path in folder.iterdir()} == {
        *("prices.csv", "summary.json", "report.html", "twin.json")
    }


def test_daily_runs_give_the_backtests_prices_and_forecast(chain, tmp_path):
    _, folder, files = chain
    invoke("price", *files, "--day", FIRST_DAY, "--rolling", "--out", tmp_path / "0")
    invoke("price", *files, "--previous", tmp_path / "0", "--out", tmp_path / "1")
    daily_rows = [(tmp_path / n / "prices.csv").read_text().splitlines()[1:] for n in "01"]
    whole = (folder / "prices.csv").read_text().splitlines()[1:]
    assert [*daily_rows[0], *daily_rows[1]] == whole[:48]


def test_an_interrupted_backtest_resumes_without_searching_again(chain, tmp_path, monkeypatch):
    def interrupt(day):
        if day == FIRST_DAY + timedelta(days=1):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tauheat.backtest_realistic(SCENARIO, FIRST_DAY, 3, resume_in=tmp_path, on_day=interrupt)
    searches, search = [], daily.search
    monkeypatch.setattr(daily, "search", lambda *task: searches.append(task) or search(*task))
    resumed = tauheat.backtest_realistic(SCENARIO, FIRST_DAY, 3, resume_in=tmp_path)
    assert len(searches) == 1
    assert resumed.table() == chain[0].table()


def test_only_readings_that_exist_at_noon_the_day_before_move_the_forecast(chain, tmp_path):
    run, folder, _ = chain
    higher = run.prices.with_values(1.15 * run.outcome.load_kw, "power_kw")
    unmetered = tauheat.price_realistic(SCENARIO, previous=folder)

    path = write_series(tmp_path / "metered.csv", higher.slots(0, 48))
    later = tauheat.price_realistic(SCENARIO, previous=folder, metered=path).summary()
    assert later["energy_kwh"] / unmetered.summary()["energy_kwh"] == pytest.approx(1.15, abs=0.05)
    assert later["past_forecast_error_percent"] == pytest.approx(100 * 0.15 / 1.15)
    assert later["metered_days"] == 2

    too_late = tauheat.price_realistic(SCENARIO, previous=folder, metered=higher.slots(48, 72))
    assert too_late.table() == unmetered.table()
    assert "has no readings for 2025-03-04" in too_late.warnings[0]


def test_what_the_meters_taught_outlasts_missed_days_and_the_file(chain, tmp_path):
    run, folder, _ = chain
    higher = run.prices.with_values(1.3 * run.outcome.load_kw, "power_kw")
    days = [FIRST_DAY + timedelta(days=n) for n in (7, 9)]
    first = tauheat.price_realistic(
        SCENARIO, days[0], rolling=True, previous=folder, metered=higher
    )
    first.save(tmp_path)
    second = tauheat.price_realistic(SCENARIO, days[1], rolling=True, previous=tmp_path)
    assert [one.summary()["metered_days"] for one in (first, second)] == [3, 3]
    assert second.target_kw.mean() / run.target_kw.mean() == pytest.approx(1.3, abs=0.07)


@pytest.mark.parametrize(("factor", "days", "learned"), [(1.3, 3, 1.3), (1000, 0, 1.0)])
def test_a_new_chain_learns_the_energy_of_earlier_days_and_says_so(chain, factor, days, learned):
    run = chain[0]
    metered = run.prices.with_values(factor * run.outcome.load_kw, "power_kw")
    new = tauheat.price_realistic(SCENARIO, FIRST_DAY + timedelta(7), rolling=True, metered=metered)
    assert new.summary()["metered_days"] == days
    assert new.target_kw.mean() / run.target_kw.mean() == pytest.approx(learned, abs=0.07)
    assert "only the daily energy" in new.warnings[0]


def test_limits_that_the_file_leaves_open_are_a_controllers_own(tmp_path):
    market = write_series(tmp_path / "market.csv", SCENARIO.market)

    def run(limits):
        (tmp_path / "fleet.csv").write_text(
            f"volume_l,standby_kwh_per_day,count,t_min_c,t_max_c\n120,1.1,900,{limits}\n"
        )
        scenario = tauheat.load(tmp_path / "fleet.csv", market=market)
        return tauheat.price_realistic(scenario, FIRST_DAY, rolling=True)

    left_open, given = run(","), run("45,60")
    assert left_open.table() == given.table()
    assert "no t_min_c and t_max_c for 900 heaters" in left_open.warnings[0]
    assert not given.warnings


def test_a_day_alone_works_when_the_clocks_change_and_with_one_kind_of_heater(tmp_path):
    fleet = make_fleet(np.array([150.0]), np.array([1.3]), count=1e5, daily_draw_l=130)
    scenario = Scenario(fleet, BERLIN, wavy_market(date(2025, 3, 30), 1, 1800))
    run = tauheat.price_realistic(scenario, tariff=tauheat.Tariff(20, 26, 4))
    summary = run.summary()
    assert (summary["slots"], summary["rolling"], run.files) == (46, False, {})
    assert 20 <= run.prices.values.min() < run.prices.values.max() <= 26
    assert summary["error_percent"] < summary["flat_error_percent"] / 2


def test_a_chain_in_format_1_goes_on_and_its_days_teach(tmp_path):
    stored = json.loads((SAMPLE / "twin.json").read_text())["days"]
    days = read_history(SAMPLE).days
    metered = join([past.series(past.forecast_kw, "power_kw") for past in days])
    run = tauheat.price_realistic(SCENARIO, previous=SAMPLE, metered=metered)
    run.save(tmp_path)
    *kept, new = read_history(tmp_path).days
    assert (new.day, run.summary()["metered_days"]) == (days[-1].day + timedelta(1), len(days) - 1)
    for past, entry in zip(kept, stored, strict=True):
        assert past.price_ct_kwh.tolist() == entry["price_ct_kwh"]
        assert past.forecast_kw.tolist() == entry["foretold_kw"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace('"format": 1', '"format": 3'), "newer Tauheat"),
        (lambda text: text[:-40], "damaged"),
        (lambda text: text.replace('"target_kw": [', '"target_kw": [1, '), "damaged"),
        (lambda text: "[]", "damaged"),
    ],
)
def test_a_spoilt_chain_is_refused(tmp_path, spoil, message):
    (tmp_path / "twin.json").write_text(spoil((SAMPLE / "twin.json").read_text()))
    with pytest.raises(InputError, match=message):
        tauheat.price_realistic(SCENARIO, previous=tmp_path)


def test_chains_of_the_two_models_do_not_mix(chain, tmp_path):
    folder = shutil.copytree(chain[1], tmp_path / "run")
    with pytest.raises(InputError, match="was priced with --realistic"):
        tauheat.price(SCENARIO, previous=folder)
    tauheat.price(SCENARIO, FIRST_DAY, method="tau", rolling=True).save(folder)
    with pytest.raises(InputError, match="not part of a realistic chain"):
        tauheat.price_realistic(SCENARIO, previous=folder)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--day", FIRST_DAY, "--slot", 5], "slots of 15, 20, 30 or 60 minutes"),
        (["--day", FIRST_DAY, "--method", "tau"], "excludes --realistic"),
        (["--day", FIRST_DAY, "--metered", "any.csv"], "needs --rolling or --previous"),
        (["--day", FIRST_DAY, "--peak-cap", 100], "too low for this fleet"),
        (["--day", "2025-03-08", "--previous", SAMPLE], "2025-03-05 was missed"),
    ],
)
def test_options_that_cannot_work_are_refused(chain, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        invoke("price", *chain[2], *options, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_quarter_hours_with_a_solar_noon_get_prices_that_cause_no_spikes():
    market = wavy_market(days=2, slot_s=900)
    sun = np.maximum(0, np.cos((np.arange(192) % 96 - 52) * np.pi / 36))
    scenario = replace(SCENARIO, market=market.with_values(market.values - 120 * sun, market.unit))
    run = tauheat.backtest_realistic(scenario, FIRST_DAY, 2)
    assert run.outcome.load_kw.max() < 1.3 * run.target_kw.max()
    assert run.summary()["error_percent"] < run.summary()["flat_error_percent"] / 2

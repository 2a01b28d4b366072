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
    low_kw, high_kw = run.columns["expected_low_kw"], run.columns["expected_high_kw"]
    assert ((low_kw < run.outcome.load_kw) & (run.outcome.load_kw < high_kw)).all()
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
    searches, search = [], daily.search_by_hour
    monkeypatch.setattr(daily, "search_by_hour", lambda task: searches.append(task) or search(task))
    resumed = tauheat.backtest_realistic(SCENARIO, FIRST_DAY, 3, resume_in=tmp_path)
    assert len(searches) == 1
    assert resumed.table() == chain[0].table()


def test_only_readings_that_exist_at_noon_the_day_before_move_the_forecast(chain, tmp_path):
    run, folder, _ = chain
    higher = run.prices.with_values(1.15 * run.outcome.load_kw, "power_kw")

    def twin_and_forecast_kwh(metered):
        path = write_series(tmp_path / "metered.csv", metered)
        later = tauheat.price_realistic(SCENARIO, previous=folder, metered=path)
        day = json.loads(later.files["twin.json"])["days"][-1]
        return sum(day["twin_kw"]), sum(day["foretold_kw"]), later

    twin_kwh, foretold_kwh, later = twin_and_forecast_kwh(higher.slots(0, 48))
    assert foretold_kwh / twin_kwh == pytest.approx(1.13, abs=0.04)
    assert later.summary()["past_forecast_error_percent"] == pytest.approx(100 * 0.15 / 1.15)
    twin_kwh, foretold_kwh, later = twin_and_forecast_kwh(higher.slots(48, 72))
    assert foretold_kwh == pytest.approx(twin_kwh)
    assert "has no readings for 2025-03-04" in later.warnings[0]


def test_a_day_alone_works_when_the_clocks_change_and_with_one_kind_of_heater(tmp_path):
    fleet = make_fleet(np.array([150.0]), np.array([1.3]), count=1e5, daily_draw_l=130)
    scenario = Scenario(fleet, BERLIN, wavy_market(date(2025, 3, 30), 1, 1800))
    run = tauheat.price_realistic(scenario, tariff=tauheat.Tariff(20, 26, 4))
    summary = run.summary()
    assert (summary["slots"], summary["rolling"], run.files) == (46, False, {})
    assert 20 <= run.prices.values.min() < run.prices.values.max() <= 26
    assert summary["error_percent"] < summary["flat_error_percent"] / 2


def test_a_chain_in_format_1_goes_on():
    history = read_history(SAMPLE)
    run = tauheat.price_realistic(SCENARIO, previous=SAMPLE)
    assert [past.day for past in history.days] == [FIRST_DAY, FIRST_DAY + timedelta(days=1)]
    assert run.prices.days(BERLIN) == [FIRST_DAY + timedelta(days=2)]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer Tauheat"),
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
    assert run.outcome.load_kw.max() < 2 * run.target_kw.max()
    assert run.summary()["error_percent"] < run.summary()["flat_error_percent"] / 2

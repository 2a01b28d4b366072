import json
import shutil
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import tauheat
from support.pricing import BERLIN, FIRST_DAY, replayed_kw, synthetic_scenario
from tauheat.runs import operations
from tauheat.runs.ideal_state import load_chain

VERSION_1 = Path(__file__).parent / "run-v1"
DAY = timedelta(days=1)


@pytest.fixture(scope="module")
def scenario():
    return synthetic_scenario(8)


@pytest.fixture(scope="module")
def three_days(scenario):
    return tauheat.backtest(scenario, FIRST_DAY, 3)


def test_daily_runs_give_the_backtests_prices_and_never_see_later_days(
    scenario, three_days, tmp_path
):
    prices = []
    for number in range(3):
        day = FIRST_DAY + number * DAY
        only_today = replace(scenario, market=scenario.market.day(day, BERLIN))
        run = tauheat.price(only_today, day, rolling=True, previous=tmp_path if number else None)
        run.save(tmp_path)
        prices.extend(run.prices.values)
    assert prices == three_days.prices.values.tolist()
    assert run.outcome.load_kw == pytest.approx(three_days.outcome.load_kw[48:])


def test_heaters_plan_again_each_noon(three_days):
    by_cbc = replayed_kw(three_days, [(0, 12, 24), (12, 36, 48), (36, 72, 72)])
    assert three_days.outcome.load_kw == pytest.approx(by_cbc, abs=1e-3)


def test_evaluate_plays_a_backtests_prices_alike(scenario, three_days, tmp_path):
    three_days.save(tmp_path)
    again = tauheat.evaluate(scenario, tmp_path / "prices.csv")
    assert again.table() == three_days.table()
    assert again.summary()["floor_percent"] == three_days.summary()["floor_percent"]


def test_an_interrupted_backtest_resumes_but_not_with_other_inputs(
    scenario, three_days, tmp_path, monkeypatch
):
    def interrupt(day):
        if day > FIRST_DAY:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tauheat.backtest(scenario, FIRST_DAY, 3, resume_in=tmp_path, on_day=interrupt)
    solved, best = [], operations._METHODS["best"]
    monkeypatch.setitem(operations._METHODS, "best", lambda task: solved.append(1) or best(task))
    resumed = tauheat.backtest(scenario, FIRST_DAY, 3, resume_in=tmp_path)
    assert resumed.table() == three_days.table()
    assert len(solved) == 1
    other = tauheat.backtest(synthetic_scenario(3), FIRST_DAY, 3, resume_in=tmp_path)
    assert len(solved) == 4
    other.save(tmp_path)
    assert not (tmp_path / "unfinished.json").exists()


def test_a_missed_day_names_the_way_back(scenario):
    with pytest.raises(tauheat.InputError, match=r"2026-03-03 was missed.*--rolling"):
        tauheat.price(scenario, FIRST_DAY + 2 * DAY, previous=VERSION_1)
    with pytest.raises(tauheat.InputError, match="cannot come before"):
        tauheat.price(scenario, FIRST_DAY, previous=VERSION_1)


def test_a_version_1_folder_continues_with_a_changed_fleet():
    chain, scenario = load_chain(VERSION_1), synthetic_scenario(10)
    t_c = chain.temperatures_for(scenario.fleet.rows(np.arange(9, -1, -1)))
    assert t_c.tolist() == [40, 40, *chain.t_c[::-1]]
    assert chain.t_c.max() > 45
    summary = tauheat.price(scenario, previous=VERSION_1).summary()
    assert summary["start"] == "2026-03-03T00:00:00+01:00"
    assert json.loads((VERSION_1 / "summary.json").read_text()).keys() <= summary.keys()


def test_a_damaged_or_newer_state_is_refused(tmp_path):
    state = Path(shutil.copy(VERSION_1 / "state.npz", tmp_path))
    state.write_bytes(state.read_bytes()[:500])
    with pytest.raises(tauheat.InputError, match="damaged"):
        load_chain(tmp_path)
    np.savez(state, header=np.frombuffer(b'{"format": 2}', np.uint8))
    with pytest.raises(tauheat.InputError, match="newer"):
        load_chain(tmp_path)


@pytest.mark.parametrize(
    ("name", "first_day", "slots"),
    [
        ("de-lu-2024.csv", date(2024, 3, 30), [24, 23, 24]),
        ("at-2025-10-to-2026-08-15min.csv", date(2025, 10, 25), [96, 100]),
    ],
)
def test_a_chain_crosses_a_clock_change(data, name, first_day, slots):
    scenario = synthetic_scenario(5, market=data / "market" / name)
    run = tauheat.backtest(scenario, first_day, len(slots))
    ends = np.cumsum(slots)
    noons = [0, *(ends[:-1] - slots[0] // 2), ends[-1]]
    by_cbc = replayed_kw(run, list(zip(noons, noons[1:], ends, strict=False)))
    assert run.outcome.load_kw == pytest.approx(by_cbc, abs=1e-3)

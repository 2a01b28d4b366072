"""The studies run here on a small fleet and on plain duals, which take no time."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import tauheat as api
from support.reports import BERLIN, DAY, wavy_market, write_market
from tauheat.ideal.pricing.tau import tau_method
from tauheat.ideal.response import respond
from tauheat.ideal.tanks import Horizon
from tauheat.model.fleet import generate_fleet
from tauheat.model.scenario import Scenario
from tauheat.model.series import join
from tauheat.studies.cases import draw_cases
from tauheat.studies.evolution import evolve
from tauheat.studies.page import run_studies
from tauheat.studies.questions import distance, fleets, methods, shiftable, slots, thermal
from tauheat.studies.trial import try_chain


def _scenario(market):
    return Scenario(generate_fleet(1), BERLIN, market, slot_minutes=60)


@pytest.fixture(scope="module")
def case():
    (drawn,) = draw_cases(_scenario(wavy_market(days=3)), 1)
    return replace(drawn, method=methods.plain_duals).with_fleet(generate_fleet(12))


def _numbers(finding):
    """By the row's labels."""
    labels = 1 + (finding.rows[0][0] == "Prices" and len(finding.rows[0]) > 3)
    return {
        ", ".join(row[:labels]): [float(cell.split()[-1]) for cell in row[labels:] if cell]
        for row in finding.rows[1:]
    }


def test_the_command_answers_a_chosen_question(tauheat, tmp_path):
    market = write_market(tmp_path / "market.csv", wavy_market(days=3))
    done = tauheat(
        "study", "--market", market, "--only", "precision", "--cases", 1, "--out", tmp_path
    )
    page = (tmp_path / "study.md").read_text(encoding="utf-8")
    assert page in done.stdout and page.count("## ") == 1
    rows = [line.split("|") for line in page.splitlines() if line[2:3].isdigit()]
    best = [float(row[3]) for row in rows]
    assert len(best) == 4 and best[0] > 2 * best[2]


def test_too_short_a_file_is_refused(tauheat, tmp_path):
    market = write_market(tmp_path / "market.csv", wavy_market(days=2))
    done = tauheat("study", "--market", market, "--out", tmp_path / "out", code=2)
    assert "market.csv: 3 whole days in a row" in done.stderr


def test_a_file_in_place_of_the_folder_is_refused_before_any_work(case, tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(api.TauheatError, match="it is a file"):
        run_studies([case], ["precision"], tmp_path / "out", on_step=pytest.fail)


def test_cases_keep_clear_of_gaps():
    later = DAY + timedelta(days=10)
    market = join([wavy_market(days=4).slots(0, 90), wavy_market(later, 3)])
    assert [case.day for case in draw_cases(_scenario(market), 2)] == [DAY, later]


def test_a_chain_is_priced_as_backtest_prices_it(case):
    trial = try_chain(case.scenario, DAY, 2, case.tariff, tau_method)
    run = api.backtest(case.scenario, DAY, 2, method="tau")
    assert trial.price.tolist() == run.prices.values.tolist()
    assert trial.error_percent == pytest.approx(run.summary()["error_percent"])


def test_larger_fleets_follow_better(case, monkeypatch):
    monkeypatch.setattr(fleets, "_SIZES", (3, 60))
    sizes, luck = fleets.study([case])
    assert _numbers(sizes)["60"][1] < _numbers(sizes)["3"][1] / 2
    assert float(luck.rows[1][0]) < float(luck.rows[1][2]) < float(luck.rows[1][4])


def test_no_method_beats_direct_control(case):
    errors = {name: row[0] for name, row in _numbers(methods.study([case])[0]).items()}
    assert min(errors, key=errors.get) == "None: direct control"
    assert errors["Algorithm 1"] < errors["Flat"]


def test_evolution_improves_within_the_tariff(case):
    early, late = evolve(case.problem, 50), evolve(case.problem, 2000)
    assert case.error_under(late) < 0.8 * case.error_under(early)
    assert late.tolist() == case.tariff.fitted(late).tolist()


def test_each_decimal_parts_tanks_about_ten_times_closer(case, monkeypatch):
    monkeypatch.setattr(distance, "_TANKS", 2)
    resolution, spacing, clustering, knowledge = map(_numbers, distance.study([case]))
    assert 4 <= resolution["3"][0] / resolution["4"][0] <= 25
    assert resolution["3"][1] > resolution["3"][0] == resolution["3"][2]
    assert spacing["0"][0] > 2 * spacing["2"][0]
    assert clustering["5"][0] < clustering["0.1"][0] <= 12
    assert knowledge["0"] == [round(case.error_percent, 1)] * 2
    assert knowledge["10"][1] > knowledge["0"][1]


def test_shorter_slots_keep_the_target_and_so_the_floor(case, monkeypatch):
    monkeypatch.setattr(slots, "_MINUTES", (60, 15))
    quarters = replace(case, slot_minutes=15).target.values
    assert quarters.tolist() == np.repeat(case.target.values, 4).tolist()
    found = _numbers(slots.study([case])[0])
    assert found["15"][-1] == pytest.approx(found["60"][-1], abs=0.3)


def test_a_freezer_cools_ahead_only_for_a_rise_above_its_leak():
    freezer = thermal.freezers(np.random.default_rng(0)).take(slice(0, 1))
    horizon, hours = Horizon(np.ones(24), np.zeros(24)), np.arange(24)
    gentle, steep = (
        respond(freezer, horizon, np.exp(rate * hours / freezer.tau_h)) for rate in (0.9, 1.1)
    )
    assert gentle.band_heat_kwh.max() == pytest.approx(freezer.low_kwh[0])
    assert steep.band_heat_kwh.max() == pytest.approx(freezer.high_kwh[0])
    assert 0.5 < gentle.energy_kwh[0] < 1.0  # a day's use of a chest freezer


def test_buffers_spoil_prices_that_were_not_made_for_them(case):
    *_, shifted, ignored, together, floor = _numbers(thermal.study([case])[0])["10 buffer tanks"]
    assert shifted > 20 and floor < together < ignored


def test_a_car_takes_the_cheapest_hours_and_a_washer_the_cheapest_run():
    price = np.array([31, 28, 35, 29, 29, 31.0])
    assert shiftable.run_kw(shiftable.CAR._replace(energy_kwh=15), price).tolist() == [
        0,
        11,
        0,
        4,
        0,
        0,
    ]
    assert shiftable.run_kw(shiftable.WASHER, price).tolist() == [0, 0, 0, 0.5, 0.5, 0]


def test_cars_gather_at_the_reset(case):
    found = _numbers(shiftable.study([case])[0])
    error, _, after_reset, anyway = found["Algorithm 3, 25 cars"]
    assert error > 2 * found["Algorithm 3, None"][0] and after_reset > anyway

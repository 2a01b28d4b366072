from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from matplotlib.image import imread

from support.reports import DAY, wavy_market, write_market
from tauheat.model.fleet import generate_fleet
from tauheat.studies.cases import market_scenario
from tauheat.studies.paper.claims import Claim
from tauheat.studies.paper.one_tank import example, monte_carlo
from tauheat.studies.paper.replay import fleet_numbers, replay


def test_the_command_writes_every_figure_and_the_table(tauheat, tmp_path):
    market, out = write_market(tmp_path / "market.csv", wavy_market(days=6)), tmp_path / "out"
    done = tauheat("reproduce", "--market", market, "--from", DAY, "--fleets", 2, "--out", out)
    page = (out / "paper.md").read_text(encoding="utf-8")
    for name in [*(f"fig{number}.png" for number in range(1, 7)), "eq19.png"]:
        assert imread(out / name).std() > 0.05
        assert f"({name})" in page
    for text in (page, done.stdout):
        assert all(f"| {number} " in text for number in ("63.6", "113", "17.1", "20.8", "75.7"))
        assert "not like for like" in text
        assert "| nan" not in text


def test_a_file_without_the_papers_days_is_refused_with_a_way_out(tauheat, tmp_path):
    market = write_market(tmp_path / "market.csv", wavy_market(days=6))
    done = tauheat("reproduce", "--market", market, "--out", tmp_path / "out", code=2)
    assert all(word in done.stderr for word in ("2016-01-01", "--from", "market.csv"))
    assert not (tmp_path / "out").exists()


def test_the_papers_days_give_numbers_near_the_papers(data):
    scenario = market_scenario(data / "market" / "de-2016.csv", None, "Europe/Berlin")
    fleets = (replace(scenario, fleet=generate_fleet(50, seed)) for seed in range(3))
    each = [fleet_numbers(replay(fleet, date(2016, 1, 1))) for fleet in fleets]
    published = {
        "flat_error": (63.6, 1.5),
        "exchange_error": (113, 4),
        "tau_error": (17.1, 5),
        "first_rmsd": (5.4, 0.6),
        "paid_largest_tau": (1.13, 0.03),
        "paid_smallest_tau": (1.26, 0.03),
        "week_flat_error": (75.7, 3),
    }
    for key, (value, within) in published.items():
        assert np.median([numbers[key] for numbers in each]) == pytest.approx(value, abs=within), (
            key
        )


def test_a_claim_agrees_only_within_our_range_and_its_rounding():
    claim = Claim("Fig. 4", "Error", "17.1", 1, value=17.1, slack=0.05)
    assert claim.row([30, 12, 16])[3:6] == ["16.0", "12.0 to 30.0", "agrees"]
    assert [claim.verdict(ours) for ours in ([17.14], [17.2, 30], [10, 17])] == [
        "agrees",
        "differs",
        "differs",
    ]
    assert replace(claim, value=None).verdict([17.1]) == ""


def test_the_example_plan_behaves_as_the_paper_describes():
    plan = example()
    edged = np.concatenate([[np.inf], plan.effective_price, [np.inf]])
    minima = np.flatnonzero((edged[1:-1] < edged[:-2]) & (edged[1:-1] < edged[2:])) + 1
    assert minima.tolist() == [5, 16, 24]
    assert plan.duty[[4, 15]] == pytest.approx(1)
    assert plan.t_c[5:7] == pytest.approx(70)
    assert plan.t_c[15] < 69 and not plan.duty[16:23].any() and plan.duty[23] > 0


def test_the_monte_carlo_behaves_as_the_paper_describes():
    sample = monte_carlo()
    assert sample.draws_l.shape == (1000, 24)
    assert np.count_nonzero(sample.draws_l, axis=1).max() == 10
    minimum, maximum, twice = sample.cases.values()
    assert minimum.error_percent < 5 < maximum.error_percent
    surplus = maximum.profiles.mean(axis=0) - maximum.average_model
    assert surplus[10:14].sum() < 0 < surplus[15:].sum()
    assert twice.peak_percent(slice(0, 12)) > 99 and twice.peak_percent(slice(12, 24)) < 90

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from support.pricing import column
from support.rigging import BERLIN
from support.worlds import invoke, wavy_market, write_series
from tauheat.ideal.reachable import ReachableTarget
from tauheat.ideal.response import respond
from tauheat.ideal.tanks import horizon_of, tanks_of
from tauheat.model.draws import DEFAULT_DRAWS
from tauheat.model.fleet import generate_fleet
from tauheat.model.measures import error_percent
from tauheat.model.scenario import Scenario
from tauheat.readers.inputs import fleet_csv
from tauheat.runs.assess import find_floor
from tauheat.support.errors import InputError

FLEET = generate_fleet(12)
DAY = wavy_market(days=1)
SUN = np.maximum(0, np.cos((np.arange(24) - 12.5) * np.pi / 13))


def _target(day, cap_kw=None, fleet=FLEET):
    target = ReachableTarget(DEFAULT_DRAWS, BERLIN)(fleet, day, cap_kw or np.inf)
    floor = find_floor(Scenario(fleet, BERLIN), target)
    assert error_percent(floor.load_kw, target.values, target.length_h) < 0.01
    return target.values


def test_without_a_binding_cap_it_costs_what_the_heaters_own_plans_cost():
    own_kw = respond(tanks_of(FLEET), horizon_of(DAY, DEFAULT_DRAWS, BERLIN), DAY.values).load_kw
    assert _target(DAY, 1e6) @ DAY.values == pytest.approx(own_kw @ DAY.values, rel=1e-5)


def test_a_lower_cap_is_kept_and_costs_more():
    targets_kw = [_target(DAY, cap_kw) for cap_kw in (12, 8, 5)]
    assert [kw.max() for kw in targets_kw] == pytest.approx([12, 8, 5])
    assert (np.diff([kw @ DAY.values for kw in targets_kw]) > 0).all()


def test_the_cap_counts_heaters_that_ignore_prices_and_negative_prices_fill_no_tank_at_midnight():
    fleet = replace(FLEET, responsive_share=np.full(12, 0.7))
    target_kw = _target(DAY.with_values(DAY.values - 200, DAY.unit), 6, fleet)
    assert target_kw.max() == pytest.approx(6)
    assert target_kw.sum() < fleet.daily_draw_kwh.sum() + 1.12 * fleet.standby_kwh_per_day.sum()


def test_a_cap_that_is_too_low_is_refused_with_one_that_works():
    with pytest.raises(InputError, match="too low for 2025-03-03") as refusal:
        _target(DAY, 1.0)
    least_kw = float(re.search(r"([\d.]+) kW would do", str(refusal.value))[1])
    assert _target(DAY, least_kw).max() <= least_kw
    with pytest.raises(InputError, match="too low"):
        _target(DAY, 0.9 * least_kw)


def test_a_small_surplus_is_used_up_and_the_rest_is_bought_evenly():
    bought_kw = _target(DAY.with_values(2 * SUN, "surplus_kw")) - 2 * SUN
    assert bought_kw.min() > 0
    assert np.ptp(bought_kw[:19]) < 0.3 * bought_kw.mean()


def test_with_a_large_surplus_nothing_is_bought_once_the_sun_is_up():
    target_kw = _target(DAY.with_values(14 * SUN, "surplus_kw"))
    assert np.maximum(0, target_kw - 14 * SUN)[8:].sum() < 0.03 * target_kw.sum()
    assert target_kw[:6].sum() > 0  # tanks that start at their minimum cannot wait for it


def test_a_target_goes_with_a_cap_and_with_a_market(tmp_path):
    (tmp_path / "fleet.csv").write_text(fleet_csv(generate_fleet(30)))
    plan = write_series(tmp_path / "plan.csv", DAY.with_values(4 + 12 * SUN, "target_kw"))
    given = ["--fleet", tmp_path / "fleet.csv", "--target", plan, "--method", "tau", "--json"]
    given += ["--market", write_series(tmp_path / "market.csv", DAY), "--peak-cap", 12]
    summary = json.loads(invoke("price", *given, "--out", tmp_path / "run"))
    target_kw, load_kw = (
        np.array(column(tmp_path / "run", name), float) for name in ("target_kw", "expected_kw")
    )
    assert target_kw == pytest.approx(np.minimum(12, 4 + 12 * SUN), abs=1e-3)
    assert summary["market_cost"] == pytest.approx(load_kw @ DAY.values / 1000, abs=1e-3)


@pytest.mark.parametrize("aim", ["cap", "surplus"])
def test_the_commands_price_and_judge_these_targets(tmp_path, aim):
    (tmp_path / "fleet.csv").write_text(fleet_csv(generate_fleet(30)))
    given = ["--fleet", tmp_path / "fleet.csv", "--json"]
    if aim == "cap":
        given += ["--market", write_series(tmp_path / "market.csv", DAY), "--peak-cap", 14]
    else:
        sun = DAY.with_values(20 * SUN, "surplus_kw")
        given += ["--surplus", write_series(tmp_path / "sun.csv", sun)]
    priced = json.loads(invoke("price", *given, "--out", tmp_path / "a"))
    prices = tmp_path / "a" / "prices.csv"
    judged = json.loads(invoke("evaluate", *given, "--prices", prices, "--out", tmp_path / "b"))
    assert judged["error_percent"] == pytest.approx(priced["error_percent"])
    assert priced["error_percent"] < 15 < priced["flat_error_percent"] / 2


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--market", "--peak-cap=nan"], "above 0 kW"), (["--market", "--max-ramp=9"], "--realistic")],
)
def test_a_cap_that_makes_no_sense_is_refused(tmp_path, options, message):
    (tmp_path / "fleet.csv").write_text(fleet_csv(FLEET))
    source = [options[0], write_series(tmp_path / "market.csv", DAY), options[1]]
    with pytest.raises(InputError, match=message):
        invoke("price", "--fleet", tmp_path / "fleet.csv", *source, "--out", tmp_path / "out")

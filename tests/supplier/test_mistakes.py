"""The commands other than the daily job warn of likely mistakes, and keep what they replace."""

import json
from dataclasses import replace

import numpy as np
import pytest

import tauheat
from support.pricing import FIRST_DAY, synthetic_scenario
from support.publishing import write_run
from support.reports import BERLIN, rising_prices, run_of, wavy_market
from tauheat.model.plausibility import implausible_market, implausible_prices
from tauheat.publishing.keys import create_key
from tauheat.publishing.publisher import publish
from tauheat.readers.markets import read_market
from tauheat.support.backups import replace_file


def priced(scenario=None, day=FIRST_DAY, **options):
    return tauheat.price(scenario or synthetic_scenario(3), day, method="tau", **options)


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("band", "said"),
    [((0.28, 0.35), "0.28 EUR is 28 ct"), ((0.28, 35), "euros"), ((280, 350), "ten times")],
)
def test_a_mistyped_band_is_named_when_pricing(band, said):
    assert any(said in text for text in priced(tariff=tauheat.Tariff(*band)).warnings)


@pytest.mark.parametrize("band", [(28, 35), (8, 12), (45, 90)])
def test_ordinary_bands_pass(band):
    assert implausible_prices(*band) is None


def test_publish_shows_the_range_and_warns(tmp_path):
    create_key(tmp_path)
    run = write_run(tmp_path / "run", price=lambda at: 0.28 if at else 0.35)
    (run / "summary.json").write_text(json.dumps({"format": 1, "method": "best"}))
    receipt = publish(run, tmp_path, tmp_path / "prices.jws")
    assert "between 0.28 and 0.35 ct/kWh" in receipt.summary
    assert ["euros" in text for text in receipt.warnings] == [False, True, False]
    assert "ideal heaters" in receipt.warnings[2]


@pytest.mark.parametrize(
    ("factor", "unit"), [(1e-3, "in MW?"), (1e3, "in W?"), (0.25, "kWh a slot"), (0.7, None)]
)
def test_a_target_s_likely_unit_is_named(factor, unit):
    prices = rising_prices(wavy_market(minutes=15))
    needed_kw = run_of(prices).flat.load_kw.mean()
    warnings = run_of(prices, target_kw=np.full(96, factor * needed_kw)).warnings
    assert [unit in text for text in warnings if "Is it in" in text] == [True] * bool(unit)


@pytest.mark.parametrize(
    ("first", "price", "said"), [(0, 80, "whole day"), (1, 80, "23 hours"), (12, 0, "padded")]
)
def test_a_stand_in_for_market_prices_is_named(first, price, said):
    market = wavy_market(FIRST_DAY)
    market.values[first:] = price
    run = priced(replace(synthetic_scenario(3), market=market))
    assert any(said in text for text in run.warnings)


@pytest.mark.parametrize("name", ["de-2016", "de-lu-2024", "at-2025-10-to-2026-08-15min"])
def test_no_real_market_day_is_taken_for_a_stand_in(data, name):
    market = read_market(data / "market" / f"{name}.csv", BERLIN)
    days = market.days(BERLIN)[1:-1]
    assert not any(implausible_market(market.day(day, BERLIN), day) for day in days)


def test_a_run_that_is_replaced_is_kept_once(tmp_path):
    first, second = priced(rolling=True), priced(day=FIRST_DAY.replace(day=3))
    assert first.save(tmp_path) is None and first.save(tmp_path) is None
    before = files(tmp_path)
    assert second.save(tmp_path) == tmp_path / "replaced" / "1"
    assert files(tmp_path / "replaced" / "1") == before
    assert "state.npz" in before and "state.npz" not in files(tmp_path)
    assert [run.save(tmp_path).name for run in (first, second)] == ["2", "1"]


def test_a_file_that_is_replaced_is_kept(tmp_path):
    path = tmp_path / "fleet.csv"
    kept = [replace_file(path, text) for text in ("by hand", "new", "new", "newer")]
    assert [copy and copy.read_text() for copy in kept] == [None, "by hand", None, "new"]
    assert (kept[1].name, path.read_text()) == ("fleet.replaced-1.csv", "newer")

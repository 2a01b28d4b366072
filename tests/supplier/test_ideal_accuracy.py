"""The errors that `--method best` reaches. Each bound is about a tenth above the measured value."""

from datetime import date

import pytest

import tauheat
from support.pricing import FIRST_DAY, synthetic_scenario


@pytest.mark.parametrize(
    ("heaters", "slot_minutes", "most_percent"),
    [(50, None, 5.9), (20, 15, 9.2), (20_000, None, 5.8)],
)
def test_a_synthetic_day(heaters, slot_minutes, most_percent):
    scenario = synthetic_scenario(heaters, 3, slot_minutes=slot_minutes)
    summary = tauheat.price(scenario, FIRST_DAY).summary()
    assert summary["floor_percent"] < summary["error_percent"] <= most_percent


def test_a_synthetic_chain():
    summary = tauheat.backtest(synthetic_scenario(30, 3), FIRST_DAY, 2).summary()
    assert summary["floor_percent"] < summary["error_percent"] <= 5.6


def test_the_papers_day(data):
    scenario = synthetic_scenario(50, 1, data / "market" / "de-2016.csv")
    assert tauheat.price(scenario, date(2016, 1, 1)).summary()["error_percent"] <= 6.7


def test_the_papers_six_days(data):
    scenario = synthetic_scenario(50, 1, data / "market" / "de-2016.csv")
    assert tauheat.backtest(scenario, date(2016, 1, 1), 6).summary()["error_percent"] <= 6.2

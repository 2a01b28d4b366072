import csv
import json
from datetime import date, datetime

import numpy as np
import pytest
from click.testing import CliRunner

from support.exports import BERLIN
from tauheat.cli import cli
from tauheat.readers.markets import read_market

PER_MWH = {"octopus": ("price_gbp_mwh", 10), "tibber": ("price_eur_mwh", 1000)}


def test_every_export_converts_to_its_expected_reading(data, tmp_path):
    expectations = json.loads((data / "formats" / "expected.json").read_text(encoding="utf-8"))
    assert len(expectations) >= 34
    for name, expected in expectations.items():
        several = name == "nordpool-15min-five-areas.json"
        usual = ("price_nok_mwh" if several else "price_eur_mwh", 1)
        unit, factor = PER_MWH.get(name.partition("-")[0], usual)
        out = tmp_path / f"{name}.csv"
        arguments = ["market", "convert", str(data / "formats" / name), "--out", str(out)]
        CliRunner().invoke(cli, arguments + ["--zone", "NO1"] * several, catch_exceptions=False)
        header, *rows = csv.reader(out.read_text().splitlines())
        starts_s = [datetime.fromisoformat(start).timestamp() for start, _ in rows]
        prices = np.array([float(price) for _, price in rows]) / factor
        assert header == ["start", unit], name
        assert starts_s[0] == datetime.fromisoformat(expected["first_start"]).timestamp(), name
        assert set(np.diff(starts_s)) == {expected["slot_minutes"] * 60}, name
        found = len(prices), prices[0], prices[-1], prices.sum(), (prices < 0).sum()
        keys = "count", "first_price", "last_price", "sum", "negative_slots"
        assert found == pytest.approx(tuple(expected[key] for key in keys), abs=1e-4), name


def test_hourly_days_stay_hourly_in_a_file_that_changes_to_quarters(data):
    market = read_market(data / "formats" / "entsoe-xml-mixed-60-then-15.xml", BERLIN)
    assert [len(market.day(day, BERLIN)) for day in market.days(BERLIN)] == [24, 24, 96, 96]


def test_whole_years_have_their_short_and_long_days(data):
    hourly = read_market(data / "market" / "de-lu-2024.csv", BERLIN)
    assert (len(hourly), hourly.notes) == (8784, ())
    assert len(hourly.day(date(2024, 3, 31), BERLIN)) == 23
    quarters = read_market(data / "market" / "at-2025-10-to-2026-08-15min.csv", BERLIN)
    assert len(quarters.day(date(2025, 10, 26), BERLIN)) == 100
    assert len(quarters.day(date(2026, 3, 29), BERLIN)) == 92

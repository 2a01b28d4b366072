"""The season's page, and the level of the prices."""

import csv
import re
from datetime import timedelta

import numpy as np
import pytest

import tauheat as api
from support.jobs import add_market, configure, write_load
from support.pricing import column
from support.reports import DAY, wavy_market

DAYS = [DAY + timedelta(days=ahead) for ahead in range(8)]


def values(folder, day, name):
    return np.array(column(folder / "runs" / str(day), name), float)


def row(page, label):
    cells = re.search(rf'<th scope="row">{re.escape(label)}[^<]*</th>(.*)', page)[1]
    return [float(cell.replace(",", "")) for cell in re.findall(r"<td>([\d,.]+)</td>", cells)]


def test_the_page_sets_forecasts_meters_and_thermostats_side_by_side(folder):
    configure(folder, daily="imbalance-price = 50")
    days = DAYS[0], DAYS[2]
    add_market(folder, *days)
    for day in days:
        path = api.run_daily(folder, day).run / "prices.csv"
        header, *rows = csv.reader(path.read_text().splitlines())
        lines = [[*header, "thermostat_kw"], *([*cells, "30"] for cells in rows)]
        path.write_text("".join(",".join(cells) + "\n" for cells in lines))
    price, forecast_kw, target_kw = (
        np.concatenate([values(folder, day, name) for day in days])
        for name in ("price_ct_kwh", "expected_kw", "target_kw")
    )
    write_load(folder / "metered" / "first.csv", days[0], 1.25 * forecast_kw[:24])
    page = api.run_daily(folder, days[1]).season.read_text(encoding="utf-8")

    level = np.repeat([1.25, 1], 24)
    loads_kw = np.array([level * forecast_kw, level * 30])
    market = np.concatenate([wavy_market(day).values for day in days])
    off_kwh = forecast_kw[:24].sum() / 4
    assert "missed the meters by 20.0%" in page and "11 Jan (missed)" in page
    assert row(page, "Peak load") == pytest.approx(loads_kw.max(axis=1), abs=0.06)
    assert row(page, "Cost at market") == pytest.approx(loads_kw @ market / 1000, abs=0.01)
    assert row(page, "Imbalance if the t") == pytest.approx(
        abs(loads_kw - target_kw).sum(1), abs=0.6
    )
    assert row(page, "Imbalance if the f") == pytest.approx([off_kwh], abs=0.6)
    assert f"<td>{50 * off_kwh / 1000:.2f}</td>" in page
    assert row(page, "Customers paid") == pytest.approx([loads_kw[0] @ price / 100], abs=0.01)
    ours, theirs = loads_kw @ market / loads_kw.sum(axis=1)
    assert f"A kWh costs you {(ours - theirs) / 10:.2f} ct more" in page
    assert row(page, "Wed 10 Jan")[2] == 20


def test_the_band_is_scaled_to_a_stated_mean_price(folder):
    configure(folder, daily="mean-price = 22")
    add_market(folder, *DAYS)
    summaries = [api.run_daily(folder, day).summary for day in DAYS]
    low, high, mean, kwh = (
        np.array([summary[key] for summary in summaries])
        for key in ("min_price_ct_kwh", "max_price_ct_kwh", "mean_price_ct_kwh", "energy_kwh")
    )
    assert mean[0] == pytest.approx(22, abs=0.05)
    assert np.average(mean, weights=kwh) == pytest.approx(22, abs=0.05)
    assert high / low == pytest.approx(35 / 28, rel=1e-3)
    assert abs(np.diff(np.log(low))).max() < 0.0051

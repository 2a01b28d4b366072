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


def test_the_page_leads_with_the_net_result_like_for_like(folder):
    configure(folder, daily="imbalance-price = 50")
    days, thermostats_kw = (DAYS[0], DAYS[2]), (np.linspace(20, 60, 24), np.linspace(60, 20, 24))
    add_market(folder, *days)
    for day, other_kw in zip(days, thermostats_kw, strict=True):
        write_load(folder / "position" / f"{day}.csv", day, [30] * 24)
        path = api.run_daily(folder, day).run / "prices.csv"
        header, *rows = csv.reader(path.read_text().splitlines())
        lines = [[*header, "thermostat_kw", "cap_kw"]]
        lines += [[*cells, str(kw), "35"] for cells, kw in zip(rows, other_kw, strict=True)]
        path.write_text("".join(",".join(cells) + "\n" for cells in lines))
    price, forecast_kw = (
        np.concatenate([values(folder, day, name) for day in days])
        for name in ("price_ct_kwh", "expected_kw")
    )
    write_load(folder / "metered" / "first.csv", days[0], 1.5 * forecast_kw[:24])
    page = api.run_daily(folder, days[1]).season.read_text(encoding="utf-8")

    load_kw, other_kw = np.repeat([1.5, 1], 24) * forecast_kw, np.concatenate(thermostats_kw)
    loads_kw = np.array([load_kw, other_kw * load_kw.sum() / other_kw.sum()])
    # Thermostats miss as the fleet did, but only by the deviation of its 2.3 kW elements' chance.
    miss_kw = load_kw - forecast_kw
    chance_kw = miss_kw * np.sqrt(2.3 * load_kw[:24].mean() / np.mean(miss_kw[:24] ** 2))
    assert 0 < chance_kw.max() < miss_kw.max()
    bought_kw = np.array([np.full(48, 30), loads_kw[1] - chance_kw])
    market = np.concatenate([wavy_market(day).values for day in days])
    off_kwh, revenue = abs(loads_kw - bought_kw).sum(axis=1), load_kw @ price / 100
    net = revenue - (loads_kw @ market + 50 * off_kwh) / 1000
    assert f"<h2>Net result: {net[0]:.0f} EUR in 2 days</h2>" in page
    assert row(page, "Net result") == pytest.approx(net, abs=0.01)
    assert row(page, "Revenue") == pytest.approx([revenue] * 2, abs=0.01)
    assert row(page, "Day-ahead cost") == pytest.approx(bought_kw @ market / 1000, abs=0.01)
    assert row(page, "Imbalance, short") == pytest.approx(off_kwh, abs=0.6)
    assert row(page, "Peak load") == pytest.approx(loads_kw.max(axis=1), abs=0.06)
    assert "missed the meters by 33.3%" in page and "11 Jan (missed)" in page
    assert f"passed the cap on 1 day, by up to {load_kw[:24].max() - 35:.1f}" in page
    assert 'class="cap"' in page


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


def level_after(folder, metered_kw):
    """How far the band moves after a day on which the meters read this load."""
    configure(folder, daily="mean-price = 22")
    add_market(folder, *DAYS[:2])
    first = api.run_daily(folder, DAYS[0]).summary
    price, forecast_kw = (values(folder, DAYS[0], name) for name in ("price_ct_kwh", "expected_kw"))
    load_kw = metered_kw(price, forecast_kw)
    write_load(folder / "metered" / "first.csv", DAYS[0], load_kw)
    change = api.run_daily(folder, DAYS[1]).summary["min_price_ct_kwh"] / first["min_price_ct_kwh"]
    return change - 1, np.average(price, weights=load_kw)


@pytest.mark.parametrize(("hours", "change"), [(slice(None, 2), 0.005), (slice(-2, None), -0.005)])
def test_the_level_moves_by_half_a_percent_a_day_at_most(folder, hours, change):
    def in_two_hours(price, forecast_kw):
        return forecast_kw.sum() / 2 * np.isin(np.arange(24), np.argsort(price)[hours])

    moved, paid_ct_kwh = level_after(folder, in_two_hours)
    assert abs(paid_ct_kwh / 22 - 1) > 0.01 and moved == pytest.approx(change, abs=1e-4)


def test_the_level_makes_up_for_what_the_meters_show_over_four_days(folder):
    def a_little_in_the_dearest_hour(price, forecast_kw):
        return forecast_kw + 0.05 * forecast_kw.sum() * (np.arange(24) == price.argmax())

    moved, paid_ct_kwh = level_after(folder, a_little_in_the_dearest_hour)
    assert -0.0045 < moved < -0.001
    assert moved == pytest.approx((22 + (22 - paid_ct_kwh) / 4) / paid_ct_kwh - 1, abs=1e-4)


@pytest.mark.parametrize("text", ["{", '{"format": 1, "heaters": "many", "peak_cap_kw": []}'])
def test_a_damaged_old_summary_stops_neither_the_level_nor_the_page(folder, text):
    configure(folder, daily="mean-price = 22")
    add_market(folder, *DAYS[:2])
    (api.run_daily(folder, DAYS[0]).run / "summary.json").write_text(text)
    result = api.run_daily(folder, DAYS[1])
    assert result.summary["mean_price_ct_kwh"] == pytest.approx(22, abs=0.5)
    assert "2 days priced" in result.season.read_text(encoding="utf-8")


@pytest.mark.parametrize(("factor", "is_red"), [(1.1, False), (2.2, True)])
def test_both_pages_turn_red_where_recent_forecasts_missed_badly(folder, factor, is_red):
    add_market(folder, *DAYS[:3])
    api.run_daily(folder, DAYS[0])
    write_load(
        folder / "metered" / "a.csv", DAYS[0], factor * values(folder, DAYS[0], "expected_kw")
    )
    result = api.run_daily(folder, DAYS[2])
    assert result.summary["recent_forecast_error_percent"] == pytest.approx(
        100 - 100 / factor, abs=0.01
    )
    report, season = (
        path.read_text(encoding="utf-8") for path in (result.run / "report.html", result.season)
    )
    assert ('class="poor">\n<h2>Recent forecasts missed the meters by 55%' in report) == is_red
    assert ('<section id="verdict" class="poor">' in season) == is_red

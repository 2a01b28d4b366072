import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.reports import BERLIN, DAY, rising_prices, run_of, wavy_market
from tauheat.ideal.floor import Floor
from tauheat.model.days import day_span_s
from tauheat.model.fleet import generate_fleet, make_fleet
from tauheat.model.tariff import Tariff
from tauheat.report import drawing, figures, wording
from tauheat.report.axes import Axis, time_axis, value_axis
from tauheat.report.page import report_html
from tauheat.report.period import Period
from tauheat.report.verdict import verdict

PRICES = rising_prices(wavy_market())
FLAT = PRICES.with_values(np.full(24, 30.0), "price_ct_kwh")


def test_summary_gives_cost_and_losses_that_follow_from_the_loads(tmp_path):
    market = wavy_market(minutes=15, unit="price_gbp_mwh")
    run = run_of(rising_prices(market), market=market)
    run.save(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["market_currency"] == "GBP"
    assert summary["market_cost"] == pytest.approx(run.outcome.load_kw @ market.values / 4000)
    assert summary["flat_market_cost"] == pytest.approx(run.flat.load_kw @ market.values / 4000)
    # Tanks end at their minimum under both, so all extra energy was lost.
    extra_kwh = (run.outcome.load_kw - run.flat.load_kw).sum() / 4
    assert summary["extra_loss_kwh"] == pytest.approx(extra_kwh, abs=1e-5)
    assert extra_kwh > 0.1
    assert "GBP/MWh" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_only_heaters_that_answer_prices_lose_extra_heat():
    fleet = generate_fleet(6)
    some = replace(fleet, count=fleet.count * 10, responsive_share=fleet.responsive_share / 2)
    one, five = (run_of(PRICES, each).summary()["extra_loss_kwh"] for each in (fleet, some))
    assert five == pytest.approx(5 * one, rel=1e-5)


def test_a_flat_price_costs_nobody_more():
    assert run_of(FLAT).summary()["heaters_paying_more"] == 0
    assert run_of(PRICES).summary()["heaters_paying_more"] > 0


def test_a_target_above_all_elements_is_named_as_out_of_reach():
    target_kw = run_of(FLAT).outcome.load_kw.copy()
    target_kw[14] = 100
    run = run_of(FLAT, target_kw=target_kw)
    worst = max(run.summary()["out_of_reach"], key=lambda stretch: stretch["target_kw"])
    assert (worst["start"], worst["end"]) == (f"{DAY}T14:00:00+01:00", f"{DAY}T15:00:00+01:00")
    assert worst["target_kw"] == 100 and worst["reachable_kw"] <= 12
    assert "14:00–15:00, too high" in report_html(run).decode()


def test_misses_join_adjacent_slots_on_one_side_and_rank_by_energy():
    load_kw = np.full(24, 10.0)
    load_kw[[0, 5, 6, 7, 12]] = 13, 14, 12, 0, 10.2
    found = figures.misses(run_of(FLAT, target_kw=np.full(24, 10.0)), load_kw)
    assert [(miss.hours, miss.load_kw) for miss in found] == [(1, 0), (2, 13), (1, 13)]


def test_a_slot_that_the_prices_reach_is_not_out_of_reach():
    load_kw = run_of(FLAT).outcome.load_kw
    target_kw, floor_kw = load_kw.copy(), load_kw + 1
    target_kw[3] = 9
    run = run_of(FLAT, target_kw=target_kw, floor=Floor(floor_kw, True))
    assert [stretch.start_s for stretch in figures.out_of_reach(run)] == [FLAT.start_s[3]]


def test_verdict_on_a_target_that_is_met():
    run = replace(run_of(PRICES, target_kw=run_of(PRICES).outcome.load_kw), command="price")
    assert verdict(run).grade == "good"
    assert "tauheat publish" in verdict(run).advice[0]
    assert "publish" not in " ".join(verdict(replace(run, warnings=("too weak",))).advice)
    assert run.summary()["out_of_reach"] == []


def test_verdict_blames_a_target_of_the_wrong_size():
    said = verdict(run_of(PRICES, target_kw=run_of(PRICES).outcome.load_kw / 3))
    assert "target asks for more" in said.headline
    assert said.advice[0].startswith("Scale the target")


def test_verdict_blames_poor_prices_and_says_what_to_change():
    run = run_of(FLAT, target_kw=run_of(PRICES).outcome.load_kw)
    assert verdict(run).grade == "poor"
    assert "tauheat price" in verdict(run).advice[0]
    advice = " ".join(verdict(replace(run, method="tau", tariff=Tariff(decimals=1))).advice)
    assert "--method best" in advice and "--decimals" in advice and "varied fleet" in advice


@pytest.mark.parametrize(("slot", "advised"), [(23, True), (12, False)])
def test_verdict_suggests_a_chain_where_a_day_alone_ends_short(slot, advised):
    target_kw = run_of(FLAT).outcome.load_kw + 10 * (np.arange(24) == slot)
    run = replace(run_of(FLAT, target_kw=target_kw), command="price")
    assert ("--rolling" in " ".join(verdict(run).advice)) is advised


def test_verdict_warns_of_a_new_peak():
    dip = FLAT.with_values(np.where(np.arange(24) == 3, 5.0, 30.0), "price_ct_kwh")
    advice = " ".join(verdict(run_of(dip, market=wavy_market())).advice)
    assert "peak" in advice and "03:00–04:00" in advice


@pytest.mark.parametrize(
    "run",
    [
        lambda: run_of(PRICES.slots(5, 6), generate_fleet(1)),
        lambda: run_of(PRICES.slots(5, 6), generate_fleet(1), wavy_market()),
        lambda: run_of(PRICES.with_values(PRICES.values - 31, ""), market=wavy_market(level=-60)),
        lambda: run_of(FLAT.with_values(np.zeros(24), "")),
        lambda: run_of(PRICES, make_fleet(np.array([80.0]), np.ones(1), daily_draw_l=0.0)),
        lambda: run_of(PRICES, make_fleet(np.array([80.0]), np.ones(1), responsive_share=0.0)),
        lambda: run_of(rising_prices(wavy_market(days=10)).slots(20, 230)),
    ],
    ids=["one slot", "and a target", "negative", "free", "no draws", "no answer", "part days"],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_runs_give_a_page_of_finite_numbers(run):
    page = report_html(run()).decode()
    assert "Who heats when" in page
    assert not {"nan", "inf", "None"} & set(page.replace(">", " ").replace("<", " ").split())


def test_a_long_run_stays_small_and_shows_its_worst_day():
    market = wavy_market(date(2024, 1, 1), 366, 15)
    prices, fleet = rising_prices(market), generate_fleet(50)
    target_kw = run_of(prices, fleet).outcome.load_kw.copy()
    target_kw[96 * 40 : 96 * 41] *= 2
    run = run_of(prices, fleet, target_kw=target_kw, floor=Floor(target_kw, False))
    assert Period(run).shown == slice(96 * 39, 96 * 42)
    page = report_html(run)
    assert b"Around Sat 10 Feb 2024" in page
    assert len(page) < 150_000


def test_a_large_fleet_stays_small():
    assert len(report_html(run_of(PRICES, generate_fleet(100_000)))) < 60_000


def test_a_run_for_real_homes_tells_how_its_forecasts_did():
    run = run_of(PRICES, market=wavy_market())
    columns = dict.fromkeys(figures.BAND_COLUMNS, run.outcome.load_kw)
    unchecked = replace(run, columns=columns, details={"band_percent": 90.0})
    assert b"Likely range (90%)" in report_html(unchecked)
    assert "--metered" in verdict(unchecked).advice[-1]
    checked = replace(unchecked, details={"past_forecast_error_percent": 12.34})
    assert "by 12.3%" in verdict(checked).advice[-1]


def test_a_file_name_that_is_not_unicode_does_not_stop_the_page():
    assert b"M?rz.csv" in report_html(replace(run_of(PRICES), warnings=("M\udce4rz.csv",)))


def test_a_band_is_drawn_only_where_the_run_has_one():
    run = run_of(PRICES)
    load_kw = run.outcome.load_kw
    banded = replace(run, columns={"expected_low_kw": load_kw / 2, "expected_high_kw": load_kw * 2})
    assert b"Likely range" in report_html(banded)
    assert b"Likely range" not in report_html(run)
    assert b"here are ideal" in report_html(run) and b"here are ideal" not in report_html(banded)


@pytest.mark.parametrize(("day", "hours"), [(date(2024, 3, 31), 23), (date(2024, 10, 27), 25)])
def test_ticks_follow_the_local_clock_when_it_changes(day, hours):
    ticks = {tick.label: tick.percent for tick in time_axis(*day_span_s(day, BERLIN), BERLIN).ticks}
    assert ticks["06:00"] == pytest.approx(100 * (hours - 18) / hours, abs=0.01)
    assert ticks["24:00"] == 100


def test_the_repeated_hour_is_told_apart():
    start_s = day_span_s(date(2024, 10, 27), BERLIN)[0] + 2 * 3600
    text = wording.span_text(start_s, start_s + 3600, BERLIN, with_day=False)
    assert text.split() == ["02:00", "CEST–02:00", "CET"]


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=4))
def test_a_value_axis_holds_its_values_under_a_few_distinct_labels(values):
    axis = value_axis(np.array(values))
    assert np.all(np.abs(axis.share(np.array(values)) - 0.5) <= 0.5001)
    assert 2 <= len({tick.label for tick in axis.ticks}) == len(axis.ticks) <= 8


def test_steps_and_cells_lie_where_their_values_say():
    unit = Axis(0, 1, [])
    pen = drawing.Pen(unit, unit, np.array([0, 0.25, 0.5, 1]))
    assert pen.steps(np.array([0, 0, 0.75])) == "M0 2000H1000V500H2000"
    faintest, *_, darkest = drawing.cells(np.array([[1.0, 0.0], [0.1, 0.1]]))
    assert (faintest, darkest) == ("M0 0h2000v1000h-2000", "M0 1000h1000v1000h-1000")


@pytest.mark.parametrize(("cap", "grade"), [(1.5, "good"), (1.1, "fair"), (0.9, "poor")])
def test_a_real_fleet_under_a_cap_is_judged_by_the_cap(cap, grade):
    run = run_of(PRICES, market=wavy_market())
    load_kw, market = run.outcome.load_kw, run.market.values
    columns = {"expected_low_kw": 0.7 * load_kw, "expected_high_kw": 1.3 * load_kw}
    run = replace(
        run,
        scenario=replace(run.scenario, peak_cap_kw=cap * load_kw.max()),
        target_kw=load_kw,
        columns=columns | {"thermostat_kw": np.ones(24)},
    )
    assert verdict(run).grade == grade
    assert f"on thermostats {market.mean():.1f}" in verdict(run).text
    assert run.summary()["thermostat_market_cost"] == pytest.approx(market.sum() / 1000)
    assert b"Error against the target" not in report_html(run)

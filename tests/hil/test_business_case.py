"""The business case: its sums, its progress, and going on after an interruption."""

import json
from datetime import timedelta

import pytest
from click.testing import CliRunner

import tauheat
import tauheat_hil
from support.worlds import FIRST_DAY, loopback_cluster, wavy_market, write_series
from tauheat.cli import cli
from tauheat.twin import learning, load_model, search
from tauheat_hil.fleet.business import economics, report, weeks
from tauheat_hil.fleet.supplier import Supplier


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A small twin and short weeks, since no test here is about how well a fleet follows."""
    monkeypatch.setattr(load_model, "TWIN_HOMES", 200)
    monkeypatch.setattr(learning, "LEARNING_HOMES", 200)
    monkeypatch.setattr(search, "_STEPS", search._STEPS[:12:2])
    monkeypatch.setattr(weeks, "DAYS", 2)
    monkeypatch.setattr(weeks, "LEARNING_DAYS", 2)
    (tmp_path / "fleet.csv").write_text(
        "volume_l,standby_kwh_per_day,daily_draw_l,count\n120,1.1,100,40\n"
    )
    return tmp_path / "fleet.csv", write_series(tmp_path / "market.csv", wavy_market(days=26))


def week(ours_cost, exchange_cost):
    def case(cost, bill_ct, kwh, peak_kw):
        figures = {"net_cost": cost, "bill_ct_per_home_day": bill_ct, "energy_kwh": kwh}
        return figures | {
            "quarter_hour_peak_kw": peak_kw,
            "position_error_percent": 9,
            "unmet_percent": 1,
        }

    cases = {
        "realistic": case(ours_cost, 140, 3150, 55),
        "exchange": case(exchange_cost, 130, 3150, 155),
        "thermostats": case(490, 150, 3500, 80),
    }
    facts = {"homes": 100, "days": 7, "currency": "EUR", "peak_cap_kw": 55, "from": "2025-03-03"}
    return facts | {"cases": cases, "assumed_imbalance_per_mwh": None}


def test_the_sums_and_the_plain_word_on_the_exchanges_price():
    # Tauheat saves 10 and 20 ct a home and day, and the exchange's price 15 and 25.
    given = economics.Assumptions(200, 100, 30, 10)
    case = economics.summary([week(420, 385), week(350, 315)], given, 1000, 30)
    ours, fees = case["tauheat"], 0.5 * 0.10 * 365
    assert ours["household_gain"] == pytest.approx(36.5)
    assert ours["supplier_gain"] == pytest.approx(0.05 * 365 + fees)
    assert ours["energy_gain_margin"] == pytest.approx(6.314 * 0.05 * 365, rel=1e-3)
    assert (ours["peak_gain"], case["exchange"]["peak_gain"]) == pytest.approx((25, -75))
    assert ours["payback_years"] == pytest.approx(200 / (0.15 * 365 + fees + 25))
    assert case["exchange"]["supplier_payback_years"] is None
    assert case["break_even_peak_value"] == pytest.approx(0.05 * 365)
    said = " ".join(report.findings(case))
    assert "more than Tauheat. It earned more in 2 of the 2 weeks" in said
    assert "100 EUR a year, Tauheat earns more" in said


def test_an_interrupted_fleet_goes_on_to_the_same_result(files, tmp_path, monkeypatch):
    options = {"homes": 130, "days": 2, "learning_days": 2, "trade": True, "peak_cap_kw": 80}
    whole, priced, price = tauheat_hil.simulate_fleet(files[1], **options), [], Supplier.price

    def counting(supplier, day, metered):
        priced.append((day - FIRST_DAY) // timedelta(days=1))
        if priced == [0, 1, 2, 3]:
            raise KeyboardInterrupt
        return price(supplier, day, metered)

    monkeypatch.setattr(Supplier, "price", counting)
    with pytest.raises(KeyboardInterrupt):
        tauheat_hil.simulate_fleet(files[1], resume_in=tmp_path, **options)
    resumed = tauheat_hil.simulate_fleet(files[1], resume_in=tmp_path, **options)
    assert priced == [0, 1, 2, 3, 3, 4]
    assert (resumed.summary(), resumed.table()) == (whole.summary(), whole.table())
    assert "direct control" not in whole.summary()["cases"]
    tauheat_hil.simulate_fleet(files[1], resume_in=tmp_path, seed=1, **options)
    assert priced[6:] == [0, 1, 2, 3, 4]


def test_the_fleet_command_shows_progress_in_a_pipe_and_keeps_its_days(
    files, tmp_path, monkeypatch
):
    words = ["hil", "fleet", "--market", files[1], "--homes", 40, "--learning-days", 1, "--days", 2]
    words += ["--against", "none", "--out", tmp_path / "out"]
    priced, price = [], Supplier.price

    def stopping(supplier, day, metered):
        priced.append(day)
        if len(priced) == 3:
            raise KeyboardInterrupt
        return price(supplier, day, metered)

    monkeypatch.setattr(Supplier, "price", stopping)
    stopped, resumed = (CliRunner().invoke(cli, [*map(str, words)]) for _ in range(2))
    assert stopped.exit_code and "Days: 1 of 3\n" in stopped.stderr
    assert resumed.exit_code == 0 and "Days: 3 of 3\n" in resumed.stderr
    assert len(priced) == len(set(priced)) + 1


def test_the_command_shows_progress_in_a_pipe_and_other_terms_need_no_new_weeks(
    files, tmp_path, monkeypatch
):
    command = ["business-case", "--fleet", files[0], "--market", files[1], "--weeks", 2, "--json"]

    def run(*options):
        words = map(str, [*command, "--out", tmp_path / "out", *options])
        return CliRunner().invoke(cli, [*words], catch_exceptions=False)

    first = run("--device-cost", 100)
    assert "Days: 1 of 8\n" in first.stderr and "Days: 8 of 8\n" in first.stderr
    assert "has only 26 days" in first.stderr
    case = json.loads(first.stdout)
    assert 0 < case["tauheat"]["energy_gain"] < 150
    assert case["tauheat"]["peak_kw"] < case["exchange"]["peak_kw"]
    monkeypatch.setattr(weeks.WeekJob, "simulated", None)
    dearer = json.loads(run("--device-cost", 200).stdout)["tauheat"]["payback_years"]
    assert dearer == pytest.approx(2 * case["tauheat"]["payback_years"])
    assert f"pays back in {dearer:.1f} years" in (tmp_path / "out" / "report.html").read_text()


def test_weeks_run_on_a_cluster(files):
    options = {"device_cost": 100, "weeks": 2}
    with loopback_cluster(processes=False) as cluster:  # in this process, the small twin holds
        there = tauheat_hil.business_case(*files, scheduler=cluster.scheduler_address, **options)
    assert there.summary() == tauheat_hil.business_case(*files, **options).summary()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"weeks": 11}, "11 weeks need 27 days"),
        ({"device_cost": -1}, "--device-cost"),
        ({"peak_cap_kw": 1}, "too low"),
        ({"homes": 0}, "homes must be 1 to"),
    ],
)
def test_what_cannot_work_is_refused_before_any_week(files, options, said, monkeypatch):
    monkeypatch.setattr(weeks.WeekJob, "simulated", None)
    with pytest.raises(tauheat.InputError, match=said):
        tauheat_hil.business_case(*files, **{"device_cost": 100, "weeks": 2} | options)

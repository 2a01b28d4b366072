"""A bid is made without the day's prices, and the daily job follows what was bought."""

import csv
import os
import subprocess
import time
from datetime import date, timedelta

import numpy as np
import pytest

import tauheat as api
from support.exports import slots
from support.jobs import (
    TOMORROW,
    add_market,
    configure,
    contents,
    killed_at_each_write,
    record,
    write_load,
)
from support.price_services import PriceServices
from support.pricing import column
from support.reports import BERLIN, wavy_market
from tauheat.daily.pricing import DayInputs
from tauheat.model.forecast import usual_day
from tauheat.readers.inputs import read_target
from tauheat.readers.markets import market_csv, read_market

DAY = date(2025, 1, 15)  # a Wednesday


def before(day, days=3):
    return [day - timedelta(days=back + 1) for back in range(days)]


def numbers(path, name="power_kw"):
    with path.open() as file:
        return np.array([row[name] for row in csv.DictReader(file)], float)


def forecast_of(result):
    return read_market(result.bid.with_name("market-forecast.csv"), BERLIN).values


def write_market(path, market):
    path.parent.mkdir(exist_ok=True)
    path.write_text(market_csv(market, BERLIN))


def test_the_forecast_weighs_ten_days_of_the_kind_and_never_sees_the_day_itself(folder):
    history = wavy_market(DAY - timedelta(days=30), 32)
    write_market(folder / "market" / "an export.csv", history)
    (folder / "market" / f"{DAY}.csv").write_text("not to be opened")
    working = [n for n in range(29, -1, -1) if (DAY + timedelta(days=n - 30)).weekday() < 5][:10]
    wanted = np.average(history.values.reshape(32, 24)[working], 0, 0.8 ** np.arange(10))
    result = api.run_bid(folder, DAY)
    assert forecast_of(result) == pytest.approx(wanted)
    assert result.bid.read_text().startswith("start,power_kw\n2025-01-15T00:00:00+01:00,")
    in_mw = result.bid.with_name("bid-mw.csv")
    assert numbers(in_mw, "power_mw") == pytest.approx(numbers(result.bid) / 1000, abs=1e-6)
    assert read_target(in_mw, BERLIN).values == pytest.approx(numbers(result.bid), abs=1e-3)
    assert not (folder / "public").exists()


@pytest.mark.parametrize("day", [date(2025, 3, 30), date(2025, 10, 26), date(2025, 11, 1)])
def test_a_forecast_keeps_the_time_of_day_when_the_clocks_or_the_slots_change(day):
    def hours(one, minutes):
        market = wavy_market(one, minutes=minutes)
        clock = [float(row[11:13]) for row in market_csv(market, BERLIN).splitlines()[1:]]
        return market.with_values(np.array(clock), market.unit)

    earlier = {past: hours(past, 15 if n < 7 else 60) for n, past in enumerate(before(day, 20))}
    assert usual_day(day, earlier, BERLIN).values == pytest.approx(hours(day, 15).values)


def test_earlier_days_are_fetched_once_and_those_that_the_source_lacks_are_done_without(
    folder, monkeypatch, caplog
):
    with PriceServices(slots(DAY - timedelta(days=6), 8)) as server:
        monkeypatch.setenv("TAUHEAT_MARKET_URL", server.url)
        api.run_bid(folder, DAY)
    assert sorted(path.stem for path in (folder / "market").iterdir())[-1] == "2025-01-14"
    assert "earlier days that the forecast rests on: 4" in caplog.text


def test_without_any_prices_the_error_names_both_ways_out(folder):
    configure(folder, more='["market fetch"]\nattempts = 1')
    with pytest.raises(api.TauheatError, match=r"no earlier prices.*your own forecast"):
        api.run_bid(folder, DAY)
    assert not (folder / "bids").exists()


def test_the_operators_forecast_is_used_and_checked_and_a_bid_is_never_changed(folder, caplog):
    path, own = folder / "forecast" / f"{DAY}.csv", wavy_market(DAY, level=200)
    write_market(path, own.with_values(np.full(24, 80.0), own.unit))
    with pytest.raises(api.HeldError, match=r"(?s)bid for 2025-01-15 is held.*flat"):
        api.run_bid(folder, DAY)
    write_market(path, own)
    assert forecast_of(api.run_bid(folder, DAY)) == pytest.approx(own.values)
    made = contents(folder / "bids")
    write_market(path, wavy_market(DAY))
    os.utime(path, (time.time() + 5,) * 2)
    assert not api.run_bid(folder, DAY).is_new and contents(folder / "bids") == made
    assert "is newer than the bid" in caplog.text


def test_a_held_bid_is_not_there_to_buy_and_its_overruling_holds_for_the_day(folder, monkeypatch):
    configure(folder, daily="max-peak = 10")
    add_market(folder, *before(TOMORROW))
    with pytest.raises(api.HeldError, match=r"--accept-peak$"):
        api.run_bid(folder, TOMORROW)
    assert not (folder / "bids").exists()
    with monkeypatch.context() as patch:
        patch.setattr(DayInputs, "priced", None)
        api.run_bid(folder, TOMORROW, accept_peak=True)
    assert api.run_daily(folder, TOMORROW).status.startswith("Published:")
    assert record(folder, TOMORROW)["overruled"] == ["peak"]


def test_a_bid_that_is_killed_at_any_write_ends_the_same(folder, monkeypatch):
    add_market(folder, *before(DAY))
    killed = killed_at_each_write(folder, monkeypatch, lambda: api.run_bid(folder, DAY))
    whole = folder / "bids" / str(DAY) / "bid.csv"
    assert len(killed) > 15
    for copy in killed:
        bid = copy / whole.relative_to(folder)
        assert not bid.exists() or contents(bid.parent) == contents(whole.parent)
        assert api.run_bid(copy, DAY).bid.read_bytes() == whole.read_bytes()
        assert not contents(copy / "pending")


def test_the_bids_prices_go_out_although_the_exchange_is_late(tauheat, folder, monkeypatch):
    add_market(folder, *before(TOMORROW))
    assert "bid.csv" in tauheat("bid", folder).stdout
    bid, run = folder / "bids" / str(TOMORROW), folder / "runs" / str(TOMORROW)
    with PriceServices([]) as server:
        monkeypatch.setenv("TAUHEAT_MARKET_URL", server.url)
        done = tauheat("daily", folder)
        assert "Published:" in done.stdout and "intraday: nothing" in done.stdout
        assert "not published yet" in done.stderr
        server.published = slots(TOMORROW)
        api.run_daily(folder)
    assert (folder / "market" / f"{TOMORROW}.csv").exists()
    assert column(run, "price_ct_kwh") == column(bid, "price_ct_kwh")
    assert numbers(run / "prices.csv", "target_kw") == pytest.approx(numbers(bid / "bid.csv"))


def test_what_the_operator_bought_is_followed_and_the_rest_is_left_for_intraday(folder):
    add_market(folder, *before(DAY))
    bid_kw, path = numbers(api.run_bid(folder, DAY).bid), folder / "position" / f"{DAY}.csv"
    write_load(path, DAY, bid_kw[:20])
    with pytest.raises(api.InputError, match="no value for 2025-01-15T20:00") as refusal:
        api.run_daily(folder, DAY)
    assert refusal.value.exit_code == 2
    for bought_kw in (np.full(24, bid_kw.mean()), 0.5 * bid_kw):  # the second comes too late
        write_load(path, DAY, bought_kw)
        run = api.run_daily(folder, DAY).run
        assert numbers(run / "prices.csv", "target_kw") == pytest.approx(bid_kw.mean())
        left_kw = numbers(run / "prices.csv", "expected_kw") - bought_kw
        assert numbers(run / "intraday.csv") == pytest.approx(left_kw, abs=1e-3)


def test_a_day_without_a_bid_says_so_and_cannot_be_bid_for_afterwards(folder):
    add_market(folder, DAY, *before(DAY))
    result = api.run_daily(folder, DAY)
    assert "not bought in advance" in result.trade
    assert "not bought in advance" in result.season.read_text(encoding="utf-8")
    assert numbers(result.run / "intraday.csv").sum() == pytest.approx(
        result.summary["energy_kwh"], abs=0.01
    )
    with pytest.raises(api.InputError, match="too late to bid"):
        api.run_bid(folder, DAY)


def test_a_cap_by_the_slot_cuts_the_target_must_cover_the_day_and_holds_a_bid(folder):
    write_load(folder / "plan.csv", DAY, [40] * 24)
    write_load(folder / "cap.csv", DAY, [500] * 17 + [1] * 3)
    configure(folder, price='peak-cap-file = "cap.csv"', daily='target = "plan.csv"')
    with pytest.raises(api.InputError, match=r"cap.csv: there is no cap for 2025-01-15T20:00"):
        api.run_bid(folder, DAY)
    configure(folder, 'peak-cap-file = "cap.csv"\npeak-cap = 400', 'target = "plan.csv"')
    with pytest.raises(api.HeldError, match="passes a slot's cap"):
        api.run_bid(folder, DAY)
    prices = folder / "pending" / f"bid-{DAY}" / "prices.csv"
    assert numbers(prices, "cap_kw").tolist() == [400] * 17 + [1] * 3 + [400] * 4
    assert numbers(prices, "target_kw").tolist() == [40] * 17 + [1] * 3 + [40] * 4


@pytest.mark.parametrize(
    ("zone", "bid", "first"), [("Europe/Berlin", "9,10,11", "13,"), ("UTC", "7,8,9", "12,")]
)
def test_cron_bids_before_the_auction_and_publishes_after_it(tauheat, tmp_path, zone, bid, first):
    tauheat("init", tmp_path, env=os.environ | {"TZ": zone})
    lines = (tmp_path / "schedule" / "crontab").read_text().splitlines()
    daily, bidding = (line.split(maxsplit=5) for line in lines if line.startswith("*/15"))
    assert bidding[1] == bid and daily[1].startswith(first)
    (tmp_path / "tauheat.toml").write_text("[bid]\nmax-peak = -1")
    assert subprocess.run(["sh", "-c", bidding[5]]).returncode == 2
    assert "max-peak must be above 0" in (tmp_path / "daily.log").read_text()
    assert " bid " in (tmp_path / "schedule" / "tauheat-bid.service").read_text()

"""Bills and statements for synthetic meters, against sums made here, and money from the archive."""

import csv
import re
import shutil
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest

import tauheat as api
from support.jobs import add_market, configure, set_clock, set_fleet, write_imbalance, write_meters
from support.pricing import column
from support.publishing import write_run
from support.reports import BERLIN
from tauheat.publishing.monitor import check
from tauheat.publishing.publisher import publish, withdraw

DAYS = [date(2024, 10, 26) + timedelta(days=ahead) for ahead in range(3)]  # the second has 25 hours
HOURS = 73
KWH = {
    name: [
        Decimal(int(wh)) / 1000 for wh in np.random.default_rng(seed).integers(0, 130, 4 * HOURS)
    ]
    for seed, name in enumerate(["A1", "B2", "C3"])
}


@pytest.fixture
def season(folder):
    set_fleet(folder, 3)
    add_market(folder, *DAYS)
    write_imbalance(folder, DAYS[0], 3)
    write_meters(folder / "metered" / "all.csv", DAYS[0], KWH, 15)
    return folder


@pytest.fixture
def priced(season):
    for day in DAYS:
        api.run_daily(season, day)
    return season


def quarter_prices(folder, days=DAYS):
    runs = (folder / "runs" / str(day) for day in days)
    return [
        Decimal(price) for run in runs for price in column(run, "price_ct_kwh") for _ in range(4)
    ]


def charge(kwh, prices):
    return sum((one or 0) * price for one, price in zip(kwh, prices, strict=True)) / 100


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def bills(folder, days=3, **options):
    api.bill(folder, DAYS[0], days, folder / "bills.csv", **options)
    return {row["meter"]: row for row in rows(folder / "bills.csv")}


def revenue(folder, **options):
    return api.settle(folder, DAYS[0], 3, **options).summary()["revenue"]


def test_the_bills_are_exact_and_add_up_to_the_revenue(tauheat, priced):
    done = tauheat("bill", priced, "--from", DAYS[0], "--days", 3, "--out", priced / "out.csv")
    found, prices = rows(priced / "out.csv"), quarter_prices(priced)
    assert list(found[0])[:3] == ["meter", "energy_kwh", "amount"] and len(found) == 3
    for row in found:
        kwh = KWH[row["meter"]]
        assert Decimal(row["energy_kwh"]) == sum(kwh)
        assert Decimal(row["energy_charge"]) == charge(kwh, prices)
        assert row["amount"] == str(cents(charge(kwh, prices)))
    total = sum(Decimal(row["amount"]) for row in found)
    assert float(sum(Decimal(row["energy_charge"]) for row in found)) == pytest.approx(
        revenue(priced), abs=2e-6
    )
    assert float(total) == pytest.approx(revenue(priced), abs=0.015)
    assert f"To be paid: {total}" in done.stdout


def test_gaps_and_estimates_are_stated_and_the_bills_still_add_up(priced):
    kwh = KWH | {"A1": [None] * HOURS + KWH["A1"][HOURS:]}
    write_meters(priced / "metered" / "all.csv", DAYS[0], kwh, 15, estimated=["B2"])
    write_meters(priced / "metered" / "corrected.csv", DAYS[0], {"B2": KWH["B2"][: 2 * HOURS]}, 15)
    write_meters(priced / "metered" / "old.csv", date(2024, 9, 1), {"D4": [0.2] * 24})
    found, prices = bills(priced), quarter_prices(priced)
    shares = {
        name: (row["estimated_percent"], row["missing_percent"]) for name, row in found.items()
    }
    assert shares == {
        "A1": ("0.00", "25.00"),
        "B2": ("50.00", "0.00"),
        "C3": ("0.00", "0.00"),
        "D4": ("0.00", "100.00"),
    }
    assert Decimal(found["B2"]["estimated_kwh"]) == sum(KWH["B2"][2 * HOURS :])
    settled = api.settle(priced, DAYS[0], 3).summary()
    billed = sum(Decimal(row["energy_charge"]) for row in found.values())
    assert settled["revenue"] == pytest.approx(float(billed), abs=2e-6)
    others = sum(charge(KWH[name][:HOURS], prices[:HOURS]) for name in ("B2", "C3"))
    assert settled["unmetered_revenue"] == pytest.approx(float(others) / 2, abs=2e-6)


def test_fees_and_vat_are_settings_and_the_amount_is_rounded_once(priced):
    configure(priced, more='[bill]\nfee = 2.05\nstanding-charge = "32,9"\nvat = 7')
    net = (
        charge(KWH["A1"], quarter_prices(priced))
        + (sum(KWH["A1"]) * Decimal("2.05") + 3 * Decimal("32.9")) / 100
    )
    assert bills(priced)["A1"]["amount"] == str(cents(net * Decimal("1.07")))
    row = bills(priced, vat=19)["A1"]
    assert (row["amount"], Decimal(row["vat"])) == (
        str(cents(net * Decimal("1.19"))),
        net * Decimal("0.19"),
    )
    for wrong in ("nan", "1e3", -1, "19%"):
        with pytest.raises(api.InputError, match="vat must be a number from 0 to 100"):
            bills(priced, vat=wrong)


@pytest.mark.parametrize(("price", "amount"), [(10.05, "1.01"), (-10.05, "-1.01")])
def test_half_a_cent_rounds_away_from_zero_and_an_hour_is_spread_over_its_quarters(
    season, price, amount
):
    run = write_run(
        season / "by hand", DAYS[0], 15, price=lambda at: round(price + (at % 4 - 1.5), 2)
    )
    publish(run, season / "keys", season / "public" / "prices.jws")
    write_meters(season / "metered" / "all.csv", DAYS[0], {"A1": [0.1] * 10 + [0.9] * 10})
    assert bills(season, 1)["A1"]["amount"] == amount


def test_missed_and_withdrawn_slots_cost_the_stated_price(season, monkeypatch):
    for day in DAYS[:2]:
        set_clock(monkeypatch, day, -11)
        api.run_daily(season, day)
    set_clock(monkeypatch, DAYS[1], 9.5)
    withdraw(season / "keys", season / "public" / "prices.jws")
    with pytest.raises(api.InputError, match=r"2024-10-27, 2024-10-28.*--fallback-price"):
        bills(season)
    assert not (season / "bills.csv").exists()
    configure(season, more="[bill]\nfallback-price = 31.5")
    in_force = 4 * (24 + 10)
    prices = quarter_prices(season, DAYS[:2])[:in_force] + [Decimal("31.5")] * (
        4 * HOURS - in_force
    )
    row = bills(season)["A1"]
    assert Decimal(row["energy_charge"]) == charge(KWH["A1"], prices)
    assert Decimal(row["fallback_kwh"]) == sum(KWH["A1"][in_force:])
    settled = api.settle(season, DAYS[0], 3).summary()
    assert settled["revenue"] == pytest.approx(
        float(sum(charge(kwh, prices) for kwh in KWH.values()))
    )
    assert [day["prices"] for day in settled["days"]] == ["signed", "withdrawn", "missed"]


def test_a_statement_shows_every_slot_and_its_proof(tauheat, priced):
    write_meters(priced / "metered" / "all.csv", DAYS[0], KWH | {"<i>": [None, *KWH["A1"][1:]]}, 15)
    amount, prices = bills(priced, vat=19)["<I>"], quarter_prices(priced)
    api.bill(priced, DAYS[0], 3, priced / "one.csv", meter="<i>")
    lines = rows(priced / "one.csv")
    assert [Decimal(line["price_ct_kwh"]) for line in lines] == prices
    assert [Decimal(line["energy_kwh"]) for line in lines[1:]] == KWH["A1"][1:]
    assert (lines[0]["reading"], lines[0]["energy_kwh"], lines[1]["reading"]) == (
        "missing",
        "",
        "measured",
    )
    assert sum(Decimal(line["charge"]) for line in lines) == Decimal(amount["energy_charge"])
    line, key = lines[150], priced / "keys" / "public.pem"
    proof = priced / "public" / "prices.jws.archive" / line["message"]
    said = tauheat("check", proof, "--key", key, "--at", line["start"]).stdout
    assert f"the price is {float(prices[150])} ct/kWh" in said
    api.bill(priced, DAYS[0], 3, priced / "one.html", meter="<i>", vat=19)
    page = (priced / "one.html").read_text(encoding="utf-8")
    assert f"To be paid: {amount['amount']}" in page and "meter &lt;I&gt;" in page
    assert page.count("<td>signed</td>") == 4 * HOURS
    with pytest.raises(api.InputError, match=r"no meter 'AA1'.*there is 'A1'"):
        api.bill(priced, DAYS[0], 3, priced / "one.csv", meter="AA1")
    with pytest.raises(api.NotPublishedError, match="no readings"):
        api.bill(priced, date(2024, 12, 1), 3, priced / "one.csv")


def money(folder):
    page = api.run_daily(folder, DAYS[2]).season.read_text(encoding="utf-8")
    return bills(folder), revenue(folder), re.search(r"Revenue, EUR.*", page)[0]


def test_no_edit_of_a_run_changes_any_money(priced, caplog):
    before, run = money(priced), priced / "runs" / str(DAYS[0])
    price = column(run, "price_ct_kwh")[5]
    for name, old, new in (
        ("prices.csv", f",{price},", ",99,"),
        ("job.json", "replayed", "withdrawn"),
    ):
        (run / name).write_text((run / name).read_text().replace(old, new))
    assert money(priced) == before
    assert "prices.csv has other prices than were signed" in caplog.text
    shutil.rmtree(run)
    (priced / "keys" / "private.pem").unlink()
    assert (bills(priced), revenue(priced)) == before[:2]


def test_days_that_a_damaged_archive_cannot_prove_are_refused_or_marked(priced):
    before = money(priced)
    shutil.rmtree(priced / "public" / "prices.jws.archive")
    page = api.run_daily(priced, DAYS[2]).season.read_text(encoding="utf-8")
    assert "cannot prove the prices of 3 days" in page and "Revenue, EUR" not in page
    with pytest.raises(api.InputError, match="--accept-archive"):
        bills(priced)
    with pytest.raises(api.NotPublishedError, match="an archive that proves its prices"):
        revenue(priced)
    row = bills(priced, accept_archive=True)["A1"]
    assert (row["amount"], row["unsigned_kwh"]) == (before[0]["A1"]["amount"], row["energy_kwh"])
    assert revenue(priced, accept_archive=True) == before[1]


@pytest.mark.parametrize("has_archive", [True, False])
def test_an_emptied_message_is_rebuilt_with_today_even_while_tomorrow_waits(
    season, monkeypatch, has_archive
):
    message = season / "public" / "prices.jws"
    set_clock(monkeypatch, DAYS[0], -11)
    api.run_daily(season, DAYS[0])
    message.write_bytes(b"")
    if not has_archive:
        shutil.rmtree(season / "public" / "prices.jws.archive")
    set_clock(monkeypatch, DAYS[0], 13)
    with pytest.raises(api.HeldError):
        api.run_daily(season, DAYS[1], max_peak=0.01)
    assert "are out" in check(str(message), season / "keys", BERLIN, DAYS[0])
    api.run_daily(season, DAYS[1])
    assert "49 prices" in check(str(message), season / "keys", BERLIN, DAYS[0])

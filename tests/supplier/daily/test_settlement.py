"""What `settle` adds up, against sums made here, and the files of imbalance prices."""

import json
from datetime import date, timedelta

import numpy as np
import pytest

import tauheat as api
from support.jobs import add_market, write_load
from support.pricing import column
from support.reports import BERLIN, wavy_market
from tauheat.model.days import iso_time
from tauheat.readers.markets import fetching
from tauheat.readers.markets.imbalance import read_imbalance

DAYS = [date(2024, 10, 26) + timedelta(days=ahead) for ahead in range(3)]  # the second has 25 hours
EARLIER = [DAYS[0] - timedelta(days=back) for back in (1, 2, 6, 7)]
QUARTERS = wavy_market(DAYS[0], 3, minutes=15)
_RANDOM = np.random.default_rng(0)
SHORT, METERED = (
    _RANDOM.normal(90, 200, len(QUARTERS)).round(2),
    _RANDOM.uniform(0, 80, len(QUARTERS)).round(2),
)
LONG = SHORT - 30


def write_quarters(path, stop=None, **columns):
    path.parent.mkdir(exist_ok=True)
    rows = zip(
        (iso_time(at_s, BERLIN) for at_s in QUARTERS.start_s), *columns.values(), strict=True
    )
    lines = [",".join(map(str, row)) for row in [("start", *columns), *list(rows)[:stop]]]
    path.write_text("\n".join(lines) + "\n")


@pytest.fixture
def traded(folder):
    """The first day follows its bid, the second what was bought, and the third has neither."""
    add_market(folder, *EARLIER, *DAYS)
    write_load(folder / "position" / f"{DAYS[1]}.csv", DAYS[1], [30] * 25)
    for day in DAYS:
        if day != DAYS[2]:
            api.run_bid(folder, day)
        api.run_daily(folder, day)
    write_quarters(folder / "metered" / "sum.csv", power_kw=METERED)
    write_quarters(folder / "imbalance" / "all.csv", short_eur_mwh=SHORT, long_eur_mwh=LONG)
    return folder


def test_hourly_positions_are_settled_by_the_quarter_hour_at_signed_prices(tauheat, traded):
    done = tauheat("settle", traded, "--from", DAYS[0], "--days", 3, "--json")
    figures, bid_kw = json.loads(done.stdout), column(traded / "bids" / str(DAYS[0]), "expected_kw")
    position_kw = np.repeat([*map(float, bid_kw), *[30] * 25, *[0] * 24], 4)
    market = np.repeat(np.concatenate([wavy_market(day).values for day in DAYS]), 4)
    retail = np.repeat(
        [float(p) for day in DAYS for p in column(traded / "runs" / str(day), "price_ct_kwh")], 4
    )
    off_kw = METERED - position_kw
    by_quarter = {
        "day_ahead_cost": position_kw * market / 4000,
        "imbalance_cost": off_kw * np.where(off_kw > 0, SHORT, LONG) / 4000,
        "revenue": METERED * retail / 400,
    }
    for name, values in by_quarter.items():
        assert figures[name] == pytest.approx(values.sum(), abs=1e-4)
        by_day = np.add.reduceat(values, [0, 96, 196])
        assert [day[name] for day in figures["days"]] == pytest.approx(by_day, abs=1e-4)
    net = figures["revenue"] - figures["day_ahead_cost"] - figures["imbalance_cost"]
    assert figures["net_result"] == pytest.approx(net) and figures["complete"]
    assert [day["position"] for day in figures["days"]] == ["bid", "file", None]
    assert "2024-10-28 was not bought in advance" in done.stderr
    assert f"{net:,.2f}" in tauheat("settle", traded, "--from", DAYS[0], "--days", 3).stdout
    assert f"<td>{net:,.2f}</td>" in api.run_daily(traded, DAYS[2]).season.read_text(
        encoding="utf-8"
    )


def test_a_day_that_lacks_readings_or_prices_is_named_and_in_no_total(traded, caplog):
    whole = api.settle(traded, DAYS[0], 1).summary()
    write_quarters(traded / "metered" / "sum.csv", -1, power_kw=METERED)
    write_quarters(traded / "imbalance" / "all.csv", 195, short_eur_mwh=SHORT, long_eur_mwh=LONG)
    settlement = api.settle(traded, DAYS[0], 3)
    assert settlement.summary()["net_result"] == whole["net_result"]
    assert not settlement.summary()["complete"]
    assert (
        "imbalance/" in settlement.open_days[DAYS[1]]
        and "metered/" in settlement.open_days[DAYS[2]]
    )
    assert "not settled, and in no total: 2024-10-27" in caplog.text
    with pytest.raises(api.NotPublishedError, match="no day can be settled"):
        api.settle(traded, DAYS[1], 2)
    write_quarters(traded / "imbalance" / "all.csv", short_gbp_mwh=SHORT, long_gbp_mwh=LONG)
    with pytest.raises(api.InputError, match="is in GBP"):
        api.settle(traded, DAYS[0], 1)
    (traded / "imbalance" / "all.csv").write_text("start,short_eur_mwh\n2024-10-26T00:00,x\n")
    assert "Published already" in api.run_daily(traded, DAYS[2]).status


def test_a_day_that_the_source_lacks_stays_open_while_the_others_are_settled(traded, monkeypatch):
    def unpublished(**_):
        raise api.NotPublishedError("the source lacks that day")

    monkeypatch.setattr(fetching, "fetch_days", unpublished)
    (traded / "market" / f"{DAYS[1]}.csv").unlink()
    settlement = api.settle(traded, DAYS[0], 3)
    assert [one.day for one in settlement.days] == [DAYS[0], DAYS[2]]
    assert "the source lacks that day" in settlement.open_days[DAYS[1]]
    (traded / "market" / f"{DAYS[1]}.csv").write_text("start,price_eur_mwh\nnoon,x\n")
    with pytest.raises(api.InputError, match=f"{DAYS[1]}.csv"):
        api.settle(traded, DAYS[0], 3)


def test_a_bid_whose_prices_never_went_out_still_costs(folder, caplog):
    add_market(folder, *EARLIER, DAYS[0])
    api.run_bid(folder, DAYS[0])
    write_quarters(folder / "metered" / "sum.csv", power_kw=METERED)
    write_quarters(folder / "imbalance" / "all.csv", short_eur_mwh=SHORT, long_eur_mwh=LONG)
    (day,) = api.settle(folder, DAYS[0], 1).summary()["days"]
    assert day["revenue"] is None and day["day_ahead_cost"] > 0
    assert "no prices were in force on 2024-10-26" in caplog.text


@pytest.mark.parametrize(
    ("text", "long"),
    [
        (
            "Datum;Zeitzone;von;bis;Einheit;reBAP unterdeckt;reBAP ueberdeckt\n"
            "01.02.2024;UTC;23:30;23:45;EUR/MWh;-1.250,50;7,00\n"
            "01.02.2024;UTC;23:45;00:00;EUR/MWh;80,00;8,00\n",
            [7, 8],
        ),
        (
            '"Imbalance settlement period (UTC)","+ Imbalance Price [EUR/MWh] - SCA|AT",'
            '"- Imbalance Price [EUR/MWh] - SCA|AT","Total Imbalance [MWh] - SCA|AT"\n'
            '"01.02.2024 23:30 - 01.02.2024 23:45","7.00","-1250.50","3"\n'
            '"01.02.2024 23:45 - 02.02.2024 00:00","8.00","80.00","4"\n',
            [7, 8],
        ),
        (
            "start,Imbalance price (ct/kWh)\n2024-02-02 00:30,-125.05\n2024-02-02 00:45,8\n",
            [-1250.5, 80],
        ),
    ],
)
def test_synthetic_exports_of_imbalance_prices(tmp_path, text, long):
    (tmp_path / "prices.csv").write_text(text)
    prices = read_imbalance([tmp_path / "prices.csv"], BERLIN)
    assert iso_time(prices.short.start_s[0], BERLIN) == "2024-02-02T00:30:00+01:00"
    assert (prices.short.values.tolist(), prices.long.values.tolist()) == ([-1250.5, 80], long)


def test_a_rebap_export_with_an_empty_time_zone_is_refused(tmp_path):
    (tmp_path / "prices.csv").write_text(
        "Datum;Zeitzone;von;bis;Einheit;reBAP unterdeckt;reBAP ueberdeckt\n"
        "01.02.2024;;23:30;23:45;EUR/MWh;1,00;1,00\n01.02.2024;;23:45;00:00;EUR/MWh;2,00;2,00\n"
    )
    with pytest.raises(api.InputError, match="row 2, column Zeitzone: the time zone is missing"):
        read_imbalance([tmp_path / "prices.csv"], BERLIN)


def test_a_real_export_agrees_with_the_year_that_holds_its_day(data):
    year, export = data / "imbalance" / "de-2024.csv", next(data.glob("imbalance/netz*.csv"))
    day, whole = (read_imbalance(paths, BERLIN) for paths in ([export], [export, year]))
    assert (len(day.short), len(whole.short)) == (100, 35136)
    assert whole.within(day.long.start_s[0], day.long.end_s[-1]).long.values[0] == 38.07

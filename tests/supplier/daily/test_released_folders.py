"""Folders that two earlier releases made from synthetic files go on unchanged.

The samples lack their keys and pages. One has settled.json, as its release's `settle` gave it.
"""

import json
import shutil
from datetime import date, timedelta
from pathlib import Path

import pytest

import tauheat as api
from support.jobs import add_market, contents
from support.reports import BERLIN
from tauheat.publishing.keys import read_signer
from tauheat.publishing.monitor import check
from tauheat_core.jws import unverified_payload
from tauheat_core.message import PRICES_TYPE

DAYS = [date(2026, 3, 2) + timedelta(days=ahead) for ahead in range(6)]


def unpack(folder, sample):
    shutil.unpack_archive(Path(__file__).with_name(f"job-{sample}.zip"), folder)
    message = folder / "public" / "prices.jws"
    payload = unverified_payload(message.read_bytes(), PRICES_TYPE)
    message.write_text(read_signer(folder / "keys").sign(PRICES_TYPE, payload))
    return message


@pytest.mark.parametrize("sample", ["before-bids", "before-archive"])
def test_the_jobs_go_on_and_earlier_days_are_marked_as_unsigned(folder, sample):
    message = unpack(folder, sample)
    before, last = contents(folder), message.read_bytes()
    add_market(folder, *DAYS[4:])
    for day in DAYS[4:]:
        api.run_bid(folder, day)
        page = api.run_daily(folder, day).season.read_text(encoding="utf-8")
    changed = {name for name, _ in before.items() - contents(folder).items()}
    assert changed == {"public/prices.jws"}
    assert last in contents(folder / "public" / "prices.jws.archive").values()
    assert "are out" in check(str(message), folder / "keys", BERLIN, DAYS[2])
    assert "EUR in 6 days" in page and page.count("unsigned)") + page.count("unsigned, ") == 2
    settled = api.settle(folder, DAYS[0], 4).summary()
    assert [day["prices"] for day in settled["days"]] == ["unsigned"] * 2 + ["signed"] * 2
    totals = api.bill(folder, DAYS[0], 4, folder / "bills.csv")
    assert totals.meters == 6 and float(totals.energy_charge) == pytest.approx(settled["revenue"])


def test_settlement_gives_the_figures_that_the_release_gave(folder):
    """A meter lacks six hours of the second day. That revenue is now counted apart."""
    unpack(folder, "before-archive")
    then, now = json.loads((folder / "settled.json").read_text()), api.settle(folder, DAYS[0], 4)
    for old, new in zip(then["days"], now.summary()["days"], strict=True):
        assert (new["unmetered_revenue"] > 0) == (new["day"] == str(DAYS[1]))
        new["revenue"] += new["unmetered_revenue"]
        assert {name: new[name] for name in old} == pytest.approx(old, abs=2e-6)

"""The jobs read market, imbalance and position files with the options in their settings."""

import json
from datetime import date, timedelta

import pytest

import tauheat as api
from support.exports import iso, slots
from support.jobs import add_market, configure, write_load

DAY = date(2024, 10, 22)
TABLES = """
["market convert"]
value-column = "spot"
unit = "ct/kWh"
["imbalance convert"]
value-column = ["up", "down"]
unit = "EUR/MWh"
["target convert"]
value-column = "b"
unit = "{unit}"
"""


def write_list(path, **fields):
    path.parent.mkdir(exist_ok=True)
    # Around 8 ct/kWh, since a flat day would be held back.
    entries = [{"t": iso(s), "spot": 7 + n % 3} | fields for n, (s, *_) in enumerate(slots(DAY))]
    path.write_text(json.dumps(entries))


def test_each_folder_is_read_with_its_own_options(folder):
    configure(folder, more=TABLES.format(unit="MW"))
    add_market(folder, DAY + timedelta(1))  # as if fetched, and so without the column spot
    write_list(folder / "market" / "export.json", other=1)
    write_list(folder / "imbalance" / "export.json", down=20, up=200)
    write_list(folder / "position" / f"{DAY}.csv", a=1, b=0.03)
    write_load(folder / "metered" / "sum.csv", DAY, [40] * 24)
    assert api.run_daily(folder, DAY + timedelta(1)).day == DAY + timedelta(1)
    (day,) = api.settle(folder, DAY, 1).summary()["days"]
    assert (day["day_ahead_cost"], day["imbalance_cost"]) == pytest.approx((57.6, 48))
    configure(folder, more=TABLES.format(unit="kW"))  # no file changes, but its reading does
    assert api.settle(folder, DAY, 1).summary()["days"][0]["day_ahead_cost"] == 0.0576

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tauheat_core.pricelist import PriceList
from tauheat_hil.virtual_board.device.ideal_controller import IdealController

START_S = 1_800_000_000


def relay_times_s(device_id, prices, t_c=40.0):
    heater = IdealController(device_id, 100, 1.0, 2.0, 40, 70, 20)
    return heater.relay_times_s(PriceList(START_S, 3600, prices), t_c, [0.5] * len(prices))


def test_runs_that_touch_are_one_run():
    (first_on_s, first_off_s), *_ = relay_times_s(b"a", [30.0] * 4, t_c=10.0)
    assert first_on_s == START_S
    assert first_off_s - first_on_s >= 2 * 3600


def test_a_fleet_with_serial_ids_spreads_its_load_over_the_slot():
    on = np.zeros(3600)
    for number in range(2000):
        for on_s, off_s in relay_times_s(bytes([36, 10, 196, 0, *divmod(number, 256)]), [30.0]):
            on[on_s - START_S : off_s - START_S] += 1
    assert on.mean() == pytest.approx(2000 * (0.5 + 20 / 45 / 24) / 2, rel=0.01)
    assert on.max() < 1.15 * on.mean()


def test_the_example_shows_micropython_following_the_supplier(tmp_path):
    example = Path(__file__).parents[2] / "examples" / "paper_day.py"
    shown = subprocess.check_output([sys.executable, example, "--out", tmp_path], text=True)
    rows = [line.split()[2:5] for line in shown.splitlines() if re.match(r"\d\d:\d\d", line)]
    target_kw, expected_kw, followed_kw = np.array(rows, dtype=float).T
    assert len(rows) == 24
    assert followed_kw == pytest.approx(expected_kw, abs=0.03)
    assert abs(followed_kw - target_kw).sum() < 0.12 * target_kw.sum()
    assert (tmp_path / "report.html").exists()

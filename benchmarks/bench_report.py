"""What the page adds to a run, and how it grows with the fleet and the period."""

import subprocess
import sys
from collections.abc import Iterator
from datetime import date
from time import process_time
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.figure import Figure
from tauheat.model.days import DEFAULT_TIMEZONE, instant_s
from tauheat.model.fleet import generate_fleet
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.report.page import report_html
from tauheat.runs.operations import evaluate

_TIME_IMPORT = (
    "import time, tauheat.runs.run; began_s = time.process_time(); "
    "import tauheat.report.page; print(began_s, time.process_time() - began_s)"
)


def run() -> Iterator[Figure]:
    timed = subprocess.check_output([sys.executable, "-c", _TIME_IMPORT])
    start_up_s, import_s = map(float, timed.split())
    day_s, day_kb = _page(50, 1)
    yield Figure("page for 50 heaters and a day, with its imports", 1000 * (import_s + day_s), "ms")
    share = (import_s + day_s) / start_up_s
    yield Figure("  against importing the rest of a run", share, "×", at_most=0.4)
    yield Figure("  its size", day_kb, "kB", at_most=50)
    yield Figure("size for a million heaters", _page(1_000_000, 1)[1], "kB", at_most=50)
    yield Figure("size for 50 heaters and a year", _page(50, 365)[1], "kB", at_most=150)


def _page(heaters: int, days: int) -> tuple[float, float]:
    """CPU seconds and kilobytes, for synthetic hourly prices that also serve as the market's."""
    timezone, hours = ZoneInfo(DEFAULT_TIMEZONE), np.arange(24 * days)
    start_s = instant_s(date(2025, 1, 1), 0, timezone) + 3600 * hours
    values = 28 * np.exp(hours % 24 / 115 + np.sin(hours / 2) / 200)
    market = Series(start_s, np.full(len(hours), 3600), values, "price_eur_mwh")
    done = evaluate(Scenario(generate_fleet(heaters), timezone, market), market)
    began_s = process_time()
    page = report_html(done)
    return process_time() - began_s, len(page) / 1000

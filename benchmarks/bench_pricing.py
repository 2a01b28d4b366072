"""`tauheat price` as a whole process with a warm cache, against PuLP/CBC's single plans."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.figure import Figure

TAUHEAT = str(Path(sys.executable).with_name("tauheat"))
_MARKET = Path(__file__).parents[1] / "examples" / "synthetic-market.csv"
_TIMER = """
import resource, subprocess, sys, time
begin_s = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - begin_s, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run() -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        _price(folder, 50, 60)  # warms the cache
        # Short runs feel every change in the machine's pace, so the two sides take turns.
        turns = [(_price(folder, 50, 60)[0], plan_s(250, 24)) for _ in range(5)]
        plans = median(seconds / one_s for seconds, one_s in turns)
        yield Figure("50 heaters, 24 slots", median(seconds for seconds, _ in turns), "s")
        yield Figure("  as long as CBC needs for", plans, "plans", at_most=250)

        seconds, _, small_error = _price(folder, 50, 15)
        yield Figure("50 heaters, 96 slots", seconds, "s")
        yield Figure("  error", small_error, "%")

        seconds, memory_mb, error = _price(folder, 100_000, 15)
        plans = seconds / plan_s(1000, 96)
        yield Figure("100,000 heaters, 96 slots", seconds, "s")
        yield Figure("  as long as CBC needs for", plans, "plans", at_most=1000)
        yield Figure("  memory", memory_mb, "MB", at_most=2000)
        yield Figure("  error", error, "%", at_most=small_error)

        seconds, tenfold_mb, error = _price(folder, 1_000_000, 15)
        yield Figure("1,000,000 heaters, 96 slots", seconds, "s")
        yield Figure("  memory", tenfold_mb, "MB", at_most=round(10 * memory_mb))
        yield Figure("  error", error, "%")


def _price(folder: Path, heaters: int, slot_minutes: int) -> tuple[float, float, float]:
    """Seconds, peak memory in MB, and the error in percent."""
    fleet = folder / "fleet.csv"
    measure(TAUHEAT, "fleet", "--heaters", heaters, "--seed", 1, "--out", fleet)
    day = ("--market", _MARKET, "--day", "2026-03-02", "--slot", slot_minutes)
    seconds, memory_mb = measure(TAUHEAT, "price", "--fleet", fleet, *day, "--out", folder)
    return seconds, memory_mb, json.loads((folder / "summary.json").read_text())["error_percent"]


def plan_s(heaters: int, slots: int) -> float:
    return measure(sys.executable, "-m", "benchmarks.single_plans", heaters, slots)[0] / heaters


def measure(*command: object) -> tuple[float, float]:
    """Seconds and peak memory in MB, taken by a small process: a child starts at its parent's."""
    printed = subprocess.check_output([sys.executable, "-c", _TIMER, *map(str, command)])
    seconds, peak = map(float, printed.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)

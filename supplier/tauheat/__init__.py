"""Retail prices that make water heaters follow a power schedule.

The names in `__all__` are the public interface; docs/python.md describes them. Every submodule
is private and may change. They are imported on first use, so that the command starts quickly.
"""

from typing import TYPE_CHECKING

from tauheat.support.errors import HeldError, InputError, NotPublishedError, TauheatError
from tauheat.support.lazy import on_first_use

if TYPE_CHECKING:
    from tauheat.cli.job import bill, run_bid, run_daily, settle
    from tauheat.daily.setup import init_folder
    from tauheat.daily.steps import fetch, publish
    from tauheat.model.tariff import Tariff
    from tauheat.readers.meters import MeterSum, read_meters
    from tauheat.runs.calibrating import calibrate
    from tauheat.runs.fleets import generate_fleet
    from tauheat.runs.loading import load
    from tauheat.runs.operations import backtest, evaluate, price
    from tauheat.runs.run import Run
    from tauheat.runs.twin_operations import backtest_realistic, price_realistic
    from tauheat.studies.sweeps import sweep
    from tauheat.twin.calibration.result import Calibration

__all__ = [
    "Calibration",
    "HeldError",
    "InputError",
    "MeterSum",
    "NotPublishedError",
    "Run",
    "Tariff",
    "TauheatError",
    "backtest",
    "backtest_realistic",
    "bill",
    "calibrate",
    "evaluate",
    "fetch",
    "generate_fleet",
    "init_folder",
    "load",
    "price",
    "price_realistic",
    "publish",
    "read_meters",
    "run_bid",
    "run_daily",
    "settle",
    "sweep",
]

__getattr__ = on_first_use(__name__)

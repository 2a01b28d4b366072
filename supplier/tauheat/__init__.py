"""Retail prices that make water heaters follow a power schedule.

The names in `__all__` are the public interface; docs/python.md describes them. Every submodule
is private and may change. They are imported on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tauheat.support.errors import HeldError, InputError, NotPublishedError, TauheatError

if TYPE_CHECKING:
    from tauheat.cli.job import run_daily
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
    "run_daily",
    "sweep",
]

_HOMES = {
    "Calibration": "twin.calibration.result",
    "MeterSum": "readers.meters",
    "Run": "runs.run",
    "Tariff": "model.tariff",
    "backtest": "runs.operations",
    "backtest_realistic": "runs.twin_operations",
    "calibrate": "runs.calibrating",
    "evaluate": "runs.operations",
    "fetch": "daily.steps",
    "generate_fleet": "runs.fleets",
    "init_folder": "daily.setup",
    "load": "runs.loading",
    "price": "runs.operations",
    "price_realistic": "runs.twin_operations",
    "publish": "daily.steps",
    "read_meters": "readers.meters",
    "run_daily": "cli.job",
    "sweep": "studies.sweeps",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tauheat' has no attribute {name!r}")
    return getattr(import_module(f"tauheat.{_HOMES[name]}"), name)

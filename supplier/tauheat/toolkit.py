"""All that `tauheat_hil` may use of this package beside its public names. It is not public itself.

Names are imported on first use, so that a command's --help loads neither numpy nor numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tauheat.cli.group import LazyGroup as LazyGroup
    from tauheat.cli.options import PATH as PATH
    from tauheat.cli.options import Command as Command
    from tauheat.cli.options import output_options as output_options
    from tauheat.cli.options import parse_day as parse_day
    from tauheat.cli.options import scheduler_option as scheduler_option
    from tauheat.cli.options import tariff_options as tariff_options
    from tauheat.cli.progress import progress_bar as progress_bar
    from tauheat.cli.study_options import market_options as market_options
    from tauheat.ideal.play import PUBLISH_HOUR as PUBLISH_HOUR
    from tauheat.model.days import DEFAULT_TIMEZONE as DEFAULT_TIMEZONE
    from tauheat.model.days import day_span_s as day_span_s
    from tauheat.model.days import find_timezone as find_timezone
    from tauheat.model.days import instant_s as instant_s
    from tauheat.model.days import iso_time as iso_time
    from tauheat.model.days import local_day as local_day
    from tauheat.model.fleet import Fleet as Fleet
    from tauheat.model.fleet import make_fleet as make_fleet
    from tauheat.model.measures import error_percent as error_percent
    from tauheat.model.series import Series as Series
    from tauheat.model.series import join as join
    from tauheat.publishing.authorities import device_authorities as device_authorities
    from tauheat.publishing.keys import device_key as device_key
    from tauheat.publishing.keys import read_signer as read_signer
    from tauheat.readers.inputs import fleet_csv as fleet_csv
    from tauheat.readers.inputs import read_draw_days as read_draw_days
    from tauheat.readers.inputs import read_draw_events as read_draw_events
    from tauheat.readers.inputs import read_fleet as read_fleet
    from tauheat.readers.markets import read_market as read_market
    from tauheat.readers.tables import csv_text as csv_text
    from tauheat.readers.tables.decoding import load as load
    from tauheat.support.arrays import FloatArray as FloatArray
    from tauheat.support.arrays import IntArray as IntArray
    from tauheat.support.atomic import write_file as write_file
    from tauheat.support.atomic import write_files as write_files
    from tauheat.support.cluster import Runner as Runner
    from tauheat.support.cluster import run_threaded as run_threaded
    from tauheat.support.cluster import runner as runner
    from tauheat.support.jit import kernel as kernel
    from tauheat.support.records import as_records as as_records
    from tauheat.twin.calibration.result import draws_csv as draws_csv

_NAMES = {
    "cli.group": ("LazyGroup",),
    "cli.options": (
        "Command",
        "PATH",
        "output_options",
        "parse_day",
        "scheduler_option",
        "tariff_options",
    ),
    "cli.progress": ("progress_bar",),
    "cli.study_options": ("market_options",),
    "ideal.play": ("PUBLISH_HOUR",),
    "model.days": (
        "DEFAULT_TIMEZONE",
        "day_span_s",
        "find_timezone",
        "instant_s",
        "iso_time",
        "local_day",
    ),
    "model.fleet": ("Fleet", "make_fleet"),
    "model.measures": ("error_percent",),
    "model.series": ("Series", "join"),
    "publishing.authorities": ("device_authorities",),
    "publishing.keys": ("device_key", "read_signer"),
    "readers.inputs": (
        "fleet_csv",
        "read_draw_days",
        "read_draw_events",
        "read_fleet",
    ),
    "readers.markets": ("read_market",),
    "readers.tables": ("csv_text",),
    "readers.tables.decoding": ("load",),
    "support.arrays": ("FloatArray", "IntArray"),
    "support.atomic": ("write_file", "write_files"),
    "support.cluster": ("Runner", "run_threaded", "runner"),
    "support.jit": ("kernel",),
    "support.records": ("as_records",),
    "twin.calibration.result": ("draws_csv",),
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES.items():
        if name in names:
            return getattr(import_module(f"tauheat.{module}"), name)
    raise AttributeError(f"module 'tauheat.toolkit' has no attribute {name!r}")

"""Readers for the files that operators make themselves. docs/files.md describes them."""

from tauheat.readers.inputs.draw_events import Draw, DrawEvents, read_draw_days, read_draw_events
from tauheat.readers.inputs.draw_profile import draws_csv, read_draws
from tauheat.readers.inputs.fleet_file import fleet_csv, read_fleet
from tauheat.readers.inputs.time_series import (
    read_caps,
    read_metered,
    read_prices,
    read_series,
    read_target,
)

__all__ = [
    "Draw",
    "DrawEvents",
    "draws_csv",
    "fleet_csv",
    "read_caps",
    "read_draw_days",
    "read_draw_events",
    "read_draws",
    "read_fleet",
    "read_metered",
    "read_prices",
    "read_series",
    "read_target",
]

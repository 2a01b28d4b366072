"""Meter exports, summed over their meters. docs/meters.md describes them."""

from tauheat.readers.meters.reading import read_meters
from tauheat.readers.meters.result import MeterSum

__all__ = ["MeterSum", "read_meters"]

"""Meter exports, summed over their meters. docs/meters.md describes them."""

from tauheat.readers.meters.reading import MeterSum, read_meters
from tauheat.readers.meters.streaming import MeterEnergy, Quality, stream_meters

__all__ = ["MeterEnergy", "MeterSum", "Quality", "read_meters", "stream_meters"]

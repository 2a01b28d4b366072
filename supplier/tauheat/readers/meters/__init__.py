"""Meter exports, summed over their meters. docs/meters.md describes them."""

from tauheat.readers.meters.reading import MeterSum, read_meters

__all__ = ["MeterSum", "read_meters"]

"""Rearranging the firmware's modules so that less of it is in the heap at any moment.

Each module costs a few hundred bytes beyond its code, so those that always run together are
merged. Functions that seldom run move out to segments, which `overlay.call_segment` loads.
"""

"""Charts as SVG paths.

Marks are drawn in a square that the page stretches to any width, and labels are placed in percent
beside it. So text keeps its size from a phone to a sheet of paper.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tauheat.report.axes import Axis
from tauheat.support.arrays import FloatArray

SIDE = 2000
SHADES = 5
_MOST_STEPS = 800


class Mark(NamedTuple):
    style: str  # a class in the style sheet
    label: str  # for the legend, unless empty
    path: str

    @property
    def swatch(self) -> str:
        """The path of its sample in the legend."""
        if "dots" in self.style:
            return "M16 5h.01"
        filled = self.style.startswith(("band", "shade", "unreachable"))
        return "M0 0h22v10H0z" if filled else "M0 5h22"


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    x: Axis
    y: Axis
    marks: list[Mark]  # from back to front
    note: str = ""
    x_label: str = ""
    size: str = ""  # a class in the style sheet

    @property
    def legend(self) -> list[Mark]:
        return [mark for mark in reversed(self.marks) if mark.label]


@dataclass(frozen=True)
class Pen:
    """Draws values that hold from one edge to the next. NaN leaves a gap."""

    x: Axis
    y: Axis
    edges: FloatArray

    def steps(self, values: FloatArray) -> str:
        return "".join("M" + pen._staircase(values[part], 1) for pen, part in self._known(values))

    def band(self, low: FloatArray, high: FloatArray) -> str:
        return "".join(
            f"M{pen._staircase(high[part], 1)}L{pen._staircase(low[part], -1)}z"
            for pen, part in self._known(low + high)
        )

    def area(self, values: FloatArray) -> str:
        return self.band(np.zeros(len(values)), values)

    def _known(self, values: FloatArray) -> Iterator[tuple["Pen", slice]]:
        turns = np.flatnonzero(np.diff(np.isnan(values), prepend=True, append=True))
        for first, stop in zip(turns[::2], turns[1::2], strict=True):
            yield replace(self, edges=self.edges[first : stop + 1]), slice(first, stop)

    def _staircase(self, values: FloatArray, direction: int) -> str:
        edges = self.edges
        if len(values) > _MOST_STEPS:
            values = averaged(edges, values, _MOST_STEPS)
            edges = np.linspace(edges[0], edges[-1], _MOST_STEPS + 1)
        xs = _units(self.x.share(edges))[::direction]
        ys = _units(1 - self.y.share(values))[::direction]
        turns = (f"H{x}V{y}" for x, y, was in zip(xs[1:], ys[1:], ys, strict=False) if y != was)
        return f"{xs[0]} {ys[0]}{''.join(turns)}H{xs[-1]}"


def columns(x: Axis, spans: Sequence[tuple[int, int]]) -> str:
    """Strips of full height."""
    ends = (_units(np.clip(x.share(np.array(span, dtype=float)), 0, 1)) for span in spans)
    return "".join(f"M{left} 0H{right}V{SIDE}H{left}z" for left, right in ends if left < right)


def dots(x: Axis, y: Axis, xs: FloatArray, ys: FloatArray) -> str:
    """Strokes too short to see, whose round ends stay round when the chart is stretched."""
    points = zip(_units(x.share(xs)), _units(1 - y.share(ys)), strict=True)
    return "".join(f"M{left} {top}h.01" for left, top in points)


def cells(shares: FloatArray) -> list[str]:
    """A path for each shade of a heat map of shares[row, column], with row 0 at the bottom."""
    shades = np.clip(np.ceil(shares * SHADES - 0.05), 0, SHADES).astype(int)
    xs = _units(np.linspace(0, 1, shades.shape[1] + 1))
    ys = _units(np.linspace(1, 0, shades.shape[0] + 1))
    paths: list[list[str]] = [[] for _ in range(SHADES + 1)]
    for row, bottom, top in zip(shades, ys, ys[1:], strict=False):
        firsts = np.flatnonzero(np.diff(row, prepend=-1)).tolist()
        for first, stop in zip(firsts, [*firsts[1:], len(row)], strict=True):
            width = xs[stop] - xs[first]
            paths[row[first]].append(f"M{xs[first]} {top}h{width}v{bottom - top}h-{width}")
    return ["".join(path) for path in paths[1:]]


def averaged(edges: FloatArray, values: FloatArray, parts: int) -> FloatArray:
    """The mean over each of so many equal parts of the whole span."""
    total = np.append(0.0, np.cumsum(values * np.diff(edges)))
    new_edges = np.linspace(edges[0], edges[-1], parts + 1)
    return np.asarray(np.diff(np.interp(new_edges, edges, total)) / np.diff(new_edges))


def _units(shares: FloatArray) -> list[int]:
    return list(np.rint(shares * SIDE).astype(int).tolist())

"""What all the figures share: colours, panels, and steps over slots."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tauheat.support.arrays import FloatArray

BLUE, ORANGE, GREEN, GREY, INK = "#1668b8", "#d9730d", "#1d7a46", "#858f98", "#1b2228"


def panels(title: str, layout: str, height_in: float) -> tuple[Figure, dict[Any, Axes]]:
    """`layout` names the panels by letter, with a semicolon between rows."""
    figure = Figure(figsize=(10, height_in), layout="constrained")
    figure.suptitle(title, fontweight="bold")
    by_letter = figure.subplot_mosaic(layout)
    for axes in by_letter.values():
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e8ebee")
        axes.set_axisbelow(True)
    return figure, by_letter


def steps(axes: Axes, values: FloatArray, colour: str, label: str = "", **style: Any) -> None:
    """One value for each hour from the start."""
    axes.stairs(values, baseline=None, color=colour, label=label, **{"linewidth": 1.6, **style})
    hours = len(values)
    axes.set_xlim(0, hours)
    axes.set_xticks(np.arange(0, hours + 1, 3 if hours < 48 else 12))


def legend_above(axes: Axes) -> None:
    """Out of the way of the data, whatever they are."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, fontsize=9)


def png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=110)
    return file.getvalue()

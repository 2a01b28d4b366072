"""Households with the draw-offs of OpenDHW (RWTH Aachen), a generator that is not ours.

OpenDHW places each draw-off independently, and takes seconds to write out one home's year. So its
categories, flow rates and daily probabilities are read once, and single days are drawn from them.
"""

import random
from datetime import date
from typing import NamedTuple

import numpy as np

from tauheat import TauheatError
from tauheat.support.arrays import FloatArray
from tauheat_hil.plant.households import Draw, Household

_FLOWS = 1000  # sampled for each category
_WEEKEND_FACTOR = 1.2  # as in OpenDHW's examples
_BUILDING = "SFH"  # a single-family house


class DrawOffs(NamedTuple):
    """Rows are the categories: baths, showers, and medium and short draws."""

    per_litre: FloatArray  # how many of each come with a litre of the daily draw
    minutes: FloatArray
    litres: FloatArray  # [category, sample]
    by_minute: FloatArray  # [weekend or not, minute]: the share of a mean day's draw-offs so far


def load_draw_offs() -> DrawOffs:
    try:
        import OpenDHW
    except ImportError:
        raise TauheatError(
            "these households need OpenDHW: install Tauheat with its `opendhw` extra"
        ) from None
    table = OpenDHW.get_data_drawoff_categories(60, 4, 1, _BUILDING)
    before = random.getstate()  # OpenDHW draws from the global generator
    random.seed(0)
    flows_l_h = [
        [OpenDHW.generate_single_drawoff_inside_boundaries(category, 60) for _ in range(_FLOWS)]
        for category in table.to_dict("records")
    ]
    random.setstate(before)
    minutes = table["drawoff_duration_min"].to_numpy(float)
    litres = np.array(flows_l_h) / 60 * minutes[:, None]
    days = [
        OpenDHW.generate_daily_probability_step_function(mode, 60, _BUILDING)
        for mode in ("work-day", "off-day")
    ]
    weights = np.array(days) * [[1.0], [_WEEKEND_FACTOR]]
    by_minute = weights.cumsum(axis=1) * 7 / (weights.sum(axis=1) @ [5, 2])
    return DrawOffs(table["portion"].to_numpy() / litres.mean(axis=1), minutes, litres, by_minute)


def opendhw(draw_offs: DrawOffs, daily_l: float, seed: int) -> Household:
    """A household that draws this much on a mean day. It has no habits of its own."""

    def draws(day: date) -> list[Draw]:
        generator = np.random.default_rng([seed, day.toordinal()])
        so_far = draw_offs.by_minute[int(day.weekday() >= 5)]
        counts = generator.poisson(daily_l * so_far[-1] * draw_offs.per_litre)
        category = np.arange(len(counts)).repeat(counts)
        when, which = generator.random((2, len(category)))
        columns = (
            so_far.searchsorted(when * so_far[-1]).astype(float),
            draw_offs.minutes[category],
            draw_offs.litres[category, (which * _FLOWS).astype(int)],
        )
        return sorted(zip(*(column.tolist() for column in columns), strict=True))

    return draws

"""Searching by the hour where slots are shorter.

A short slot that strays from its neighbours takes their whole load, or loses all its own, and a
search over each of them does not settle. So the hours are searched, and prices climb smoothly
within each.
"""

from dataclasses import replace

import numpy as np

from tauheat.support.arrays import FloatArray
from tauheat.twin.search import Task, search

_SLOPES = (0.5, 1.5)  # within an hour, as multiples of the fleet's rate of loss


def search_by_hour(task: Task) -> FloatArray:
    """As `search`, for slots that divide an hour."""
    per_hour, fixed = round(1 / task.coupling.slot_h), len(task.published)
    if per_hour == 1 or any(n % per_hour for n in (fixed, task.day_slots, len(task.wanted))):
        return search(task)
    rate, from_middle_h = task.coupling.rate_per_h, (np.arange(per_hour) + 0.5) / per_hour - 0.5

    def by_hour(values: FloatArray) -> FloatArray:
        return np.asarray(values.reshape(-1, per_hour).mean(axis=1))

    def by_slot(hourly_price: FloatArray) -> FloatArray:
        """For the hours after the published ones. Drops and jumps stay at the edges of hours."""
        level = np.log(hourly_price)
        slopes = np.pad(np.clip(np.diff(level), *(rate * np.array(_SLOPES))), 1, mode="edge")
        slope = np.where(from_middle_h < 0, slopes[:-1, None], slopes[1:, None])
        return task.tariff.fitted(np.exp(level[:, None] + slope * from_middle_h).ravel()[fixed:])

    def load(hourly_price: FloatArray, sample: int) -> FloatArray:
        return by_hour(task.load(np.append(task.published, by_slot(hourly_price)), sample))

    hourly = replace(
        task,
        load=load,
        wanted=by_hour(task.wanted),
        weight=by_hour(task.weight),
        need=by_hour(task.need),
        published=by_hour(task.published),
        day_slots=task.day_slots // per_hour,
        start=None if task.start is None else by_hour(task.start),
        coupling=task.coupling._replace(slot_h=1.0),
    )
    return by_slot(np.append(hourly.published, search(hourly)))

"""The twin's load on past days, and its derivatives by the traits.

They come from one regression across the twin's homes. That is noisy, and noise in a derivative
would be fitted as if it were physics, so they are smoothed and shrunk towards a plain model.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from tauheat.support.arrays import FloatArray
from tauheat.twin.timeline import is_weekend
from tauheat.twin.traits import HOMES, PARTS, load_effects, load_response
from tauheat.twin.twin import Twin, summed

_REHEATED_IN_H = 6.0  # of mean load
_DRAWS_RIDGE = 0.4  # of the mean variance of a part's draws among 2,000 homes
_DRAWS_SMOOTH_H, _HOMES_SMOOTH_H = 0.15, 0.9
_HOMES_RIDGE = 0.5


def load_and_slopes(
    twin: Twin, traits: FloatArray, price: FloatArray, shown: slice
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """In the slots shown: the load, its variance against a real fleet's, and [slot, trait]."""
    slot_h, heaters, total = twin.timeline.slot_s / 3600, twin.heaters, twin.heaters.sum()
    passive_kw = twin.on_thermostats(shown.stop).load_kw
    shifted_kw = twin.advanced(price, shown.stop)[1].load_kw - passive_kw
    by_home_kw = passive_kw + twin.responsive_share[:, None] * shifted_kw
    load_kw = summed(heaters, by_home_kw)
    by_home_kw = (by_home_kw - load_kw / total)[:, shown]
    # The real fleet has its chance, and the twin, being a sample, has its own.
    variance_kw2 = summed(heaters + heaters**2, by_home_kw**2)

    volume_l = twin.homes["belief"]["volume_l"]
    table = np.column_stack([twin.departures, volume_l / volume_l.mean(), np.ones(len(heaters))])
    weighted = table.T * heaters / total
    normal, draws = weighted @ table, slice(HOMES.stop, HOMES.stop + 2 * PARTS)
    plain = _reheating(twin, load_kw)[:, shown]
    ridge = np.zeros(len(normal))
    ridge[HOMES] = _HOMES_RIDGE * normal.diagonal()[HOMES]
    ridge[draws] = _DRAWS_RIDGE * normal.diagonal()[draws].mean()
    normal += np.diag(ridge * 2000 / len(heaters) + 1e-9)
    beyond = np.linalg.solve(normal, weighted @ (by_home_kw - table[:, draws] @ plain))

    def smoothed(rows: slice, span_h: float) -> FloatArray:
        return np.asarray(gaussian_filter1d(beyond[rows], span_h / slot_h, mode="nearest"))

    slopes = [
        *total * smoothed(HOMES, _HOMES_SMOOTH_H),
        summed(heaters, shifted_kw)[shown],
        *(effect[shown] for effect in load_effects(load_kw, slot_h)),
        *total * (plain + smoothed(draws, _DRAWS_SMOOTH_H)),
    ]
    return load_response(traits, load_kw, slot_h)[shown], variance_kw2, np.column_stack(slopes)


def _reheating(twin: Twin, load_kw: FloatArray) -> FloatArray:
    """[part of a day, slot]: the kW for a kWh drawn then each day, if it is bought with the load
    that follows."""
    timeline, slot_h = twin.timeline, twin.timeline.slot_s / 3600
    starts = timeline.local_minute[:: timeline.slot_s // timeline.step_s][: len(load_kw)]
    minutes = starts[:, None] + np.arange(0, timeline.slot_s // 60, 5)
    parts = minutes % 1440 * PARTS // 1440 + PARTS * is_weekend(minutes)
    bought = -np.expm1(-load_kw / max(load_kw.mean(), 1e-9) * slot_h / _REHEATED_IN_H)
    owed_kwh, slopes = np.zeros(2 * PARTS), np.zeros((2 * PARTS, len(load_kw)))
    for slot, share in enumerate(bought):
        owed_kwh += np.bincount(parts[slot], minlength=2 * PARTS) * 5 * PARTS / 1440
        slopes[:, slot] = share * owed_kwh / slot_h
        owed_kwh *= 1 - share
    return slopes

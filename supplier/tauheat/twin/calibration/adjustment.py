"""The numbers that calibration may move, as one vector, and what they do to a scenario."""

from dataclasses import replace

import numpy as np

from tauheat.model.draws import DrawProfile
from tauheat.model.scenario import Scenario
from tauheat.support.arrays import FloatArray
from tauheat.twin.sampling import moved_shares

# The logarithms of two factors, and the share of heaters that answer prices. After these come the
# changes to the profile at evenly spaced times of day: on all days, then at weekends alone.
LOSS, DRAW, RESPONSIVE = range(3)
BASICS = 3
MOST_FACTOR = 3.0


def unchanged(scenario: Scenario, knots: int) -> FloatArray:
    vector = np.zeros(BASICS + 2 * knots)
    vector[RESPONSIVE] = np.average(scenario.fleet.responsive_share, weights=scenario.fleet.count)
    return vector


def within_limits(vector: FloatArray) -> FloatArray:
    limited = vector.copy()
    limited[[LOSS, DRAW]] = np.clip(vector[[LOSS, DRAW]], -np.log(MOST_FACTOR), np.log(MOST_FACTOR))
    limited[RESPONSIVE] = np.clip(vector[RESPONSIVE], 0.0, 1.0)
    return limited


def adjusted(scenario: Scenario, vector: FloatArray) -> Scenario:
    fleet = scenario.fleet
    fleet = replace(
        fleet,
        standby_kwh_per_day=fleet.standby_kwh_per_day * np.exp(vector[LOSS]),
        daily_draw_l=fleet.daily_draw_l * np.exp(vector[DRAW]),
        responsive_share=moved_shares(fleet.responsive_share, fleet.count, vector[RESPONSIVE]),
    )
    return replace(scenario, fleet=fleet, draws=_profile(scenario.draws, vector[BASICS:]))


def _profile(draws: DrawProfile, changes: FloatArray) -> DrawProfile:
    if not changes.any():
        return draws
    daily, at_weekends = changes.reshape(2, -1)
    parts = len(draws.shares)

    def changed(shares: FloatArray, by: FloatArray) -> FloatArray:
        knots = (np.arange(len(by)) + 0.5) / len(by)
        curve = np.interp((np.arange(parts) + 0.5) / parts, knots, by, period=1.0)
        return np.asarray(100 / parts * np.maximum(1e-3, shares / draws.shares.mean() + curve))

    weekend = draws.weekend_shares
    if weekend is None and not at_weekends.any():
        return DrawProfile(changed(draws.shares, daily))
    weekend = draws.shares if weekend is None else weekend
    return DrawProfile(changed(draws.shares, daily), changed(weekend, daily + at_weekends))

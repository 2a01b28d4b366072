"""Finding the adjustment under which a model comes nearest to the readings.

The miss is rough in the losses, since heaters change their plans one by one, so those are found by
scans. It is nearly linear in all the rest, which Gauss-Newton steps fit.
"""

import numpy as np
from scipy.optimize import minimize

from tauheat.support.arrays import FloatArray
from tauheat.twin.calibration import adjustment
from tauheat.twin.calibration.adjustment import BASICS, DRAW, LOSS, RESPONSIVE
from tauheat.twin.calibration.models import Model
from tauheat.twin.readings import MeterReadings

_SCAN_FACTOR = 2.0
_SCAN_POINTS = 4  # on each side, in the finer scans
_STEPS = 3
_NEAR = 0.03  # misses below this many mean loads count by their square, larger ones by their size
_PRIOR_DEVIATION = 0.6


class Fitter:
    """`weight` has an entry per reading, and is zero on days that are left out."""

    def __init__(self, model: Model, readings: MeterReadings) -> None:
        self._model, self._readings = model, readings
        self._unit_kw = float(np.average(readings.load_kw, weights=readings.length_s))
        self._seen = readings.load_kw / self._unit_kw
        self._misses: dict[bytes, FloatArray] = {}
        self._slopes: dict[int, FloatArray] = {}
        self.start = adjustment.unchanged(model.scenario, model.knots)

    def miss(self, vector: FloatArray) -> FloatArray:
        """Model less meter, in mean loads."""
        if (key := vector.round(9).tobytes()) not in self._misses:
            load_kw = self._model.load_kw(adjustment.adjusted(self._model.scenario, vector))
            self._misses[key] = self._readings.modelled_kw(load_kw) / self._unit_kw - self._seen
        return self._misses[key]

    def fit_basics(self, weight: FloatArray) -> FloatArray:
        """Losses, draw level and responsive share."""
        coarse, *finer = self._model.loss_steps
        vector = self._scan(self.start, coarse, round(np.log(_SCAN_FACTOR) / coarse), weight)
        vector = self._descend(vector, [DRAW, RESPONSIVE], weight)
        for step in (coarse, *finer):
            vector = self._scan(vector, step, 1 if step == coarse else _SCAN_POINTS, weight)
        return self._descend(vector, [DRAW, RESPONSIVE], weight)

    def fit_profile(self, vector: FloatArray, weekends: bool, weight: FloatArray) -> FloatArray:
        """The profile too, going on from a fit of the basics."""
        free = [DRAW, RESPONSIVE, *range(BASICS, BASICS + (1 + weekends) * self._model.knots)]
        vector = self._descend(vector, free, weight)
        for step in self._model.loss_steps[1:]:
            vector = self._scan(vector, step, _SCAN_POINTS // 2, weight)
        return self._descend(vector, free, weight)

    def _cost(self, miss: FloatArray, weight: FloatArray) -> float:
        return float(np.sum(weight * np.hypot(miss, _NEAR)))

    def _scan(self, vector: FloatArray, step: float, points: int, weight: FloatArray) -> FloatArray:
        """The best losses around the present ones; on a tie, the nearest."""
        tried = np.tile(vector, (2 * points + 1, 1))
        tried[:, LOSS] += step * np.array(sorted(range(-points, points + 1), key=abs))

        def cost(one: FloatArray) -> float:
            # The level is set aside, so that wrong draws are not blamed on the losses.
            load = self.miss(one) + self._seen
            level = np.sum(weight * self._seen) / max(np.sum(weight * load), 1e-12)
            return self._cost(level * load - self._seen, weight)

        return min(map(adjustment.within_limits, tried), key=cost)

    def _descend(self, vector: FloatArray, free: list[int], weight: FloatArray) -> FloatArray:
        slopes = np.column_stack([self._slope(vector, index) for index in free])
        for _ in range(_STEPS):
            miss = self.miss(vector)
            moved = vector.copy()
            moved[free] += self._step(miss, slopes, (vector - self.start)[free], weight)
            moved = adjustment.within_limits(moved)
            if self._cost(self.miss(moved), weight) >= self._cost(miss, weight):
                break
            vector = moved
        return vector

    def _step(
        self, miss: FloatArray, slopes: FloatArray, moved: FloatArray, weight: FloatArray
    ) -> FloatArray:
        """The best step of the linear model, with `_cost` as its loss and a weak prior."""
        size = float(np.average(np.hypot(miss, _NEAR), weights=weight))

        def cost(step: FloatArray) -> tuple[float, FloatArray]:
            after, prior = miss + slopes @ step, (moved + step) * size / _PRIOR_DEVIATION**2
            gradient = (weight * after / np.hypot(after, _NEAR)) @ slopes + prior
            return self._cost(after, weight) + float(prior @ (moved + step)) / 2, gradient

        return minimize(cost, 0 * moved, jac=True, method="L-BFGS-B").x

    def _slope(self, vector: FloatArray, index: int) -> FloatArray:
        """Worked out once, where it is first needed: it only guides steps, which are checked."""
        if index not in self._slopes:
            nudge = self._model.nudge * (4 if index >= BASICS else 1)
            nudge *= -1 if index == RESPONSIVE and vector[index] > 0.5 else 1
            nudged = vector.copy()
            nudged[index] += nudge
            self._slopes[index] = (self.miss(nudged) - self.miss(vector)) / nudge
        return self._slopes[index]

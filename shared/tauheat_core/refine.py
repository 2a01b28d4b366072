"""Learning what the installer cannot know: the true loss, the element's height, a sensor's bias.

Each estimate moves in small, capped steps, so that it settles near the median of what is seen.

No command fits the constants; they were chosen by judgement and by trial on simulated tanks.
`pytest tests/firmware/test_control_quality.py` checks how fast and how well the values are learned.
"""

from tauheat_core.belief import Belief
from tauheat_core.sensing import Sensors, highest_c, slope_k

_QUIET_H = 2.25  # hot water cools by ten sensor steps or so in this time, and most nights offer it
_LEAST_OVER_K = 15.0  # water nearer to the room's temperature cools too slowly to tell
_EVEN_SLOPE_K = 4.0  # per tankful; a steeper slope means that cold water is near
# One observation is cut to a range of relative differences, and a share of it is taken over.
_LOSS_GAIN = 0.17
_LOSS_LOWER, _LOSS_HIGHER = -0.3, 0.19  # faster cooling may be a small draw, so it counts for less
_LOSS_OF_A_DRAW = 0.9  # cooling that is this much faster is left out
_LEAST_TAU, _MOST_TAU = 0.4, 2.0  # of the data sheet's; pipes add more loss than lagging saves
_HEIGHT_RISE_K = 2.0  # of heating for one observation, so that a sensor's step is 3% of it
_HEIGHT_GAIN = 0.16
_HEIGHT_LOWER, _HEIGHT_HIGHER = -0.04, 0.05
_PACE_SLOWEST, _PACE_FASTEST = -0.2, 0.3  # no element's height explains a pace outside these
_HIGHEST_ELEMENT, _UNDER_SENSOR = 0.25, 0.03  # it sits low in the tank, and under the sensors
_MOST_OFFSET_K = 1.2  # two DS18B20 are each right to 0.5 K; a wider gap is the water's
_OFFSET_GAIN_DOWN, _OFFSET_GAIN_UP = 0.2, 0.03  # the smallest gap seen is nearest to the offset
_COLDEST_INLET_C = 2.0
_INLET_DRIFT_K_PER_H = 0.005  # about 4 K a month, as the seasons move the mains


def standby_loss(belief: Belief, sensors: Sensors, span_h: float) -> None:
    """Hot water that cools faster than the model's through quiet hours loses more."""
    here_c = highest_c(sensors)
    if sensors.quiet_h <= 0.0:
        sensors.quiet_from_c = here_c
    sensors.quiet_h += span_h
    if sensors.quiet_h < _QUIET_H:
        return
    over_k = here_c - belief.room_c
    if over_k > _LEAST_OVER_K and slope_k(belief, sensors.heights[1]) < _EVEN_SLOPE_K:
        expected_k = over_k * sensors.quiet_h / belief.tau_h
        faster = (sensors.quiet_from_c - here_c) / expected_k - 1.0
        if faster < _LOSS_OF_A_DRAW:
            tau_h = belief.tau_h / (1.0 + _LOSS_GAIN * min(_LOSS_HIGHER, max(_LOSS_LOWER, faster)))
            rated_h = belief.rated_tau_h
            belief.tau_h = min(_MOST_TAU * rated_h, max(_LEAST_TAU * rated_h, tau_h))
    sensors.quiet_h = 0.0


def element_height(belief: Belief, sensors: Sensors, on_h: float, miss_k: float) -> None:
    """When all water above the element warms as one, its pace tells how much there is."""
    sensors.rise_k += belief.power_kw * on_h / belief.capacity_kwh_per_k / (1.0 - belief.element)
    sensors.extra_rise_k += miss_k
    if sensors.rise_k < _HEIGHT_RISE_K:
        return
    faster = sensors.extra_rise_k / sensors.rise_k
    sensors.rise_k = sensors.extra_rise_k = 0.0
    if _PACE_SLOWEST < faster < _PACE_FASTEST:
        element = belief.element + _HEIGHT_GAIN * min(_HEIGHT_HIGHER, max(_HEIGHT_LOWER, faster))
        belief.element = max(
            0.0, min(element, _HIGHEST_ELEMENT, sensors.heights[0] - _UNDER_SENSOR)
        )


def sensor_offset(sensors: Sensors) -> None:
    """While the element runs, the two sensors come no closer than their errors differ."""
    apart_k = sensors.readings_c[1] - sensors.readings_c[0]
    if abs(apart_k) < _MOST_OFFSET_K:
        gain = _OFFSET_GAIN_DOWN if apart_k < sensors.offset_k else _OFFSET_GAIN_UP
        sensors.offset_k += gain * (apart_k - sensors.offset_k)


def inlet(belief: Belief, lowest_c: float, span_h: float) -> None:
    """No water is colder than the inlet's. Without such news the estimate drifts back."""
    drifted_c = belief.inlet_c + _INLET_DRIFT_K_PER_H * span_h
    belief.inlet_c = max(_COLDEST_INLET_C, min(drifted_c, belief.rated_inlet_c, lowest_c))

"""Learning what the installer cannot know: the true loss, the element's height, a sensor's bias.

Each estimate moves in small, capped steps, so that it settles near the median of what is seen.
"""

from tauheat_core.belief import Belief
from tauheat_core.sensing import Sensors, highest_c, slope_k

_QUIET_H = 2.25
# The share of a difference that one observation takes over; test_control_quality.py holds the pace.
_LOSS_GAIN = 0.17
_HEIGHT_GAIN = 0.16


def standby_loss(belief: Belief, sensors: Sensors, span_h: float) -> None:
    """Hot water that cools faster than the model's through quiet hours loses more."""
    here_c = highest_c(sensors)
    if sensors.quiet_h <= 0.0:
        sensors.quiet_from_c = here_c
    sensors.quiet_h += span_h
    if sensors.quiet_h < _QUIET_H:
        return
    over_k = here_c - belief.room_c
    if over_k > 15.0 and slope_k(belief, sensors.heights[1]) < 4.0:  # no cold water near
        expected_k = over_k * sensors.quiet_h / belief.tau_h
        faster = (sensors.quiet_from_c - here_c) / expected_k - 1.0
        if faster < 0.9:  # more is a draw; less may be one too, and so counts for less
            tau_h = belief.tau_h / (1.0 + _LOSS_GAIN * min(0.19, max(-0.3, faster)))
            belief.tau_h = min(2.0 * belief.rated_tau_h, max(0.4 * belief.rated_tau_h, tau_h))
    sensors.quiet_h = 0.0


def element_height(belief: Belief, sensors: Sensors, on_h: float, miss_k: float) -> None:
    """When all water above the element warms as one, its pace tells how much there is."""
    sensors.rise_k += belief.power_kw * on_h / belief.capacity_kwh_per_k / (1.0 - belief.element)
    sensors.extra_rise_k += miss_k
    if sensors.rise_k < 2.0:
        return
    faster = sensors.extra_rise_k / sensors.rise_k
    sensors.rise_k = sensors.extra_rise_k = 0.0
    if -0.2 < faster < 0.3:
        element = belief.element + _HEIGHT_GAIN * min(0.05, max(-0.04, faster))
        belief.element = max(0.0, min(element, 0.25, sensors.heights[0] - 0.03))


def sensor_offset(sensors: Sensors) -> None:
    """While the element runs, the two sensors come no closer than their errors differ."""
    apart_k = sensors.readings_c[1] - sensors.readings_c[0]
    if abs(apart_k) < 1.2:
        gain = 0.2 if apart_k < sensors.offset_k else 0.03
        sensors.offset_k += gain * (apart_k - sensors.offset_k)


def inlet(belief: Belief, lowest_c: float, span_h: float) -> None:
    """No water is colder than the inlet's. Without such news the estimate drifts back."""
    belief.inlet_c = max(2.0, min(belief.inlet_c + 0.005 * span_h, belief.rated_inlet_c, lowest_c))

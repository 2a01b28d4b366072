"""Following a layered tank from one or two sensors, with no flow meter.

The model runs ahead, and what the sensors then say against it is explained by draws, which move
the layers up, or by the size of the zone that the element stirs. A small shift of temperatures
takes the rest. Whatever heat these corrections remove counts as drawn, so that over time the
draws match the energy balance.

No command fits the constants. They were chosen by judgement and by trial on simulated tanks;
`python -m benchmarks.many_homes` measures the estimate's error.
"""

from math import isnan

from tauheat_core import belief as model
from tauheat_core import layers, refine
from tauheat_core.belief import LAYERS, Belief
from tauheat_core.sensing import Sensors, highest_c, lowest_c, miss_k, slope_k

_DRAW_THRESHOLD_K = 0.23  # a reading this far under the model is a draw: nearly four sensor steps
_THRESHOLD_PER_NOISE = 5.5  # for a noisier sensor, times its mean change between readings
_HEATED_DRAW_THRESHOLD_K = 1.7  # under heat, the model's own errors are larger
_SETTLE_H = 0.5  # how slowly smaller differences are taken over
_NOISE_GAIN, _MOST_NOISE_K = 0.01, 0.5  # the noise is a mean over 100 readings, without outliers
_REST_AFTER_HEAT_H, _REST_AFTER_DRAW_H = 0.5, 0.2  # until the water has come to rest

_UNSEEN_SHARE = 0.22  # of the usual draws, assumed while no sensor is near an edge
_LEAST_UNSEEN_K = 0.05  # less is saved up, as each draw takes a pass over the layers
_HALVING_SLOPE_K = 6.0  # the slope at a sensor that halves this share
LONE_DOUBT_K = 5.0  # one sensor sees draws late, and loses sight of a large one

_FIT_ROUNDS = 8  # of one layer at most; a larger draw is finished in the next minute
_DAMPING_K2 = 3.0  # so that noise at a sensor in even water is not taken for a large draw
_LEAST_DRAW = 0.001  # of the tank
# Near the inlet's temperature the edge has passed, and its tail depends on the tank's build.
_TAIL_K, _TAIL_WEIGHT = 10.0, 0.004
_ZONE_K = 0.5  # a sensor this close to the stirred water's temperature is in it
_ZONE_DAMPING_K = 4.0  # keeps the step finite while the stirred water is as cold as the inlet
_SHIFT_WIDTH_K = 12.0  # water this far from a sensor's temperature lies beyond an edge
_LEAST_SHIFT_K = 0.002  # is not worth a pass over the layers


def update(belief: Belief, sensors: Sensors, span_h: float, on_h: float, usual_kwh: float) -> float:
    """Advance by `span_h`, of which the element ran `on_h`, and return the kWh drawn.

    `usual_kwh` is the forecast for that time. The result is negative where earlier draws turn out
    to have been smaller.
    """
    blind = isnan(lowest_c(sensors))
    if not sensors.tracking:
        if not blind:
            _start(belief, sensors)
        return 0.0
    model.stand(belief, span_h)
    stirred = model.heat(belief, on_h) if on_h > 0.0 else 0
    if blind:
        sensors.quiet_h = 0.0
        return 0.0
    belief.doubt_k = LONE_DOUBT_K if isnan(sensors.readings_c[0] + sensors.readings_c[1]) else 0.0
    refine.inlet(belief, lowest_c(sensors), span_h)
    before_c = layers.mean_c(belief.temps_c)
    _draw_unseen(belief, sensors, usual_kwh)
    _correct(belief, sensors, span_h, on_h, stirred)
    return (before_c - layers.mean_c(belief.temps_c)) * belief.capacity_kwh_per_k


def _start(belief: Belief, sensors: Sensors) -> None:
    """A first guess: straight between the sensors, level beyond them."""
    low_c = lowest_c(sensors)
    rise_k = max(0.0, highest_c(sensors) - low_c)
    span = max(0.01, sensors.heights[1] - sensors.heights[0])
    for layer in range(LAYERS):
        share = min(1.0, max(0.0, ((layer + 0.5) / LAYERS - sensors.heights[0]) / span))
        belief.temps_c[layer] = low_c + share * rise_k
    sensors.quiet_h = 0.0
    sensors.tracking = True


def _draw_unseen(belief: Belief, sensors: Sensors, usual_kwh: float) -> None:
    sensors.unseen_kwh += _UNSEEN_SHARE * usual_kwh
    if sensors.unseen_kwh < _LEAST_UNSEEN_K * belief.capacity_kwh_per_k:
        return
    steepness = 0.0
    for which in range(2):
        if not isnan(sensors.readings_c[which]):
            steepness += (slope_k(belief, sensors.heights[which]) / _HALVING_SLOPE_K) ** 2
    model.draw(belief, sensors.unseen_kwh / (1.0 + steepness))
    sensors.unseen_kwh = 0.0


def _correct(belief: Belief, sensors: Sensors, span_h: float, on_h: float, stirred: int) -> None:
    low_k, high_k = miss_k(belief, sensors, 0), miss_k(belief, sensors, 1)
    threshold_k = max(_DRAW_THRESHOLD_K, _THRESHOLD_PER_NOISE * sensors.noise_k)
    if stirred and min(low_k, high_k) > -_HEATED_DRAW_THRESHOLD_K:
        refine.sensor_offset(sensors)
        _fit_zone(belief, sensors, stirred, on_h)
        sensors.quiet_h = -_REST_AFTER_HEAT_H
        return
    share = 1.0
    if stirred or min(low_k, high_k) < -threshold_k:
        _fit_draw(belief, sensors)
        sensors.rise_k = sensors.extra_rise_k = 0.0
        sensors.quiet_h = -_REST_AFTER_DRAW_H
    else:
        change_k = min(_MOST_NOISE_K, abs(low_k - sensors.last_miss_k))
        sensors.noise_k += _NOISE_GAIN * (change_k - sensors.noise_k)
        sensors.last_miss_k = low_k
        refine.standby_loss(belief, sensors, span_h)
        if max(low_k, high_k) < 2.0 * threshold_k:
            share = min(1.0, span_h / _SETTLE_H)
    for which in range(2):
        _shift(belief, sensors, which, share * miss_k(belief, sensors, which))


def _fit_draw(belief: Belief, sensors: Sensors) -> None:
    """Draw until the model agrees with the sensors as well as it can, by damped least squares."""
    for _ in range(_FIT_ROUNDS):
        gradient = 0.0
        curvature = _DAMPING_K2
        for which in range(2):
            reading_c = sensors.readings_c[which]
            if isnan(reading_c):
                continue
            miss = miss_k(belief, sensors, which)
            slope = slope_k(belief, sensors.heights[which])
            weight = 1.0
            if reading_c < belief.inlet_c + _TAIL_K:
                weight = _TAIL_WEIGHT
            else:
                slope = max(slope, -miss * LAYERS)  # the model's edge may not have come this far
            gradient -= weight * miss * slope
            curvature += weight * slope * slope
        if gradient < _LEAST_DRAW * curvature:
            return
        layers.draw(belief.temps_c, min(gradient / curvature, 1.0 / LAYERS), belief.inlet_c)


def _fit_zone(belief: Belief, sensors: Sensors, stirred: int, on_h: float) -> None:
    """While heating: a zone that warms faster than the model's is smaller, so less was drawn."""
    temps = belief.temps_c
    which = 1 if isnan(sensors.readings_c[0]) else 0
    level_c = temps[stirred - 1]
    miss = miss_k(belief, sensors, which)
    if layers.at_height_c(temps, sensors.heights[which]) > level_c + _ZONE_K and miss < _ZONE_K:
        return  # the warm water has not come as far as the sensor
    if stirred == LAYERS:
        refine.element_height(belief, sensors, on_h, miss)
    # Move the water above the zone as far as the draw would have that explains the miss.
    place = belief.element * LAYERS
    moved = -miss * (stirred - place) / (max(0.0, level_c - belief.inlet_c) + _ZONE_DAMPING_K)
    if moved > 0.0:
        for layer in range(LAYERS - 1, stirred - 1, -1):
            temps[layer] -= min(1.0, moved) * (temps[layer] - temps[layer - 1])
    else:
        for layer in range(stirred - 1, LAYERS - 1):
            temps[layer] -= max(-1.0, moved) * (temps[layer + 1] - temps[layer])
    first = int(place) + 1
    temps[first - 1] += miss * (first - place)
    for layer in range(first, LAYERS):
        temps[layer] = max(temps[layer] + (miss if layer < stirred else 0.0), level_c + miss)


def _shift(belief: Belief, sensors: Sensors, which: int, shift_k: float) -> None:
    """Shift the layers that are about as warm as the model's at this sensor."""
    if abs(shift_k) < _LEAST_SHIFT_K:
        return
    temps = belief.temps_c
    centre_c = layers.at_height_c(temps, sensors.heights[which])
    width_k = _SHIFT_WIDTH_K + abs(shift_k)
    # The lower of two sensors counts the less, the nearer a layer is to the upper one.
    reach = sensors.heights[1] if which == 0 and not isnan(sensors.readings_c[1]) else 2.0
    below_c = min(belief.inlet_c, belief.room_c, lowest_c(sensors))
    for layer in range(LAYERS):
        here_c = temps[layer]
        nearness = 1.0 - abs(here_c - centre_c) / width_k
        share = 2.0 * (reach - (layer + 0.5) / LAYERS)
        if nearness > 0.0 and share > 0.0:
            here_c += shift_k * nearness * (share if share < 1.0 else 1.0)
        if here_c > below_c:
            below_c = here_c
        temps[layer] = below_c

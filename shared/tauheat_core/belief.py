"""What a controller believes about its tank, and how that belief moves between readings."""

from array import array

from tauheat_core import layers
from tauheat_core.tank import TAP_C, capacity_kwh_per_k, time_constant_h

# Chosen by judgement. `python -m benchmarks.many_homes` measures the estimate's error in tanks that
# are built otherwise.
LAYERS = 20  # a shower spans several of them, and a pass over all is still cheap on a chip
DIFFUSIVITY_M2_PER_H = 0.0008  # still water has 0.0005; the wall conducts too
SLENDERNESS = 2.5  # height over diameter, as of an upright tank
STAND_EVERY_H = 0.08  # standing changes little, so it is applied in lumps


class Belief:
    """A record of numbers and buffers. Under numba a numpy record with these fields stands in."""

    def __init__(
        self,
        volume_l: float,
        power_kw: float,
        standby_kwh_per_day: float,
        room_c: float = 20.0,
        inlet_c: float = 10.0,
    ) -> None:
        self.volume_l = float(volume_l)
        self.power_kw = float(power_kw)
        self.room_c = float(room_c)
        self.rated_inlet_c = float(inlet_c)
        self.capacity_kwh_per_k = capacity_kwh_per_k(volume_l)
        self.rated_tau_h = time_constant_h(volume_l, standby_kwh_per_day)
        # A cylinder's volume is height³ / (1.273 · slenderness²), where 1.273 is 4 / π.
        height_m = (volume_l / 1000 * 1.273 * SLENDERNESS**2) ** (1 / 3)
        self.conducted_per_h: float = DIFFUSIVITY_M2_PER_H * (LAYERS / height_m) ** 2

        # Refined as the tank is watched.
        self.tau_h = self.rated_tau_h
        self.inlet_c = float(inlet_c)
        self.element = 0.08  # its height: at first, that of an element near the bottom
        self.doubt_k = 0.0  # of the mean temperature: what may have been drawn unseen

        self.temps_c = array("f", [inlet_c] * LAYERS)
        self.unstood_h = 0.0


def stand(belief: Belief, span_h: float) -> None:
    """Let time pass."""
    belief.unstood_h += span_h
    if belief.unstood_h < STAND_EVERY_H:
        return
    # A step may even out a quarter of the gap between two layers, and no more, to be stable.
    steps = int(belief.unstood_h * belief.conducted_per_h * 4) + 1
    step_h = belief.unstood_h / steps
    belief.unstood_h = 0.0
    for _ in range(steps):
        layers.stand(
            belief.temps_c, belief.room_c, step_h / belief.tau_h, step_h * belief.conducted_per_h
        )


def heat(belief: Belief, on_h: float) -> int:
    """Run the element. Return the first layer above those that it stirred."""
    rise_k = belief.power_kw * on_h / belief.capacity_kwh_per_k
    return layers.heat(belief.temps_c, belief.element, rise_k)


def draw(belief: Belief, heat_kwh: float) -> float:
    """Draw about this much heat, or what a tankful holds. Return the kWh that left."""
    over_k = max(belief.temps_c[LAYERS - 1], TAP_C) - belief.inlet_c
    volume = min(1.0, heat_kwh / belief.capacity_kwh_per_k / over_k)
    taken_k = layers.draw(belief.temps_c, volume, belief.inlet_c)
    return taken_k * belief.capacity_kwh_per_k


def hot_water_kwh(belief: Belief) -> float:
    """The heat that can be drawn before the tap runs cool."""
    tankfuls = layers.hot_water(belief.temps_c, belief.inlet_c)
    return tankfuls * (TAP_C - belief.inlet_c) * belief.capacity_kwh_per_k


def heat_to_reach_kwh(belief: Belief, level_c: float) -> float:
    """The heat that brings all water above the element to at least `level_c`."""
    rise_k = layers.heat_to_reach_k(belief.temps_c, belief.element, level_c)
    return rise_k * belief.capacity_kwh_per_k

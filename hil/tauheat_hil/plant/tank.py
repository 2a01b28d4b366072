"""The rig's tank: equal layers, bottom first, finer than the firmware's own picture of it.

These are plain functions over a buffer of temperatures, so that numba compiles them. `tank` is a
`Tank`, or a record with the same fields.
"""

from typing import NamedTuple

from tauheat.support.arrays import FloatArray
from tauheat_core.tank import DATASHEET_RISE_K, TAP_C, WATER_KWH_PER_L_K

LAYERS = 40
_HEIGHT_PER_DIAMETER = 2.5


class Tank(NamedTuple):
    volume_l: float = 120.0
    power_kw: float = 2.0
    standby_kwh_per_day: float = 1.1
    room_c: float = 20.0
    inlet_c: float = 10.0
    element_height: float = 0.12  # water below it is warmed by conduction alone
    cutout_c: float = 90.0  # the heater's own thermostat, in series with the relay
    # These, and the element's height, fit the logs that `python -m benchmarks.laboratory` replays.
    stirred_share: float = 0.15  # of the tank, at the bottom, that incoming water mixes
    diffusivity_mm2_s: float = 0.2  # water's own is 0.15; the wall conducts too
    entrainment: float = 0.2  # heat that the plume takes from the hot water above, per its own


def step(
    temps_c: FloatArray, tank: Tank, step_s: float, on: bool, tap_l: float
) -> tuple[float, float]:
    """Advance by one step. Returns the electricity used and the hot water unmet, both in kWh."""
    unmet_kwh = tap(temps_c, tank, tap_l) if tap_l > 0.0 else 0.0
    used_kwh = heat(temps_c, tank, step_s) if on else 0.0
    stand(temps_c, tank, step_s)
    return used_kwh, unmet_kwh


def tap(temps_c: FloatArray, tank: Tank, tap_l: float) -> float:
    """Serve litres at 40 °C, mixing in cold water. Returns the kWh by which they fall short."""
    most_l = tank.volume_l / len(temps_c) / 2
    unmet_kwh = 0.0
    while tap_l > 1e-9:
        top_c = temps_c[-1]
        hot_share = (TAP_C - tank.inlet_c) / (top_c - tank.inlet_c) if top_c > TAP_C else 1.0
        served_l = min(tap_l, most_l / hot_share)
        unmet_kwh += served_l * WATER_KWH_PER_L_K * max(0.0, TAP_C - top_c)
        flow(temps_c, tank, served_l * hot_share)
        tap_l -= served_l
    return unmet_kwh


def flow(temps_c: FloatArray, tank: Tank, hot_l: float) -> None:
    """Let at most one layer's volume out at the top, and as much cold water in below."""
    layers = len(temps_c)
    moved = hot_l * layers / tank.volume_l
    inverted = tank.inlet_c > temps_c[0]  # in a room that is colder than the mains
    for layer in range(layers - 1, 0, -1):
        temps_c[layer] += moved * (temps_c[layer - 1] - temps_c[layer])
    temps_c[0] += moved * (tank.inlet_c - temps_c[0])
    # The jet stirs in step with the volume drawn, so a splash hardly disturbs the layers.
    stirred = max(1, round(tank.stirred_share * layers))
    stirred_c = temps_c[:stirred].mean()
    for layer in range(stirred):
        temps_c[layer] += moved * (stirred_c - temps_c[layer])
    if inverted:
        settle(temps_c)


def heat(temps_c: FloatArray, tank: Tank, span_s: float) -> float:
    """Run the element, and return the kWh that it took.

    The plume stirs the water from the element up to the first warmer layer. It overshoots into
    that, and carries some of its heat down.
    """
    layers = len(temps_c)
    place = min(tank.element_height * layers, layers - 1.001)
    element = int(place)
    if temps_c[min(layers - 1, element + layers // 10)] >= tank.cutout_c:
        return 0.0
    used_kwh = tank.power_kw * span_s / 3600
    left_k = used_kwh * layers / (tank.volume_l * WATER_KWH_PER_L_K)  # in one layer
    entrained_k = tank.entrainment * left_k
    # The element's own layer is split at its height, each part as like its neighbour as can be.
    share, here_c = element + 1 - place, temps_c[element]
    under_c = min(here_c, temps_c[element - 1] if element else tank.inlet_c)
    start_c = level_c = min(temps_c[element + 1], under_c + (here_c - under_c) / share)
    top = element + 1  # the first layer that is not stirred
    while top < layers and (temps_c[top] - level_c) * (top - place) < left_k:
        left_k -= (temps_c[top] - level_c) * (top - place)
        level_c = temps_c[top]
        top += 1
    level_c += left_k / (top - place)
    while top < layers:
        taken_k = min(entrained_k, (temps_c[top] - level_c) * (top - place) / (top - place + 1))
        temps_c[top] -= taken_k
        level_c += taken_k / (top - place)
        if taken_k == entrained_k:
            break
        entrained_k -= taken_k
        top += 1
    temps_c[element] += share * (level_c - start_c)
    for layer in range(element + 1, top):
        temps_c[layer] = level_c
    return used_kwh


def stand(temps_c: FloatArray, tank: Tank, span_s: float) -> None:
    """Lose heat to the room, and conduct it between layers. Neither changes their order."""
    layers = len(temps_c)
    lost = tank.standby_kwh_per_day / DATASHEET_RISE_K * span_s / 86400
    lost /= tank.volume_l * WATER_KWH_PER_L_K
    height_mm = (tank.volume_l * 1e6 * _HEIGHT_PER_DIAMETER**2 / 0.7854) ** (1 / 3)
    shared = min(0.25, tank.diffusivity_mm2_s * span_s * (layers / height_mm) ** 2)
    room_c, from_below_k = tank.room_c, 0.0
    for layer in range(layers - 1):
        here_c = temps_c[layer]
        upwards_k = shared * (here_c - temps_c[layer + 1])
        temps_c[layer] = here_c + from_below_k - upwards_k - lost * (here_c - room_c)
        from_below_k = upwards_k
    temps_c[-1] += from_below_k - lost * (temps_c[-1] - room_c)


def settle(temps_c: FloatArray) -> None:
    """Mix layers until none is warmer than the one above it."""
    layers = len(temps_c)
    top = 1
    while top < layers:
        if temps_c[top - 1] > temps_c[top] + 1e-9:
            bottom, total_c = top - 1, temps_c[top - 1] + temps_c[top]
            while True:
                mixed_c = total_c / (top - bottom + 1)
                if bottom > 0 and temps_c[bottom - 1] > mixed_c:
                    bottom -= 1
                    total_c += temps_c[bottom]
                elif top < layers - 1 and temps_c[top + 1] < mixed_c:
                    top += 1
                    total_c += temps_c[top]
                else:
                    break
            temps_c[bottom : top + 1] = mixed_c
        top += 1


def sensor_c(temps_c: FloatArray, height: float) -> float:
    """What a DS18B20 reads at this share of the tank's height, in its sixteenths of a kelvin."""
    place = min(max(height * len(temps_c) - 0.5, 0.0), len(temps_c) - 1.0)
    below = min(int(place), len(temps_c) - 2)
    exact_c = temps_c[below] + (place - below) * (temps_c[below + 1] - temps_c[below])
    return float(round(exact_c * 16) / 16)

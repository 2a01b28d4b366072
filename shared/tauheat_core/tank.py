"""The fully mixed tank: Eqs. 1-4 of the paper, doi:10.1186/s42162-018-0020-8.

Heat is counted in kWh above the room's temperature and time in hours. That keeps every number
near one, where the ESP32's 32-bit floats are at their best.
"""

from math import expm1

WATER_KWH_PER_L_K = 4186 / 3.6e6
DATASHEET_RISE_K = 45.0  # standby loss is quoted for 65 °C water in a 20 °C room
TAP_C = 40.0
INLET_C = 10.0


def capacity_kwh_per_k(volume_l: float) -> float:
    """The heat capacity C."""
    return volume_l * WATER_KWH_PER_L_K


def conductance_kw_per_k(standby_kwh_per_day: float) -> float:
    """The conductance G to the room, from the data sheet's standby loss."""
    return standby_kwh_per_day / 24 / DATASHEET_RISE_K


def time_constant_h(volume_l: float, standby_kwh_per_day: float) -> float:
    """τ = C / G (Eq. 4)."""
    return capacity_kwh_per_k(volume_l) / conductance_kw_per_k(standby_kwh_per_day)


def tap_heat_kwh(tap_l: float) -> float:
    """The heat that leaves with this many litres at the tap."""
    return tap_l * WATER_KWH_PER_L_K * (TAP_C - INLET_C)


def slot_factors(tau_h: float, span_h: float) -> "tuple[float, float]":
    """The share of stored heat that a slot loses, and the share of its input left at its end."""
    lost = -expm1(-span_h / tau_h)
    return lost, lost * tau_h / span_h


def advance_kwh(heat_kwh: float, net_kwh: float, lost: float, arrives: float) -> float:
    """The stored heat after a slot with `net_kwh` of heating minus draws (Eqs. 2 and 3).

    `lost` and `arrives` come from `slot_factors`, so that equal slots share one exponential.
    """
    return heat_kwh * (1.0 - lost) + arrives * net_kwh

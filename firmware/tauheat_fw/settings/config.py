"""The part of the settings' code that stays in memory while the device runs."""

SCALDING_C = 60.0  # hotter water needs a mixing valve
LOWEST_MIN_C = 20.0
HIGHEST_MAX_C = 80.0
MIN_BAND_K = 5.0


class SettingsError(ValueError):
    """Names the key and the cause. It never quotes a value, which could be a secret."""


def check_temperatures(t_min_c: float, t_max_c: float, mixing_valve: bool) -> None:
    for key, value_c in (("t_min_c", t_min_c), ("t_max_c", t_max_c)):
        if type(value_c) not in (int, float) or not LOWEST_MIN_C <= value_c <= HIGHEST_MAX_C:
            why = f"must be a number from {LOWEST_MIN_C:g} to {HIGHEST_MAX_C:g}"
            raise SettingsError(f"tank.{key}: {why}")
    if t_max_c < t_min_c + MIN_BAND_K:
        raise SettingsError(f"tank.t_max_c: must be at least {MIN_BAND_K:g} K above the minimum")
    if t_max_c > SCALDING_C and not mixing_valve:
        why = f"water above {SCALDING_C:g} °C scalds: it needs a mixing valve"
        raise SettingsError("tank.t_max_c: " + why)

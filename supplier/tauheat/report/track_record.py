"""When the latest forecasts have missed the meters so badly that a page turns red."""

from math import sqrt

RECENT_DAYS = 3
_POOR_PERCENT = 35.0
_MEAN_DEVIATIONS = 0.8  # the mean absolute value of a normal variable
_POOR_CHANCES = 1.75


def missed_badly(error_percent: float, mean_kw: float, element_kw: float) -> bool:
    """A small fleet misses any forecast by chance, as each element is either on or off."""
    chance_percent = 100 * _MEAN_DEVIATIONS * sqrt(element_kw / max(mean_kw, 1e-9))
    return error_percent > max(_POOR_PERCENT, _POOR_CHANCES * chance_percent)

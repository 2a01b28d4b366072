"""An ordinary thermostat, for when the controller itself has failed."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_BAND_K = 5.0
_FROST_C = 10.0
_USUAL_C = 60.0


def thermostat(
    sensors_c: "Sequence[float | None]", was_on: bool, mode: str, t_max_c: float
) -> bool:
    """Whether to heat, by the lowest sensor that answers."""
    off_c = _FROST_C if mode in ("off", "away") else min(t_max_c, _USUAL_C)
    for value_c in sensors_c:
        if value_c is not None:
            return value_c < (off_c if was_on else off_c - _BAND_K)
    return False

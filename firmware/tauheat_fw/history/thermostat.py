"""What a plain thermostat would have used in this home.

It has to replace the heat that left the real tank, and the losses of its own, hotter one on top.
It does so at full power, soon after each draw, at the prices of that time.
"""

from tauheat_core.tank import capacity_kwh_per_k

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

SET_C = 60.0  # or the tank's maximum, if that is lower
# Both are in kelvin of the tank's mean, and fitted by `python -m benchmarks.savings --fit`.
BELOW_SET_K = 2.0  # cold water lies under the element, and after each draw
START_LACK_K = 2.0
_MAX_SPARE_K = 25.0  # of heat from a second source


def advance(device: "Device", today: "dict[str, Any]", used_kwh: float, span_h: float) -> float:
    """The kWh that it would have taken in this time, while the real element took `used_kwh`."""
    settings, mean_c = device.settings, device.controller.estimate_c
    if mean_c is None:
        return used_kwh
    capacity = capacity_kwh_per_k(settings.volume_l)
    left_kwh = used_kwh - capacity * (mean_c - (today["mean_c"] or mean_c))
    warmer_k = min(SET_C, settings.t_max_c) - BELOW_SET_K - mean_c
    lacking_kwh = today["lacking_kwh"] + left_kwh
    lacking_kwh += capacity * warmer_k * span_h / device.controller.tau_h
    heating = lacking_kwh > (0.0 if today["heating"] else START_LACK_K * capacity)
    taken_kwh: float = min(lacking_kwh, settings.power_kw * span_h) if heating else 0.0
    today["mean_c"], today["heating"] = mean_c, taken_kwh < lacking_kwh and heating
    today["lacking_kwh"] = max(lacking_kwh - taken_kwh, -_MAX_SPARE_K * capacity)
    return taken_kwh

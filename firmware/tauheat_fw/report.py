"""What a device says about itself: its faults and its status. Neither holds a secret."""

from tauheat_fw.control.safety import DISINFECTION_LIMIT_C

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

FORMAT = 1
OVERHEAT_MARGIN_K = 8.0
_SENSOR_CODES = ("sensor_1", "sensor_2")
_SILENT = "sensor gives no believable reading."
_MISPLACED = "sensor does not follow the water. Is it in its pocket?"
_NO_SENSOR = "No sensor can be trusted, so heating is off."
_NO_RISE = (
    "Heating brought no rise, and stays off until this is cleared. "
    "Check the sensors, the element and the heater's own thermostat."
)
_OVERHEAT = "The water is far above its maximum. Is the relay stuck?"
_DISINFECTION = "The last disinfection did not hold 60 °C for ten minutes."
_FROM_CONTROLLER = (
    "until_s",
    "disinfecting",
    "disinfected_ago_s",
    "standby_kwh_per_day",
    "tau_h",
    "energy_today_kwh",
    "energy_total_kwh",
    "cost_today_ct",
    "drawn_today_l",
    "price_ct_kwh",
)


def update_faults(device: "Device", hottest_c: "float | None") -> None:
    safety, faults = device.safety, device.faults
    overheat_c = max(device.settings.t_max_c, DISINFECTION_LIMIT_C) + OVERHEAT_MARGIN_K
    if "overheat" in faults:
        overheat_c -= 2
    overheated = hottest_c is not None and hottest_c > overheat_c
    failed = device.controller.disinfection_failed
    troubled = safety.no_rise or overheated or failed or device.store.problem
    if not (faults or troubled or None in device.sensors_c):
        return
    for at, value_c in enumerate(device.sensors_c):
        which = ("The lower ", "The upper ")[at] if len(device.sensors_c) > 1 else "The "
        why = which + (_MISPLACED if safety.misplaced[at] else _SILENT)
        device.set_fault(_SENSOR_CODES[at], why if value_c is None else None)
    device.set_fault("no_sensor", _NO_SENSOR if hottest_c is None else None)
    device.set_fault("no_rise", _NO_RISE if safety.no_rise else None)
    device.set_fault("overheat", _OVERHEAT if overheated else None)
    device.set_fault("disinfection", _DISINFECTION if failed else None)
    device.set_fault("storage", device.store.problem)


def active_mode(device: "Device") -> str:
    mode = device.controller.active_mode
    return "thermostat" if device.fallback_s and mode not in ("off", "away") else mode


def estimate_c(device: "Device") -> "float | None":
    """The tank's mean temperature: the sensors' own mean while the controller is out."""
    if not device.fallback_s:
        return device.controller.estimate_c
    known_c = [value_c for value_c in device.sensors_c if value_c is not None]
    return sum(known_c) / len(known_c) if known_c else None


def status(device: "Device") -> "dict[str, Any]":
    controller, settings = device.controller, device.settings
    shown = {
        "format": FORMAT,
        "name": settings.name,
        "id": device.id,
        "time": device.clock.now_s(),
        "uptime_s": device.clock.uptime_s,
        "steps": device.steps,
        "relay": device.relay,
        "reason": controller.reason if device.relay else "",
        "blocked": device.safety.blocked,
        "mode": controller.mode,
        "active_mode": active_mode(device),
        "t_min_c": settings.t_min_c,
        "t_max_c": settings.t_max_c,
        "sensors_c": list(device.sensors_c),
        "estimate_c": estimate_c(device),
        "hot_water_l": None if device.fallback_s else controller.hot_water_l,
        "prices_until": device.prices.end_s if device.prices else None,
        "flash_writes": device.store.writes,
        "faults": [{"code": code, "text": text} for code, text in sorted(device.faults.items())],
    }
    for key in _FROM_CONTROLLER:
        shown[key] = getattr(controller, key)
    shown.update(device.notes)
    return shown

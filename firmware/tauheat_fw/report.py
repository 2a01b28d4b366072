"""What a device says about itself: its faults and its status. Neither holds a secret."""

from tauheat_core.control.state import NO_CEILING_C
from tauheat_core.disinfection import LIMIT_C, OVERDUE_S
from tauheat_core.localtime import DAY_S
from tauheat_fw import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

FORMAT = 1
OVERHEAT_MARGIN_K = 8.0
_SECOND_SOURCE_C = 95.0  # a collector or a stove may heat this far
_SENSOR_CODES = ("sensor_1", "sensor_2")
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
    """Show what the last step found. Each fault has a cause, which may be empty, or None."""
    diagnosis, settings, cycle = device.diagnosis, device.settings, device.controller.record.cycle
    pair, recovery = diagnosis.pair, diagnosis.recovery
    ceiling = recovery.ceiling.fault if recovery else ""
    for at, sensor in enumerate(device.safety.sensors):
        cause = "off_tank" if at == pair.aside else "reads_low" if at == pair.reads_low else None
        cause = "silent" if sensor.smooth_c is None else cause
        _show_standing(device, _SENSOR_CODES[at], None if hottest_c is None else cause)
    if ceiling == "no_sensor":
        _show(device, "no_sensor", "hot")
    else:
        _show_standing(device, "no_sensor", "" if hottest_c is None else None)
    cause = recovery.cause if recovery else "supply"
    _show(device, "no_rise", cause if device.safety.no_rise else None)
    _show(device, "own_thermostat", recovery.ceiling.cause if ceiling == "own_thermostat" else None)
    _show(device, "sensors_swapped", "" if pair.swapped else None)
    _show(device, "sensors_low", "" if diagnosis.wall.warns else None)
    overheat_c = max(settings.t_max_c, LIMIT_C) + OVERHEAT_MARGIN_K
    overheat_c = _SECOND_SOURCE_C if settings.second_heat_source else overheat_c
    overheat_c -= 2 * ("overheat" in device.faults)
    _show(device, "overheat", "" if (hottest_c or 0.0) > overheat_c else None)
    overdue = cycle.age_s > OVERDUE_S and device.controller.mode != "away" and not cycle.running
    _show(device, "disinfection", "" if cycle.failed else "overdue" if overdue else None)
    device.set_fault("storage", device.store.problem)


def _show_standing(device: "Device", code: str, cause: "str | None") -> None:
    """A fault that comes back within a day stands, until it has stayed away for as long."""
    shown = device.causes.get(code)
    if cause is None and shown is None:
        return
    uptime_s = device.clock.uptime_s
    recent = uptime_s < device.seen_s.get(code, -DAY_S) + DAY_S
    if cause is not None:
        device.seen_s[code] = uptime_s
    _show(device, code, "repeated" if recent and shown in (None, "repeated") else cause)


def _show(device: "Device", code: str, cause: "str | None") -> None:
    if device.causes.get(code) == cause:
        return
    if cause is None:
        del device.causes[code]
        device.set_fault(code, None)
    else:
        device.set_fault(code, overlay.call("tauheat_fw.control.explain", "sentence", code, cause))
        device.causes[code] = cause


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
    controller, settings, recovery = device.controller, device.settings, device.diagnosis.recovery
    cutoff_c = min(controller.record.cutoff_c, settings.cutoff_c)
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
        "supply_cut_hours": recovery.supply.spans() if recovery else [],
        "cutoff_c": cutoff_c if cutoff_c < NO_CEILING_C else None,
        "faults": [_fault(device, code) for code in sorted(device.faults)],
    }
    for key in _FROM_CONTROLLER:
        shown[key] = getattr(controller, key)
    shown.update(device.notes)
    return shown


def _fault(device: "Device", code: str) -> "dict[str, str]":
    shown = {"code": code, "text": device.faults[code]}
    if device.causes.get(code):
        shown["cause"] = device.causes[code]
    return shown

"""A controller's status, for people."""

from datetime import UTC, datetime
from typing import Any

JOBS = {
    "time": "Time server",
    "prices": "Price source",
    "price_list": "Price list",
    "meter_link": "Grid meter",
    "home_assistant": "Home Assistant",
    "updates": "Updates",
}
_NETWORK = {"wifi": "Wi-Fi", "hostname": "Host name"} | JOBS


def describe(status: dict[str, Any]) -> list[str]:
    """Firmware that could not start has only its relay and faults to show."""
    rows = _running(status) if "sensors_c" in status else [("Relay", "off")]
    rows += [("Fault", fault["text"]) for fault in status["faults"]] or [("Faults", "none")]
    return [f"{label + ':':<16}{text}" for label, text in rows]


def _page_url(status: dict[str, Any]) -> str | None:
    address, port = status.get("net", {}).get("address"), status.get("web", {}).get("port")
    if not (address and port):
        return None
    return f"http://{address}/" if port == 80 else f"http://{address}:{port}/"


def _running(status: dict[str, Any]) -> list[tuple[str, str]]:
    why = status["reason"] or status["blocked"]
    mode, active = status["mode"], status["active_mode"]
    until_s = status["prices_until"]
    rows = [
        ("Device", f"{status['name']} ({status['id']})"),
        ("Clock", "not set" if status["time"] is None else _local(status["time"])),
        ("Mode", mode if mode == active else f"{mode}; for now: {active}"),
        ("Relay", ("on" if status["relay"] else "off") + (f" ({why})" if why else "")),
        ("Sensors", ", ".join(_figure(value_c, 1, "°C") for value_c in status["sensors_c"])),
        ("Limits", f"{status['t_min_c']:g} to {status['t_max_c']:g} °C"),
        ("Hot water", _figure(status["hot_water_l"], 0, "l at 40 °C")),
        ("Price now", _figure(status["price_ct_kwh"], 2, "ct/kWh")),
        ("Prices until", _local(until_s) if until_s else "-"),
        ("Today", f"{status['energy_today_kwh']:.1f} kWh, {status['cost_today_ct']:.0f} ct"),
    ]
    net = status.get("net", {})
    rows += [(label, net[key]) for key, label in _NETWORK.items() if net.get(key)]
    if "heap" in status:
        rows.append(("Free memory", _heaps(status["heap"])))
    if "firmware" in status:
        rows.append(("Firmware", status["firmware"]))
    if "check" in status:
        rows.append(("Guided check", status["check"]["step"]))
    return [*rows, ("Page", _page_url(status) or "-")]


def _heaps(heap: dict[str, Any]) -> str:
    text = f"{heap['python_free_bytes'] // 1000} kB for Python"
    if heap["system_free_bytes"] is not None:
        text += f", {heap['system_free_bytes'] // 1000} kB for the network"
    return text + (f"; it ran short {heap['shortages']} time(s)" if heap["shortages"] else "")


def _figure(value: float | None, digits: int, unit: str) -> str:
    return "-" if value is None else f"{value:.{digits}f} {unit}"


def _local(time_s: int) -> str:
    return f"{datetime.fromtimestamp(time_s, UTC).astimezone():%Y-%m-%d %H:%M %Z}"

"""The state that Home Assistant is told. This is an overlay."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

FORMAT = 1
# Home Assistant's names for a water heater's modes, and ours.
MODES = {"eco": "prices", "electric": "thermostat", "performance": "boost", "off": "off"}
_FIGURES = (  # and their decimals
    ("estimate_c", 1),
    ("t_min_c", 1),
    ("t_max_c", 1),
    ("hot_water_l", 0),
    ("price_ct_kwh", 3),
    ("energy_total_kwh", 2),
    ("cost_today_ct", 1),
)


def state(device: "Device") -> "dict[str, Any]":
    status = device.status()
    shown = {"format": FORMAT, "mode": "off", "active_mode": status["active_mode"]}
    for theirs, ours in MODES.items():
        if ours == status["mode"]:
            shown["mode"] = theirs
    for key, decimals in _FIGURES:
        shown[key] = _rounded(status[key], decimals)
    for at, value_c in enumerate(device.sensors_c):
        shown[f"sensor_{at + 1}_c"] = _rounded(value_c, 1)
    away = status["mode"] == "away"
    for key, on in (("heating", device.relay), ("fault", bool(device.faults)), ("away", away)):
        shown[key] = "ON" if on else "OFF"
    shown.update(hot_by="", hot_by_weekly="", hot_by_unmet="OFF")
    if device.home and device.home.hot_by:
        shown.update(device.home.hot_by.in_words())
    if "meter" in status:
        surplus_w = status["meter"]["surplus_w"]
        shown["surplus_w"] = surplus_w and surplus_w // 50 * 50  # or every report would be news
    return shown


def _rounded(value: "float | None", decimals: int) -> "float | None":
    return None if value is None else round(value, decimals)

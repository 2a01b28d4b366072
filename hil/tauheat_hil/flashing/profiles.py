"""Boards whose pins are known from public sources. None has been tried on hardware."""

from dataclasses import dataclass
from typing import Any

from tauheat_fw.settings.fields import SettingsError

GENERIC = "generic"
CONTINUOUS_SHARE = 0.8  # of its rating, for a relay that carries its load for hours


@dataclass(frozen=True)
class Profile:
    title: str
    source: str
    board: dict[str, Any]  # defaults for the settings' `board` section
    has_psram: bool = False


PROFILES = {
    "sonoff-thr316": Profile(
        "Sonoff TH Origin 16 A, with DS18B20 probes (not the WTS01)",
        "templates.blakadder.com/sonoff_THR316.html",
        {"relay_pin": 21, "sensor_pin": 25, "sensor_power_pin": 27, "button_pin": 0}
        | {"led_pin": 16, "led_active_high": False, "relay_rating_a": 16},
    ),
    "lilygo-t-relay": Profile(
        "LilyGo T-Relay with 4 relays and an ESP32, not the T-Relay-8 or an S3 one. "
        "It has no button. It has PSRAM, and so is the one to prefer",
        "github.com/Xinyuan-LilyGO/LilyGo-T-Relay",
        {"relay_pin": 21, "sensor_pin": 4, "led_pin": 25, "relay_rating_a": 10},
        has_psram=True,
    ),
    "relay-30a": Profile(
        "ESP32 Relay 30A X1",
        "RoboBuilders' manual of the RB2556",
        {"relay_pin": 16, "sensor_pin": 4, "button_pin": 0, "led_pin": 5, "relay_rating_a": 30},
    ),
    GENERIC: Profile(
        "any other ESP32, ESP32-C3 or ESP32-S3: you give the pins and the rating", "", {}
    ),
}
_NO_SENSOR = (
    "its sensor add-on uses 1-Wire on two pins, which MicroPython cannot drive, and a sensor "
    "wired to its bare pins would not be isolated from the mains"
)
UNFIT = {
    "sonoff-thr320": "its latching relay stays on through a crash, sources differ on which pin "
    "sets it, and driving both overheats the coil",
    "shelly-plus-1": _NO_SENSOR,
    "shelly-plus-1pm": _NO_SENSOR,
}


def find_profile(name: object) -> str:
    """The profile's own spelling of its name."""
    key = str(name).strip().lower().replace(" ", "-").replace("_", "-")
    if key in UNFIT:
        raise SettingsError(f"board.profile: {key} is not fit for this job: {UNFIT[key]}")
    if key not in PROFILES:
        raise SettingsError(f"board.profile: must be one of {', '.join(PROFILES)}")
    return key


def check_current(power_kw: float, mains_v: float, rating_a: float | None) -> list[str]:
    """Refuse an element that overloads the relay, and warn of one that comes close."""
    if rating_a is None:
        raise SettingsError("board.relay_rating_a: is missing; it is printed on the relay")
    current_a = 1000 * power_kw / mains_v
    load = f"{power_kw:g} kW draws {current_a:.1f} A at {mains_v:g} V"
    if current_a > rating_a:
        raise SettingsError(
            f"tank.power_kw: {load}, and the relay is rated {rating_a:g} A. Let it switch a "
            "contactor, and give the contactor's rating as board.relay_rating_a"
        )
    if current_a > CONTINUOUS_SHARE * rating_a:
        return [f"{load}, close to the relay's {rating_a:g} A; a contactor would run cooler"]
    return []

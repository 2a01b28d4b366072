"""The checked settings: plain records, which `settings_file` fills."""

from tauheat_fw.settings.fields import SettingsError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.settings.address import Address

SCALDING_C = 60.0  # hotter water needs a mixing valve
LOWEST_MIN_C = 20.0
HIGHEST_MAX_C = 80.0
MIN_BAND_K = 5.0
PAGE_SECRET = "web_password_hash"  # its key among the secrets


class BoardSettings:
    """For the platform alone."""

    profile: str
    relay_pin: int
    relay_active_high: bool
    sensor_pin: int
    sensor_power_pin: "int | None"
    roms: "list[str]"  # the sensors' ids, lowest first
    button_pin: "int | None"
    button_external_pull_up: bool
    led_pin: "int | None"
    led_active_high: bool


class PriceSettings:
    source: str
    address: "Address"
    public_key: bytes  # a supplier's
    poll_s: int
    zone: str  # an exchange's
    vat_percent: float
    fee_ct_kwh: float


class UpdateSettings:
    folder: "Address"
    public_key: bytes
    poll_s: int
    report: bool  # the household lets the device say how it fares


class NetSettings:
    wifi_ssid: str
    wifi_password: str
    ntp_servers: "list[Address]"
    needs_authorities: bool  # some address uses TLS
    prices: "PriceSettings | None"
    price_list: "Address | None"
    home_assistant: "tuple[Address, str] | None"  # the broker, and the prefix for discovery
    meter: "tuple[Address, list[str], float] | None"  # the keys of the power, and its factor
    updates: "UpdateSettings | None"


class WebSettings:
    port: int
    hostnames: "list[str]"  # public names by which the owner reaches the device


class Settings:
    document: "dict[str, Any]"
    unsaved: bool  # the document has changed since it was stored
    secrets: "dict[str, str]"
    problems: "dict[str, str]"  # the sections that were left out, and why
    name: str
    timezone: str
    dither: bool
    console: bool

    volume_l: float
    power_kw: float
    standby_kwh_per_day: float
    t_min_c: float
    t_max_c: float
    mixing_valve: bool
    t_env_c: float
    t_inlet_c: float
    cutoff_c: float  # of the heater's own thermostat
    second_heat_source: bool
    supply_cut: "bytes | None"  # 1 for each quarter-hour of the local day without supply
    heights: "list[float]"  # of the sensors, lowest first
    corrections: "list[tuple[float, float]]"  # each sensor's gain, and its offset in K

    board: BoardSettings
    net: "NetSettings | None"
    web: "WebSettings | None"
    home: "dict[str, Any]"  # the settings of each feature of the household that is used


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

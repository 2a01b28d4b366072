"""The settings file, checked by the same code on the workstation and on the device."""

from tauheat_core.localtime import Zone
from tauheat_fw import overlay
from tauheat_fw.settings.config import HIGHEST_MAX_C, LOWEST_MIN_C, SCALDING_C, check_temperatures
from tauheat_fw.settings.fields import Fields

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1
DEFAULT_TIMEZONE = "CET-1CEST,M3.5.0,M10.5.0/3"
_LAST_PIN = 48


class Settings:
    """A checked settings document. `net` and `web` are what those packages made of theirs."""

    def __init__(self, document: "dict[str, Any]") -> None:
        self.document = document
        top = Fields(document, "")
        if top.integer("format", 1, 9999) > FORMAT:
            top.fail("format", f"is newer than this firmware, which reads format {FORMAT}")
        self.name = top.text("name", 40, "Water heater")
        self.timezone = top.text("timezone", 64, DEFAULT_TIMEZONE)
        try:
            Zone(self.timezone)
        except ValueError as error:
            top.fail("timezone", str(error))
        self.dither = top.flag("dither", True)
        self._read_tank(top.section("tank"))
        self._read_sensors(top)
        self._read_board(top.section("board"))
        self.secrets = _secrets(top)
        self.net: "Any" = None
        self.web: "Any" = None
        self.home: "Any" = None
        self.problems: "dict[str, str]" = {}  # sections that were left out, and why
        top.raw("net")
        top.raw("web")
        top.raw("home")
        top.finish()

    def _read_tank(self, tank: Fields) -> None:
        self.volume_l = tank.number("volume_l", 5, 1000)
        self.power_kw = tank.number("power_kw", 0.2, 15)
        self.standby_kwh_per_day = tank.number("standby_kwh_per_day", 0.05, 10)
        self.t_min_c = tank.number("t_min_c", LOWEST_MIN_C, HIGHEST_MAX_C, 45)
        self.t_max_c = tank.number("t_max_c", LOWEST_MIN_C, HIGHEST_MAX_C, SCALDING_C)
        self.mixing_valve = tank.flag("mixing_valve", False)
        self.t_env_c = tank.number("t_env_c", -10, 40, 20)
        self.t_inlet_c = tank.number("t_inlet_c", 1, 30, 10)
        self.cutoff_c = tank.number("cutoff_c", 35, 95, 95)  # the heater's own thermostat
        self.second_heat_source = tank.flag("second_heat_source", False)
        self.supply_cut = _supply_cut(tank)
        tank.finish()
        check_temperatures(self.t_min_c, self.t_max_c, self.mixing_valve)

    def _read_sensors(self, top: Fields) -> None:
        listed = top.raw("sensors")
        if not isinstance(listed, list) or not 1 <= len(listed) <= 2:
            top.fail("sensors", "must list one or two sensors")
        found = sorted(_sensor(Fields(one, f"sensors[{at}]")) for at, one in enumerate(listed))
        self.heights = [sensor[0] for sensor in found]
        self.roms = [sensor[1] for sensor in found]
        self.corrections = [sensor[2:] for sensor in found]  # gain, and offset in K
        if len(set(self.roms)) < len(found) or len(set(self.heights)) < len(found):
            top.fail("sensors", "two sensors cannot have the same rom or the same height")

    def _read_board(self, board: Fields) -> None:
        self.profile = board.text("profile", 40, "generic")
        self.relay_pin = board.integer("relay_pin", 0, _LAST_PIN)
        self.relay_active_high = board.flag("relay_active_high", True)
        self.sensor_pin = board.integer("sensor_pin", 0, _LAST_PIN)
        self.sensor_power_pin = board.optional_integer("sensor_power_pin", 0, _LAST_PIN)
        self.button_pin = board.optional_integer("button_pin", 0, _LAST_PIN)
        self.led_pin = board.optional_integer("led_pin", 0, _LAST_PIN)
        self.led_active_high = board.flag("led_active_high", True)
        self.console = board.flag("console", False)
        # The device has no use for these two: flashing checks the element's current by them.
        board.number("relay_rating_a", 1, 100, 1)
        board.number("mains_v", 100, 400, 230)
        board.finish()
        taken = [self.relay_pin]
        for key in ("sensor_pin", "sensor_power_pin", "button_pin", "led_pin"):
            if board.has(key) and board.raw(key) in taken:
                board.fail(key, "this pin already has another use")
            taken.append(board.raw(key))


def parse(document: "dict[str, Any]", strict: bool = True) -> Settings:
    """Check a document. Unless `strict`, a bad `net` or `web` section is only left out."""
    settings = Settings(document)
    for name in ("net", "web", "home"):
        if document.get(name) is None:
            continue
        try:
            hook = overlay.load(f"tauheat_fw.{name}.settings")
            setattr(settings, name, hook.check(document[name], settings.secrets))
        except Exception as error:
            if strict:
                raise
            settings.problems[name] = str(error)
    return settings


def _sensor(sensor: Fields) -> "tuple[float, str, float, float]":
    rom = sensor.text("rom", 16).lower()
    if len(rom) != 16 or any(digit not in "0123456789abcdef" for digit in rom):
        sensor.fail("rom", "must be the sensor's id, 16 hexadecimal digits")
    height = sensor.number("height", 0, 1)
    gain, offset_k = sensor.number("gain", 0.5, 1.2, 1), sensor.number("offset_k", -10, 10, 0)
    sensor.finish()
    return height, rom, gain, offset_k


def _supply_cut(tank: Fields) -> "bytes | None":
    """For each quarter-hour of the local day, 1 unless all of it lies in the supply hours."""
    if not tank.has("supply_hours"):
        return None
    cut = bytearray([1] * 96)
    for span in tank.text("supply_hours", 120).replace("–", "-").split(","):
        try:
            start, end = (_minute(clock) for clock in span.split("-"))
        except ValueError:
            tank.fail("supply_hours", "must be local times, like 22:00-06:00, 13:00-15:00")
        for quarter in range((start + 14) // 15, (end if end > start else end + 1440) // 15):
            cut[quarter % 96] = 0
    if all(cut):
        tank.fail("supply_hours", "must cover at least one whole quarter-hour")
    return bytes(cut)


def _minute(clock: str) -> int:
    hour, minute = (int(part) for part in (clock if ":" in clock else clock + ":0").split(":"))
    if not 0 <= minute < 60 or hour * 60 + minute > 1440:
        raise ValueError
    return hour * 60 + minute


def _secrets(top: Fields) -> "dict[str, str]":
    if not top.has("secrets"):
        return {}
    secrets = top.section("secrets")
    return {key: secrets.text(key, 256) for key in top.raw("secrets") if secrets.has(key)}

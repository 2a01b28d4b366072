"""The settings file, checked by the same code on the workstation and on the device.

A service reads its own section; this module reads the rest, and knows which sections there are.
"""

from tauheat_core.localtime import Zone
from tauheat_fw.household import settings as household
from tauheat_fw.settings.address import Address, read_topic
from tauheat_fw.settings.fields import Fields
from tauheat_fw.settings.values import (
    HIGHEST_MAX_C,
    LOWEST_MIN_C,
    PAGE_SECRET,
    SCALDING_C,
    BoardSettings,
    NetSettings,
    Settings,
    WebSettings,
    check_temperatures,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1
DEFAULT_TIMEZONE = "CET-1CEST,M3.5.0,M10.5.0/3"
_LAST_PIN = 48
_NTP_SERVERS = ["0.pool.ntp.org", "1.pool.ntp.org", "2.pool.ntp.org"]
_MAX_HOSTNAMES = 4


def parse(document: "dict[str, Any]", strict: bool = True) -> Settings:
    settings = read_heater(document)
    read_services(settings, document, strict)
    return settings


def read_services(settings: Settings, document: "dict[str, Any]", strict: bool) -> None:
    """Add the sections `net`, `web` and `home`. Unless `strict`, a bad one is only left out."""
    for name in ("net", "web", "home"):
        if (section := document.get(name)) is None:
            continue
        try:
            if name == "net":
                settings.net = read_net(section, settings.secrets)
            elif name == "web":
                settings.web = _read_web(section, settings.secrets)
            else:
                settings.home = household.read_settings(section)
        except Exception as error:
            if strict or isinstance(error, MemoryError):  # which says nothing against the section
                raise
            settings.problems[name] = str(error)


def read_heater(document: "dict[str, Any]") -> Settings:
    """All that control needs: the settings without their optional sections."""
    top, settings = Fields(document, ""), Settings()
    settings.document, settings.unsaved, settings.problems = document, False, {}
    if top.integer("format", 1, 9999) > FORMAT:
        top.fail("format", f"is newer than this firmware, which reads format {FORMAT}")
    settings.name = top.text("name", 40, "Water heater")
    settings.timezone = top.text("timezone", 64, DEFAULT_TIMEZONE)
    try:
        Zone(settings.timezone)
    except ValueError as error:
        top.fail("timezone", str(error))
    settings.dither = top.flag("dither", True)
    settings.board = BoardSettings()
    _read_tank(settings, top.section("tank"))
    _read_sensors(settings, top)
    _read_board(settings, top.section("board"))
    settings.secrets = _secrets(top)
    settings.net, settings.web, settings.home = None, None, {}
    for optional in ("net", "web", "home"):
        top.raw(optional)
    top.finish()
    return settings


def read_net(section: object, secrets: "dict[str, str]") -> NetSettings:
    """docs/network.md lists its keys. A service that is not used is not imported."""
    net, found = Fields(section, "net"), NetSettings()
    found.wifi_ssid = net.text("wifi_ssid", 32)
    if len(found.wifi_ssid.encode()) > 32:
        net.fail("wifi_ssid", "must be at most 32 bytes long")
    found.wifi_password = secrets.get("wifi_password", "")
    found.ntp_servers = _ntp_servers(net)
    found.prices = found.home_assistant = found.meter = found.price_list = found.updates = None
    used = []
    if net.has("prices"):
        from tauheat_fw.prices import sources

        password = secrets.get("prices_password", "")
        found.prices = sources.read_settings(net.section("prices"), password)
        used.append(found.prices.address)
    if net.has("home_assistant"):
        from tauheat_fw.home_assistant import session

        password = secrets.get("home_assistant_password", "")
        found.home_assistant = session.read_settings(net.section("home_assistant"), password)
        used.append(found.home_assistant[0])
    if net.has("meter"):
        from tauheat_fw import meters

        found.meter = meters.read_settings(net.section("meter"), secrets.get("meter_password", ""))
        used.append(found.meter[0])
    if net.has("price_list"):
        listed = net.section("price_list")
        found.price_list = read_topic(listed, secrets.get("price_list_password", ""))
        listed.finish()
        used.append(found.price_list)
    if net.has("updates"):
        from tauheat_fw.update import settings as updates

        found.updates = updates.read_settings(net.section("updates"), found.prices)
        used.append(found.updates.folder)
    found.needs_authorities = any(address.secure for address in used)
    net.finish()
    return found


def _ntp_servers(net: Fields) -> "list[Address]":
    hosts = net.raw("ntp_servers") if net.has("ntp_servers") else _NTP_SERVERS
    try:
        if isinstance(hosts, list) and len(hosts) <= 4 and "/" not in "".join(hosts):
            return [Address("ntp://" + host, ("ntp",)) for host in hosts]
    except (ValueError, TypeError):
        pass
    net.fail("ntp_servers", "must be a list of at most 4 hosts, each with an optional :port")


def _read_web(section: object, secrets: "dict[str, str]") -> WebSettings:
    web, found = Fields(section, "web"), WebSettings()
    found.port = web.integer("port", 1, 65535, 80)
    names = web.raw("hostnames") if web.has("hostnames") else []
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        web.fail("hostnames", "must be a list of names")
    if len(names) > _MAX_HOSTNAMES:
        web.fail("hostnames", f"may hold at most {_MAX_HOSTNAMES} names")
    web.finish()
    if not secrets.get(PAGE_SECRET):
        web.fail("password", "is missing; the page needs one")
    found.hostnames = [name.lower() for name in names]
    return found


def _read_tank(settings: Settings, tank: Fields) -> None:
    settings.volume_l = tank.number("volume_l", 5, 1000)
    settings.power_kw = tank.number("power_kw", 0.2, 15)
    settings.standby_kwh_per_day = tank.number("standby_kwh_per_day", 0.05, 10)
    settings.t_min_c = tank.number("t_min_c", LOWEST_MIN_C, HIGHEST_MAX_C, 45)
    settings.t_max_c = tank.number("t_max_c", LOWEST_MIN_C, HIGHEST_MAX_C, SCALDING_C)
    settings.mixing_valve = tank.flag("mixing_valve", False)
    settings.t_env_c = tank.number("t_env_c", -10, 40, 20)
    settings.t_inlet_c = tank.number("t_inlet_c", 1, 30, 10)
    settings.cutoff_c = tank.number("cutoff_c", 35, 95, 95)
    settings.second_heat_source = tank.flag("second_heat_source", False)
    settings.supply_cut = _supply_cut(tank)
    tank.finish()
    check_temperatures(settings.t_min_c, settings.t_max_c, settings.mixing_valve)


def _read_sensors(settings: Settings, top: Fields) -> None:
    listed = top.raw("sensors")
    if not isinstance(listed, list) or not 1 <= len(listed) <= 2:
        top.fail("sensors", "must list one or two sensors")
    found = sorted(_sensor(Fields(one, f"sensors[{at}]")) for at, one in enumerate(listed))
    settings.heights = [sensor[0] for sensor in found]
    settings.board.roms = [sensor[1] for sensor in found]
    settings.corrections = [sensor[2:] for sensor in found]
    if len(set(settings.board.roms)) < len(found) or len(set(settings.heights)) < len(found):
        top.fail("sensors", "two sensors cannot have the same rom or the same height")


def _read_board(settings: Settings, board: Fields) -> None:
    found = settings.board
    found.profile = board.text("profile", 40, "generic")
    found.relay_pin = board.integer("relay_pin", 0, _LAST_PIN)
    found.relay_active_high = board.flag("relay_active_high", True)
    found.sensor_pin = board.integer("sensor_pin", 0, _LAST_PIN)
    found.sensor_power_pin = board.optional_integer("sensor_power_pin", 0, _LAST_PIN)
    found.button_pin = board.optional_integer("button_pin", 0, _LAST_PIN)
    found.button_external_pull_up = board.flag("button_external_pull_up", False)
    found.led_pin = board.optional_integer("led_pin", 0, _LAST_PIN)
    found.led_active_high = board.flag("led_active_high", True)
    settings.console = board.flag("console", False)
    # The device has no use for these two: flashing checks the element's current by them.
    board.number("relay_rating_a", 1, 100, 1)
    board.number("mains_v", 100, 400, 230)
    board.finish()
    taken = [found.relay_pin]
    for key in ("sensor_pin", "sensor_power_pin", "button_pin", "led_pin"):
        if board.has(key) and board.raw(key) in taken:
            board.fail(key, "this pin already has another use")
        taken.append(board.raw(key))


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

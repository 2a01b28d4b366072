"""The `net` section of a device's settings. docs/network.md lists its keys."""

from tauheat_fw import overlay
from tauheat_fw.net import NetSettings
from tauheat_fw.net.address import Address, is_word
from tauheat_fw.settings.fields import Fields

_NTP_SERVERS = ["0.pool.ntp.org", "1.pool.ntp.org", "2.pool.ntp.org"]
_AWATTAR = {"DE-LU": "https://api.awattar.de", "AT": "https://api.awattar.at"}
_MQTT = ("mqtt", "mqtts")


def check(section: object, secrets: "dict[str, str]") -> NetSettings:
    net, found = Fields(section, "net"), NetSettings()
    found.wifi_ssid = net.text("wifi_ssid", 32)
    if len(found.wifi_ssid.encode()) > 32:
        net.fail("wifi_ssid", "must be at most 32 bytes long")
    found.wifi_password = secrets.get("wifi_password", "")
    found.ntp_servers = _ntp_servers(net)
    if net.has("prices"):
        prices = net.section("prices")
        found.source = prices.choice("source", ("supplier", "awattar", "energy-charts"))
        if found.source == "supplier":
            _read_supplier(found, prices, secrets.get("prices_password", ""))
        else:
            _read_spot(found, prices)
        found.needs_authorities = found.prices.secure
        prices.finish()
    if net.has("home_assistant"):
        password = secrets.get("home_assistant_password", "")
        _read_home_assistant(found, net.section("home_assistant"), password)
    if net.has("meter") or net.has("price_list"):
        overlay.call("tauheat_fw.net.home_settings", "read", found, net, secrets)
    if net.has("updates"):
        updates = net.section("updates")
        found.updates = overlay.call("tauheat_fw.update.settings", "check", updates, found)
    net.finish()
    return found


def _read_supplier(found: NetSettings, prices: Fields, password: str) -> None:
    found.prices = address = _address(prices, ("http", "https") + _MQTT)
    if address.scheme in _MQTT:
        _read_login(address, prices, password)
        if address.path == "/":
            address.path = "/tauheat/prices"
        if any(character in address.path for character in "+?%"):
            prices.fail("url", "must name one topic, without + ? or %")
    else:
        found.poll_s = 60 * prices.integer("poll_minutes", 1, 120, 10)
    text = prices.text("public_key", 700)
    try:
        found.public_key = overlay.call("tauheat_core.jwk", "read_key", text)
    except ValueError:
        prices.fail("public_key", "must be the master key, as `tauheat flash` enters it")


def _read_spot(found: NetSettings, prices: Fields) -> None:
    if found.source == "awattar":
        found.zone = prices.choice("zone", ("DE-LU", "AT"), "DE-LU")
        url = _AWATTAR[found.zone] + "/v1/marketdata"
    else:
        found.zone = prices.text("zone", 24, "DE-LU")
        if not is_word(found.zone):
            prices.fail("zone", "must be a bidding zone, such as DE-LU or NL")
        url = "https://api.energy-charts.info/price"
    found.prices = _address(prices, ("https",), url)
    found.vat_percent = prices.number("vat_percent", 0, 100, 0)
    found.fee_ct_kwh = prices.number("fee_ct_kwh", -100, 1000, 0)


def _read_home_assistant(found: NetSettings, section: Fields, password: str) -> None:
    found.home_assistant = address = _address(section, _MQTT)
    found.needs_authorities |= address.secure
    if address.path != "/":
        section.fail("url", "must name the broker alone, without a topic")
    _read_login(address, section, password)
    found.discovery_prefix = section.text("discovery_prefix", 64, "homeassistant")
    if not all(is_word(level) for level in found.discovery_prefix.split("/")):
        section.fail("discovery_prefix", "must be a topic of letters, digits, - and _")
    section.finish()


def _address(section: Fields, schemes: "tuple[str, ...]", default: "str | None" = None) -> Address:
    url = section.text("url", 240, default)
    try:
        return Address(url, schemes)
    except ValueError as error:
        section.fail("url", str(error))


def _read_login(address: Address, section: Fields, password: str) -> None:
    address.username, address.password = section.text("username", 128, ""), password
    if password and not address.username:
        section.fail("username", "is missing, and a password needs one")


def _ntp_servers(net: Fields) -> "list[Address]":
    hosts = net.raw("ntp_servers") if net.has("ntp_servers") else _NTP_SERVERS
    try:
        if isinstance(hosts, list) and len(hosts) <= 4 and "/" not in "".join(hosts):
            return [Address("ntp://" + host, ("ntp",)) for host in hosts]
    except (ValueError, TypeError):
        pass
    net.fail("ntp_servers", "must be a list of at most 4 hosts, each with an optional :port")

"""The keys `meter` and `price_list` of the `net` section. docs/home.md lists them."""

from tauheat_fw.net.address import Address

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net import NetSettings
    from tauheat_fw.settings.fields import Fields

# What to ask each kind of meter, and where its reply has the power.
_METERS = {
    "homewizard": ("/api/v1/data", "active_power_w"),
    "shelly": ("/rpc/EM.GetStatus?id=0", "total_act_power"),
    "tasmota": ("/cm?cmnd=Status%208", "StatusSNS.ENERGY.Power"),
    "mqtt": ("", ""),
}


def read(found: "NetSettings", net: "Fields", secrets: "dict[str, str]") -> None:
    if net.has("meter"):
        meter = net.section("meter")
        request, keys = _METERS[meter.choice("type", sorted(_METERS))]
        if request:
            address = _address(meter, ("http",))
            address.path = request if address.path == "/" else address.path
        else:
            address = _topic(meter, secrets.get("meter_password", ""), found)
        keys, factor = meter.text("path", 80, keys), meter.number("factor", -1000, 1000, 1)
        if not factor:
            meter.fail("factor", "must not be 0")
        found.grid_meter = (address, keys.split(".") if keys else [], factor)
        meter.finish()
    if net.has("price_list"):
        prices = net.section("price_list")
        found.home_prices = _topic(prices, secrets.get("price_list_password", ""), found)
        prices.finish()


def _topic(section: "Fields", password: str, found: "NetSettings") -> Address:
    address = _address(section, ("mqtt", "mqtts"))
    if address.path == "/" or "+" in address.path:
        section.fail("url", "must name one topic after the broker, like mqtt://broker/home/grid")
    address.username, address.password = section.text("username", 128, ""), password
    if password and not address.username:
        section.fail("username", "is missing, and a password needs one")
    found.needs_authorities |= address.secure
    return address


def _address(section: "Fields", schemes: "tuple[str, ...]") -> Address:
    url = section.text("url", 240).strip()
    try:
        return Address(url if "://" in url else f"{schemes[0]}://{url}", schemes)
    except ValueError as error:
        section.fail("url", str(error))

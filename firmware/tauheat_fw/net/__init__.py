"""Wi-Fi, time, prices and Home Assistant. A device imports only the parts that it is set to use.

The network is assumed broken: nothing here blocks, and every wait has a limit.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device
    from tauheat_fw.net.address import Address


class NetSettings:
    """The checked settings, apart from their checker so that it need not stay in memory."""

    wifi_ssid: str
    wifi_password: str
    ntp_servers: "list[Address]"
    needs_authorities = False
    source = ""
    prices: "Address"
    public_key: bytes  # a supplier's
    poll_s: int
    zone: str  # a spot market's
    vat_percent: float
    fee_ct_kwh: float
    home_assistant: "Address | None" = None
    discovery_prefix: str
    grid_meter: "tuple[Address, list[str], float] | None" = None  # the value's keys, its factor
    home_prices: "Address | None" = None
    updates: "Any" = None


async def run(device: "Device") -> None:
    """Start the link, and then each job in a task of its own, so that none can end another."""
    from tauheat_fw import tasks
    from tauheat_fw.net.wifi import WifiLink

    settings, link = device.settings.net, WifiLink(device)
    for wanted, module in (
        (True, "net.wifi"),
        (settings.ntp_servers, "net.timekeeper"),
        (settings.source, "net.supplier" if settings.source == "supplier" else "net.spot"),
        (settings.home_assistant, "net.home_assistant"),
        (settings.grid_meter, "net.grid_meter"),
        (settings.home_prices, "net.home_prices"),
        (settings.updates, "update"),
    ):
        if wanted:
            tasks.start(device, "net", module, link)

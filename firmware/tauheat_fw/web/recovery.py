"""The way round the password and the home's Wi-Fi, for whoever holds the device's button."""

import asyncio

import network

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.web.server import Site

RECOVERY_S = 600


async def run(site: "Site") -> None:
    device = site.device
    site.recovery_until_s, site.forgiven_s = device.clock.uptime_s + RECOVERY_S, 0
    device.log.add("recovery opened at the button")
    await open_access_point("tauheat-" + device.id[-6:], RECOVERY_S)
    while device.button_held_s:  # a jammed button must not keep recovery open
        await asyncio.sleep(1)


async def open_access_point(name: str, seconds: int) -> None:
    """Offer an open network for a while, so that the page can be reached without the home's."""
    access_point = network.WLAN(network.AP_IF)
    try:
        access_point.active(True)
        access_point.config(ssid=name, security=0)
        await asyncio.sleep(seconds)
    finally:
        access_point.active(False)

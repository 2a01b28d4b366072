"""The way round the password and the home's Wi-Fi, for whoever holds the device's button."""

import asyncio

import network

from tauheat_fw.web import portal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.web.server import Site

RECOVERY_S = 600
_PROBE_PORT = 80  # where phones look for a sign-in page


async def run(site: "Site") -> None:
    """Offer an open network for a while, so that the page can be reached without the home's."""
    device, port = site.device, site.device.settings.web.port
    access_point, names, probes = network.WLAN(network.AP_IF), None, None
    try:
        access_point.active(True)
        access_point.config(ssid="tauheat-" + device.id[-6:], security=0)
        address = access_point.ifconfig()[0]
        device.notes["web"]["recovery_url"] = f"http://{address}:{port}/".replace(":80/", "/")
        site.recovery_until_s, site.forgiven_s = device.clock.uptime_s + RECOVERY_S, 0
        device.log.add("recovery opened at the button")
        names = asyncio.create_task(portal.answer_names(address))
        if port != _PROBE_PORT:
            try:
                probes = await asyncio.start_server(site.accept, address, _PROBE_PORT)
            except OSError:
                pass  # the page can still be opened by its address
        await asyncio.sleep(RECOVERY_S)
    finally:
        site.recovery_until_s = 0
        if names:
            names.cancel()
        if probes:
            probes.close()
        access_point.active(False)
    while device.button_held_s:  # a jammed button must not keep recovery open
        await asyncio.sleep(1)

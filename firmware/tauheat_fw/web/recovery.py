"""The way round the password and the home's network, for whoever holds the device's button."""

import asyncio

from tauheat_fw.web import portal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tauheat_fw.platform import AccessPoint
    from tauheat_fw.web.site import Site

RECOVERY_S = 600
_PROBE_PORT = 80  # where phones look for a sign-in page


async def run(
    site: "Site",
    access_point: "AccessPoint",
    listen: "Callable[[Site, str, int], Any]",
    held_s: "Callable[[], int]",
) -> None:
    """Offer an open network for a while, so that the page can be reached without the home's."""
    heater, port, names, probes = site.heater, site.settings.port, None, None
    try:
        address = access_point.open("tauheat-" + heater.id[-6:])
        site.recovery_url, site.forgiven_s = f"http://{address}:{port}/".replace(":80/", "/"), 0
        heater.report.notes["web"]["recovery_url"] = site.recovery_url
        heater.log.add("recovery opened at the button")
        names = asyncio.create_task(portal.answer_names(address))
        if port != _PROBE_PORT:
            probes = asyncio.create_task(_serve_probes(listen(site, address, _PROBE_PORT)))
        await asyncio.sleep(RECOVERY_S)
    finally:
        site.recovery_url = ""
        if names:
            names.cancel()
        if probes:
            probes.cancel()
        access_point.close()
    while held_s():  # a jammed button must not keep recovery open
        await asyncio.sleep(1)


async def _serve_probes(listening: "Any") -> None:
    try:
        await listening
    except OSError:
        pass  # the page can still be opened by its address

"""Asking the home's meter once, by HTTP. This is an overlay."""

import asyncio

from tauheat_fw.net import http
from tauheat_fw.net.grid_power import MAX_REPLY_BYTES, power_in
from tauheat_fw.net.job import NetError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net.wifi import WifiLink

TIMEOUT_S = 15  # the other network jobs wait meanwhile


async def poll(link: "WifiLink") -> None:
    address, keys, factor = link.device.settings.net.grid_meter
    reply = bytearray()
    await asyncio.wait_for(http.get(link, address, "", reply.extend, MAX_REPLY_BYTES), TIMEOUT_S)
    try:
        link.device.set_grid_w(factor * power_in(reply, keys))
    except ValueError as error:
        raise NetError(f"refused a reply: {error}")

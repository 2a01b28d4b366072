"""Hearing the home's meter on a topic."""

from tauheat_fw.net import home_topic
from tauheat_fw.net.grid_power import MAX_REPLY_BYTES, power_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net.job import Job
    from tauheat_fw.net.wifi import WifiLink


async def listen(link: "WifiLink", job: "Job") -> float:
    address, keys, factor = link.device.settings.net.grid_meter

    def take(payload: bytes, retained: bool) -> None:
        if not retained:  # nobody knows how old that one is
            link.device.set_grid_w(factor * power_in(payload, keys))

    return await home_topic.listen(link, job, address, MAX_REPLY_BYTES, take)

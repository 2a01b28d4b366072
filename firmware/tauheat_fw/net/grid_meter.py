"""Reading the power at the home's grid connection, by HTTP or from a topic."""

import json

from tauheat_fw.net.job import NetError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.net.wifi import WifiLink

MAX_REPLY_BYTES = 3072
POLL_S = 9  # so that each control step has a new reading


async def run(link: "WifiLink") -> None:
    device = link.device
    address, keys, factor = device.settings.net.grid_meter
    job = link.job("meter_link", "Meter")
    if not (device.home and device.home.meter):
        return job.failing("it has no use without a feed-in price or a peak limit", True)

    def take(payload: bytes, retained: bool) -> None:
        if not retained:  # nobody knows how old that one is
            device.set_grid_w(factor * power_in(payload, keys))

    if address.scheme != "http":
        from tauheat_fw.net import home_topic

        await job.repeat(
            lambda: home_topic.listen(link, job, address, MAX_REPLY_BYTES, take), 5, 60
        )
    from tauheat_fw.net import http

    async def poll() -> float:
        pieces: "list[bytes]" = []
        await http.get(link, address, "", pieces.append, MAX_REPLY_BYTES)
        try:
            take(b"".join(pieces), False)
        except ValueError as error:
            raise NetError(f"refused a reply: {error}")
        job.working("received")
        return POLL_S

    await job.repeat(poll, 10, 60)


def power_in(payload: bytes, keys: "list[str]") -> float:
    """The number under these keys of a JSON text. A list, as of phases, is summed."""
    try:
        value: "Any" = json.loads(payload)
        for key in keys:
            value = value[int(key) if isinstance(value, list) else key]
        parts = value if isinstance(value, list) else [value]
        if parts and not any(isinstance(part, bool) for part in parts):
            return sum(float(part) for part in parts)
    except (ValueError, LookupError, TypeError, RuntimeError):  # deep nesting exhausts the stack
        pass
    raise ValueError("it has no number at " + ".".join(keys) if keys else "it is not a number")

"""The home's meter: the power at the grid connection, by HTTP or from a topic."""

import json

from tauheat_fw.net import http, mqtt
from tauheat_fw.net.job import NetError
from tauheat_fw.settings.address import read_local_address, read_topic
from tauheat_fw.tasks import NETWORK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from tauheat_fw.net.job import Job
    from tauheat_fw.net.network import Network
    from tauheat_fw.settings.address import Address
    from tauheat_fw.settings.fields import Fields

    Meter = tuple[Address, list[str], float]  # the keys of the power in a reply, and its factor
    Taker = Callable[[float], None]  # of watts; negative is export

# What to ask each make of meter, and where its reply has the power. A topic needs no asking.
MAKES = {
    "homewizard": ("/api/v1/data", "active_power_w"),
    "shelly": ("/rpc/EM.GetStatus?id=0", "total_act_power"),
    "tasmota": ("/cm?cmnd=Status%208", "StatusSNS.ENERGY.Power"),
    "mqtt": ("", ""),
}
POLL_S = 9  # so that each control step has a new reading
TIMEOUT_S = 15  # the other network jobs wait meanwhile
MAX_REPLY_BYTES = 3072


def read_settings(section: "Fields", password: str) -> "Meter":
    """docs/home.md lists the keys."""
    request, keys = MAKES[section.choice("type", sorted(MAKES))]
    if request:
        address = read_local_address(section, ("http",))
        address.path = request if address.path == "/" else address.path
    else:
        address = read_topic(section, password)
    keys, factor = section.text("path", 80, keys), section.number("factor", -1000, 1000, 1)
    if not factor:
        section.fail("factor", "must not be 0")
    section.finish()
    return address, keys.split(".") if keys else [], factor


async def follow(
    network: "Network", meter: "Meter", device_id: str, take_w: "Taker | None"
) -> None:
    """Keep `take_w` told of the power."""
    job = network.job("meter_link", "Meter")
    if not take_w:
        job.failing("it has no use without a feed-in price or a peak limit", True)
    elif meter[0].scheme == "http":
        poll = network, job, meter, take_w
        await job.repeat(10, 60, lambda: network.tasks.in_turn(NETWORK, _poll, *poll))
    else:
        await job.repeat(5, 60, _listen, network, job, meter, device_id, take_w)


def power_in(payload: "Any", keys: "list[str]") -> float:
    """The number under these keys of JSON bytes. A list, as of phases, is summed."""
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


async def _poll(network: "Network", job: "Job", meter: "Meter", take_w: "Taker") -> float:
    (address, keys, factor), reply = meter, bytearray()
    await http.get(network, address, "", reply.extend, MAX_REPLY_BYTES, TIMEOUT_S)
    try:
        take_w(factor * power_in(reply, keys))
    except ValueError as error:
        raise NetError(f"refused a reply: {error}")
    job.working("received")
    return POLL_S


async def _listen(
    network: "Network", job: "Job", meter: "Meter", device_id: str, take_w: "Taker"
) -> float:
    address, keys, factor = meter

    def take(payload: bytes, retained: bool) -> None:
        if not retained:  # nobody knows how old that one is
            take_w(factor * power_in(payload, keys))

    return await mqtt.listen(network, job, address, device_id, MAX_REPLY_BYTES, take)

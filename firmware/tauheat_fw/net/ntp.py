"""Setting the clock by SNTP (RFC 4330)."""

import asyncio
import os

from tauheat_fw.clock import MAX_STEP_S
from tauheat_fw.net import dns, udp
from tauheat_fw.net.job import NetError, jittered
from tauheat_fw.tasks import NETWORK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net.job import Job
    from tauheat_fw.net.network import Network
    from tauheat_fw.settings.address import Address

SYNC_EVERY_S = 4 * 3600
_PAUSE_S = 2  # the least that servers allow between two requests
_UNIX_EPOCH_S = 2208988800


async def keep_time(network: "Network", servers: "list[Address]") -> None:
    job, in_turn = network.job("time", "Time"), network.tasks.in_turn
    dissenter: "list[object]" = [None]
    await job.repeat(
        32, 1024, lambda: in_turn(NETWORK, _synchronise, network, job, servers, dissenter)
    )


async def _synchronise(
    network: "Network", job: "Job", servers: "list[Address]", dissenter: "list[object]"
) -> float:
    """Set the clock, or raise. `dissenter` holds the server that last disagreed with it."""
    problem: Exception = NetError("waiting for a second server to confirm the time")
    lone = len(servers) == 1
    for server in servers * (2 if lone else 1):
        try:
            if await _offer_time_of(network, server, lone, dissenter):
                job.working("synchronised")
                return jittered(SYNC_EVERY_S)
            if lone:
                await asyncio.sleep(_PAUSE_S)
        except (NetError, OSError) as error:
            problem = error
            if lone:
                break
    raise problem


async def _offer_time_of(
    network: "Network", server: "Address", lone: bool, dissenter: "list[object]"
) -> bool:
    clock = network.clock
    peer = await dns.resolve(server.host, network.name_server), server.port
    # Random bytes stand in for our own time: they give nothing away, and mark the reply.
    time_s = await udp.ask(peer[0], peer[1], b"\x23" + bytes(39) + os.urandom(8), read_reply)
    if time_s is None:
        raise NetError("no valid answer from " + server.host)
    now_s = clock.now_s()
    if peer == dissenter[0] and not lone and now_s and abs(time_s - now_s) > MAX_STEP_S:
        return False  # a server cannot be its own witness against a running clock
    taken = clock.offer(time_s)
    dissenter[0] = None if taken else peer
    return taken


def read_reply(request: bytes, reply: bytes) -> "int | None":
    """Unix time, if this answers the request and comes from a server that knows the time."""
    if len(reply) < 48 or reply[24:32] != request[40:48] or reply[40:48] == bytes(8):
        return None
    leap, version, mode, stratum = reply[0] >> 6, reply[0] >> 3 & 7, reply[0] & 7, reply[1]
    if leap == 3 or version not in (3, 4) or mode != 4 or not 1 <= stratum <= 15:
        return None
    # NTP's seconds wrap in 2036; this holds until 2106.
    return (int.from_bytes(reply[40:44], "big") - _UNIX_EPOCH_S) % (1 << 32) + (reply[44] >> 7)

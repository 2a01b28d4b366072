"""Looking up a host's IPv4 address. MicroPython's own look-up stops every task while it waits."""

import os
import struct

from tauheat_fw.net import udp
from tauheat_fw.net.job import NetError

PORT = 53
MULTICAST = ("224.0.0.251", 5353)  # answers a plain query for a .local name (RFC 6762, 6.7)
_TRIES = 3
_HEADER_BYTES = 12


async def resolve(host: str, name_server: str) -> str:
    if host == "localhost":
        return "127.0.0.1"
    labels = host.split(".")
    if len(labels) == 4 and all(label.isdigit() and int(label) < 256 for label in labels):
        return ".".join(str(int(label)) for label in labels)
    return await _look_up(host, name_server)


async def _look_up(host: str, name_server: str) -> str:
    labels = host.split(".")
    if name_server == "0.0.0.0":
        raise NetError(f"cannot look up {host}: the network has no name server")
    ip, port = MULTICAST if labels[-1] == "local" else (name_server, PORT)
    name = b"".join(bytes([len(label)]) + label.encode() for label in labels)
    # Recursion wanted; one question, for the address record of this name.
    query = os.urandom(2) + b"\1\0\0\1\0\0\0\0\0\0" + name + b"\0\0\1\0\1"
    for _ in range(_TRIES):
        found = await udp.ask(ip, port, query, read_reply)
        if found == "":
            raise NetError(f"cannot look up {host}: no such name")
        if found:
            return found
    raise NetError(f"cannot look up {host}: no answer")


def read_reply(query: bytes, reply: bytes) -> "str | None":
    """The first address, "" if there is none, or None if this is no whole reply to the query."""
    at = len(query)
    if reply[:2] != query[:2] or reply[_HEADER_BYTES:at].lower() != query[_HEADER_BYTES:]:
        return None
    flags, questions, answers = struct.unpack_from(">HHH", reply, 2)
    if not flags & 0x8000 or questions != 1:
        return None
    for _ in range(0 if flags & 0xF else answers):
        while at < len(reply) and 0 < reply[at] < 0xC0:
            at += reply[at] + 1
        at += 2 if reply[at : at + 1] >= b"\xc0" else 1  # a name ends in a pointer or a zero
        if at + 10 > len(reply):
            return None
        kind, family, _, size = struct.unpack_from(">HHIH", reply, at)
        at += 10 + size
        if at > len(reply):
            return None
        if kind == 1 and family & 0x7FFF == 1 and size == 4:
            return ".".join(str(byte) for byte in reply[at - 4 : at])
    return ""

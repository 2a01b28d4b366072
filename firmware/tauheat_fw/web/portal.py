"""A name server for the recovery network, whose every answer is the device itself.

A phone that joins a network asks for a page of its maker. When it gets a redirect instead, it
opens that by itself.
"""

import asyncio
import socket

DNS_PORT = 53
_POLL_MS = 100
_MAX_QUERY_BYTES = 512
_HEAD_BYTES = 12
_TYPE_A = b"\0\1\0\1"  # and class IN


async def answer_names(address: str, port: int = DNS_PORT) -> None:
    """Serve until cancelled. Bound to `address`, it is deaf to the home's own network."""
    server = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        server.bind(socket.getaddrinfo(address, port)[0][-1])
        server.setblocking(False)
        while True:
            try:
                query, sender = server.recvfrom(_MAX_QUERY_BYTES)
                if answer := reply(query, address):
                    server.sendto(answer, sender)
                await asyncio.sleep_ms(0)
            except OSError:  # nothing has come
                await asyncio.sleep_ms(_POLL_MS)
    except OSError:
        pass  # the port is taken; the page can still be opened by its address
    finally:
        server.close()


def reply(query: bytes, address: str) -> "bytes | None":
    """The answer to one standard question (RFC 1035). Other types than A get an empty one."""
    if len(query) <= _HEAD_BYTES or query[2] & 0xF8 or query[4:6] != b"\0\1":
        return None
    end = _HEAD_BYTES
    while end < len(query) and query[end]:
        end += 1 + query[end]
    question = query[_HEAD_BYTES : end + 5]
    if end + 5 > len(query):
        return None
    wanted = question[-4:] == _TYPE_A
    head = query[:2] + bytes([0x84 | query[2] & 1, 0x80, 0, 1, 0, wanted, 0, 0, 0, 0])
    # The question's name, by a pointer. It lasts no time, as it is wrong on any other network.
    record = b"\xc0\x0c" + _TYPE_A + b"\0\0\0\0\0\4" + bytes(map(int, address.split(".")))
    return head + question + (record if wanted else b"")

"""HTTP GET, streamed. A reply that is cut off, too large or too slow is an error."""

import asyncio

from tauheat_fw import overlay
from tauheat_fw.net.job import NetError
from tauheat_fw.net.tcp import Connection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tauheat_fw.net.address import Address
    from tauheat_fw.net.wifi import WifiLink

    Sink = Callable[[bytes], None]

TIMEOUT_S = 60
MAX_REDIRECTS = 3
MAX_HEADERS = 100
_WANTED = (b"content-length", b"transfer-encoding", b"location", b"retry-after")


async def get(
    link: "WifiLink",
    address: "Address",
    query: str,
    sink: "Sink",
    most_bytes: int,
    timeout_s: int = TIMEOUT_S,
) -> None:
    """Hand the body to `sink`, piece by piece."""
    await asyncio.wait_for(_get(link, address, query, sink, most_bytes), timeout_s)


async def _get(
    link: "WifiLink", address: "Address", query: str, sink: "Sink", most_bytes: int
) -> None:
    for _ in range(MAX_REDIRECTS + 1):
        # Every device sends these same bytes.
        request = (
            f"GET {address.path}{query} HTTP/1.1\r\nHost: {address.authority}\r\n"
            "User-Agent: Tauheat\r\nAccept-Encoding: identity\r\nConnection: close\r\n\r\n"
        )
        connection = Connection()
        try:
            await connection.open(link, address, request.encode())
            status, headers = await read_head(connection)
            if status == 200:
                return await read_body(connection, headers, sink, most_bytes)
        finally:
            connection.close()
        now_s, query = link.device.clock.now_s(), ""
        address = overlay.call(
            "tauheat_fw.net.redirects", "follow", address, status, headers, now_s
        )
    raise NetError("the server redirects too often")


async def read_head(connection: Connection) -> "tuple[int, dict[bytes, bytes]]":
    line = await connection.read_line()
    if not line.startswith(b"HTTP/1.") or len(line) < 12:
        raise NetError("the reply is not HTTP")
    status = _number(line[9:13].rstrip())
    headers: "dict[bytes, bytes]" = {}
    for _ in range(MAX_HEADERS):
        line = await connection.read_line()
        if not line:
            return status, headers
        name, _colon, value = line.partition(b":")
        if name.lower() in _WANTED:
            headers[name.lower()] = value.strip()
    raise NetError("the reply has too many headers")


async def read_body(
    connection: Connection, headers: "dict[bytes, bytes]", sink: "Sink", most_bytes: int
) -> None:
    chunked = headers.get(b"transfer-encoding", b"").lower() == b"chunked"
    if b"content-length" in headers and not chunked:
        return await _pass_on(connection, _number(headers[b"content-length"]), sink, most_bytes)
    while True:
        if chunked:
            size = _number((await connection.read_line()).partition(b";")[0].rstrip(), 16)
        else:  # only the body's own format can show whether this one is whole
            size = await connection.fill()
        if not size:
            return
        await _pass_on(connection, size, sink, most_bytes)
        most_bytes -= size
        if chunked and await connection.read_line():
            raise NetError("the reply is malformed")


async def _pass_on(connection: Connection, size: int, sink: "Sink", most_bytes: int) -> None:
    if size > most_bytes:
        raise NetError("the reply is too large")
    while size:
        piece = await connection.read(size)
        sink(piece)
        size -= len(piece)


def _number(text: bytes, base: int = 10) -> int:
    if not text or text.lower().strip(b"0123456789abcdef"[:base]):
        raise NetError("the reply is malformed")
    return int(text, base)

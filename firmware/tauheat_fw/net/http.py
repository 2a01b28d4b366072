"""HTTP GET, streamed. A reply that is cut off, too large or too slow is an error."""

import asyncio

from tauheat_core.localtime import DAY_S, days_from_civil
from tauheat_fw.net.job import NetError
from tauheat_fw.net.tcp import Connection
from tauheat_fw.settings.address import Address

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tauheat_fw.net.network import Network

    Sink = Callable[[bytes], None]

TIMEOUT_S = 60
MAX_REDIRECTS = 3
MAX_HEADERS = 100
_WANTED = (b"content-length", b"transfer-encoding", b"location", b"retry-after")
_MONTHS = b"JanFebMarAprMayJunJulAugSepOctNovDec"


async def get(
    network: "Network",
    address: Address,
    query: str,
    sink: "Sink",
    most_bytes: int,
    timeout_s: int = TIMEOUT_S,
) -> None:
    """Hand the body to `sink`, piece by piece."""
    await asyncio.wait_for(_get(network, address, query, sink, most_bytes), timeout_s)


async def _get(
    network: "Network", address: Address, query: str, sink: "Sink", most_bytes: int
) -> None:
    for _ in range(MAX_REDIRECTS + 1):
        # Every device sends these same bytes.
        request = (
            f"GET {address.path}{query} HTTP/1.1\r\nHost: {address.authority}\r\n"
            "User-Agent: Tauheat\r\nAccept-Encoding: identity\r\nConnection: close\r\n\r\n"
        )
        connection = Connection()
        try:
            await connection.open(network, address, request.encode())
            status, headers = await read_head(connection)
            if status == 200:
                return await read_body(connection, headers, sink, most_bytes)
        finally:
            connection.close()
        now_s, query = network.clock.now_s(), ""
        address = _next_address(address, status, headers, now_s)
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


def _next_address(
    address: Address, status: int, headers: "dict[bytes, bytes]", now_s: "int | None"
) -> Address:
    """Where to ask next after a reply without a body, or NetError."""
    if status not in (301, 302, 303, 307, 308):
        wait_s = retry_after_s(headers.get(b"retry-after", b""), now_s)
        raise NetError(f"the server answered with status {status}", wait_s)
    return redirected(address, headers.get(b"location", b""))


def redirected(address: Address, location: bytes) -> Address:
    """Plain HTTP stays on its host, or a forged reply could aim requests at the home's devices."""
    try:
        url = location.decode()
        if url.startswith("/") and not url.startswith("//"):
            url = f"{address.scheme}://{address.authority}{url}"
        target = Address(url, ("http", "https"))
        if target.secure or (not address.secure and target.host == address.host):
            return target
    except ValueError:
        pass
    raise NetError("the server redirects to an address that is not safe to follow")


def retry_after_s(value: bytes, now_s: "int | None") -> int:
    """Seconds, or a date like `Sun, 06 Nov 1994 08:49:37 GMT`. At most a day."""
    if value.isdigit():
        return min(int(value), DAY_S)
    try:
        _, day, month, year, hour, minute, second, _ = value.replace(b":", b" ").split()
        days = days_from_civil(int(year), _MONTHS.index(month) // 3 + 1, int(day))
        time_s = days * DAY_S + int(hour) * 3600 + int(minute) * 60 + int(second)
    except ValueError:
        return 0
    return 3600 if now_s is None else max(0, min(time_s - now_s, DAY_S))

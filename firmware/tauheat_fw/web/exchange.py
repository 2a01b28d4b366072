"""One HTTP request and its answer, in small pieces. What to answer is up to `routes`."""

import json

from tauheat_fw.tasks import PAGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from tauheat_fw.tasks import Tasks

    # The status, header lines that each end in CRLF, and the body: an open file, a list of bytes,
    # a generator of text (which keeps it out of the heap), or a dictionary to be sent as JSON.
    Answer = tuple[int, str, Iterable[str | bytes] | dict[str, Any]]
    # Or a dictionary or None, for a success. A ValueError is a refusal, with a text to show.
    Outcome = Answer | dict[str, Any] | None
    Route = Callable[["Request"], Outcome]

_MAX_HEAD_PIECES = 128  # lines, or parts of long ones such as the cookies of other services
MAX_BODY_BYTES = 1536
_LINE_BYTES = 200  # of a longer line only so much is kept
_PIECE_BYTES = 256
_KEPT = ("host", "origin", "content-type", "content-length")
_PROTECTION = (
    "Content-Security-Policy: default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; "
    "form-action 'none'\r\nCross-Origin-Resource-Policy: same-origin\r\n"
    "X-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\nConnection: close\r\n\r\n"
)
# Whole, so that sending it takes next to no memory.
_SHORT_OF_MEMORY = (
    b"HTTP/1.0 503 \r\nContent-Type: application/json\r\n\r\n"
    b'{"error": "the controller is short of memory; try again"}'
)


class Request:
    """`path` is without its query. `headers` has those of `_KEPT`, by names in lower case."""

    def __init__(self) -> None:
        self.method = self.path = ""
        self.headers: "dict[str, str]" = {}
        self.body = b""
        self.takes_chunks = self.answered = False


async def serve(stream: "Any", tasks: "Tasks", heard: "Callable[[], None]", route: "Route") -> None:
    """`heard` is called once the request is in."""
    request = Request()
    try:
        try:
            status = await _read(request, stream)
        except ValueError:
            status = 400
        heard()
        if status:
            why = "the request is malformed or too large"
            return await _send(stream, request, status, "", {"error": why})
        await tasks.in_turn(PAGE, lambda: _send(stream, request, *_answer(route, request)))
    except MemoryError:
        if not request.answered:
            await stream.awrite(_SHORT_OF_MEMORY)
        raise


async def _read(request: Request, stream: "Any") -> int:
    """Fill `request`. The result is 0, or the status that refuses it."""
    line = held = b""
    for _ in range(_MAX_HEAD_PIECES):
        held = held or await stream.read(_PIECE_BYTES)
        if not held:
            return 400
        start, ended, held = held.partition(b"\n")
        line = (line + start)[:_LINE_BYTES]
        if not ended:
            continue
        if not line.strip():
            break
        if request.method:
            name, _colon, value = line.partition(b":")
            key = name.decode().lower()
            if key in _KEPT:
                request.headers[key] = value.decode().strip()
        else:
            request.method, target = line.decode().split()[:2]
            request.path = target.split("?")[0]
            request.takes_chunks = line.rstrip().endswith(b"HTTP/1.1")
        line = b""
    else:
        return 431
    size = int(request.headers.get("content-length", "0"))
    if not 0 <= size <= MAX_BODY_BYTES:
        return 413
    while len(held) < size:
        more = await stream.read(_PIECE_BYTES)
        if not more:
            return 400
        held += more
    request.body = held[:size]
    return 0


def _answer(route: "Route", request: Request) -> "Answer":
    try:
        found = route(request)
    except ValueError as error:
        return 400, "", {"error": str(error)}
    return found if isinstance(found, tuple) else (200, "", found or {})


async def _send(stream: "Any", request: Request, status: int, headers: str, body: "Any") -> None:
    """Each answer shows where it ends, so that one which is cut short cannot pass for whole."""
    try:
        if isinstance(body, dict):
            headers += "Content-Type: application/json\r\n"
            body = [json.dumps(body).encode()]
        pieces, chunked = body, False
        if isinstance(body, list):
            headers += f"Content-Length: {sum(len(piece) for piece in body)}\r\n"
        elif hasattr(body, "read"):
            pieces = _pieces(body)
            headers += f"Content-Length: {body.seek(0, 2)}\r\n"
            body.seek(0)
        elif request.takes_chunks:
            chunked = True
            headers += "Transfer-Encoding: chunked\r\n"
        head = f"HTTP/1.{int(chunked)} {status} \r\n{headers}{_PROTECTION}".encode()
        packet = b""
        for piece in () if request.method == "HEAD" else pieces:
            packet += piece.encode() if isinstance(piece, str) else piece
            if len(packet) >= _PIECE_BYTES:
                packet = head + _framed(packet, chunked)
                head, request.answered = b"", True
                await stream.awrite(packet)
                packet = b""
        packet = head + _framed(packet, chunked)
        packet += b"0\r\n\r\n" if chunked and request.method != "HEAD" else b""
        request.answered = True
        await stream.awrite(packet)
    finally:
        if hasattr(body, "close"):
            body.close()


def _framed(packet: bytes, chunked: bool) -> bytes:
    return b"%x\r\n" % len(packet) + packet + b"\r\n" if chunked and packet else packet


def _pieces(file: "Any") -> "Iterable[bytes]":
    while piece := file.read(2 * _PIECE_BYTES):
        yield piece

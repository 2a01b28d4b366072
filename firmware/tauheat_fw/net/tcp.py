"""A connection that is read in bounded pieces. Its users set the time limits."""

import asyncio
import errno
import socket

from tauheat_fw import overlay
from tauheat_fw.net.job import NetError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.net.address import Address
    from tauheat_fw.net.wifi import WifiLink

PIECE_BYTES = 256
_LINE_BYTES = 1024


class Connection:
    def __init__(self) -> None:
        self.stream: "Any" = None
        self._sockets: "list[Any]" = []  # a failed handshake does not close the one beneath
        self._held = b""

    async def open(self, link: "WifiLink", address: "Address", greeting: bytes) -> None:
        """Connect and send the first bytes, which is when a TLS handshake takes place."""
        ip = await overlay.call("tauheat_fw.net.dns", "resolve", address.host, link.name_server)
        if address.secure:
            from tauheat_fw.net import trust

            await trust.open_verified(self, link, ip, address, greeting)
        else:
            self.connect(ip, address.port)
            await self.write(greeting)

    def connect(self, ip: str, port: int, tls: "Any" = None, host: str = "") -> None:
        # asyncio.open_connection would leave its socket open after a time-out.
        sock: "Any" = socket.socket()
        self._sockets.append(sock)
        sock.setblocking(False)
        try:
            sock.connect(socket.getaddrinfo(ip, port)[0][-1])
        except OSError as error:
            if error.errno != errno.EINPROGRESS:
                raise
        if tls:
            sock = tls.wrap_socket(sock, server_hostname=host, do_handshake_on_connect=False)
            self._sockets.append(sock)
        self.stream = asyncio.StreamReader(sock)

    def close(self) -> None:
        while self._sockets:
            self._sockets.pop().close()
        self.stream = None

    async def write(self, data: bytes) -> None:
        self.stream.write(data)
        await self.stream.drain()

    async def fill(self) -> int:
        """Wait for bytes and count them: 0 at the stream's end. Cancelling this loses none."""
        if not self._held:
            self._held = await self.stream.read(PIECE_BYTES)
        return len(self._held)

    async def read(self, most: int) -> bytes:
        """At least one byte."""
        if not await self.fill():
            raise NetError("the connection was cut off")
        piece, self._held = self._held[:most], self._held[most:]
        return piece

    async def read_exactly(self, size: int) -> bytes:
        pieces = []
        while size:
            pieces.append(await self.read(size))
            size -= len(pieces[-1])
        return b"".join(pieces)

    async def read_line(self) -> bytes:
        """A line without its ending. Of a long one, only the start."""
        line = b""
        while True:
            await self.fill()
            piece = await self.read(self._held.find(b"\n") + 1 or PIECE_BYTES)
            if len(line) < _LINE_BYTES:
                line += piece
            if piece.endswith(b"\n"):
                return line.strip()

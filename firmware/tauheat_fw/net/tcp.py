"""A connection that is read in bounded pieces. Its users set the time limits."""

import asyncio
import errno
import socket

from tauheat_fw.net import dns
from tauheat_fw.net.job import NetError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.net.network import Network
    from tauheat_fw.settings.address import Address

PIECE_BYTES = 256
_LINE_BYTES = 1024


class Connection:
    def __init__(self) -> None:
        self.stream: "Any" = None
        self._sockets: "list[Any]" = []  # a failed handshake does not close the one beneath
        self._held = b""

    async def open(self, network: "Network", address: "Address", greeting: bytes) -> None:
        """Connect and send the first bytes, which is when a TLS handshake takes place."""
        ip = await dns.resolve(address.host, network.name_server)
        if address.secure:
            if network.clock.now_s() is None:
                raise NetError("certificates cannot be checked until the time is known")
            await self._open_verified(ip, address, greeting)
        else:
            self._connect(ip, address.port)
            await self.write(greeting)

    async def _open_verified(self, ip: str, address: "Address", greeting: bytes) -> None:
        from tauheat_fw.net import trust  # which needs MicroPython's `tls`

        for retry in (True, False):
            chain: "list[bytes]" = []
            self._connect(ip, address.port, trust.context(address.host, chain), address.host)
            try:
                await self.write(greeting)
                chain.clear()
                return
            except (OSError, ValueError) as error:
                self.close()
                if not chain:
                    raise
                if not (trust.learn_roots(address.host, chain) and retry):
                    why = str(error).strip()
                    raise NetError(f"the certificate of {address.host} is refused: {why}")

    def _connect(self, ip: str, port: int, tls: "Any" = None, host: str = "") -> None:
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

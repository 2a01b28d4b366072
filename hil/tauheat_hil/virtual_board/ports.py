"""The board's end of the serial line. As on a wire, what nobody listens to is lost."""

import os
import re
import socket
import tty
from contextlib import suppress
from pathlib import Path

from tauheat import TauheatError

LOOPBACK = "127.0.0.1"
_CHUNK_BYTES = 4096
_HTTP_REQUEST = re.compile(rb"[A-Z]+ /")


class PtyPort:
    """A pseudo-terminal, under a link whose name stays the same from run to run."""

    def __init__(self, link: Path) -> None:
        # Holding the far end open too keeps the line alive between clients.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self._link = link
        if link.is_symlink():
            link.unlink()
        link.symlink_to(os.ttyname(self._far))
        self.name = str(link)

    def fileno(self) -> int:
        return self._near

    def read(self) -> bytes:
        with suppress(BlockingIOError):
            return os.read(self._near, _CHUNK_BYTES)
        return b""

    def write(self, data: bytes) -> int:
        """How many of the bytes the line took."""
        with suppress(BlockingIOError):
            return os.write(self._near, data)
        return 0

    def close(self) -> None:
        self._link.unlink(missing_ok=True)
        os.close(self._near)
        os.close(self._far)


class SocketPort:
    """A TCP port on loopback, for one client at a time."""

    def __init__(self, number: int) -> None:
        self._listener = listen(number)
        self._client: socket.socket | None = None
        self._greeted = False
        self.name = f"socket://{LOOPBACK}:{self._listener.getsockname()[1]}"

    def fileno(self) -> int:
        return (self._client or self._listener).fileno()

    def read(self) -> bytes:
        if self._client is None:
            self._client, _ = self._listener.accept()
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._client.setblocking(False)
            self._greeted = False
            return b""
        data = b""
        with suppress(ConnectionError):
            data = self._client.recv(_CHUNK_BYTES)
        # The REPL runs whatever it is sent, and any web page can make a browser post to loopback.
        if not data or (not self._greeted and _HTTP_REQUEST.match(data)):
            self._client.close()
            self._client = None
            return b""
        self._greeted = True
        return data

    def write(self, data: bytes) -> int:
        """How many of the bytes the line took."""
        try:
            return self._client.send(data) if self._client else len(data)
        except BlockingIOError:
            return 0
        except ConnectionError:
            return len(data)

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._listener.close()


def listen(number: int) -> socket.socket:
    """A listening socket on loopback. Port 0 picks a free one."""
    try:
        return socket.create_server((LOOPBACK, number))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise TauheatError(f"cannot listen on port {number}: {cause}; choose another") from error
